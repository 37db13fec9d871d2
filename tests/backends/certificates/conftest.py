import pytest

from cparena.backends.native.driving import portfolio, relaxed
from cparena.backends.native.search import conflict_driven


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.cert"


@pytest.fixture
def eager(monkeypatch):
    """Each strategy has a part from the start, and every row of the LP is proven at once."""
    monkeypatch.setattr(portfolio, "SHORTEST_TURN", 500)
    monkeypatch.setattr(portfolio, "_loading_work", lambda _: -2000)
    monkeypatch.setattr(portfolio, "_ALONE", (1, 1000))
    monkeypatch.setattr(conflict_driven, "FIRST_CLAUSE_LIMIT", 20)
    pass_rows = relaxed.Relaxed._pass_rows_to

    def proving_all(self, program):
        pass_rows(self, program)
        if self._bounding is not None and self.driver.builder.proves:
            for row in range(program.row_count):
                for key, limit in enumerate(program.row(row)[1:], 2 * row + 1):
                    if abs(limit) < 2**61:
                        self.driver.builder.ledger.lp_row(key)

    monkeypatch.setattr(relaxed.Relaxed, "_pass_rows_to", proving_all)
