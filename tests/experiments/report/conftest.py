import itertools

import pandas as pd
import pytest

from cparena.experiments.storage.csv_file import as_cells

DEFAULTS = {
    "problem": "p", "instance": "i", "model": "m", "backend": "a", "seed": 0, "status": "optimal",
    "objective": 10, "bound": None, "seconds": 1.0, "time_limit": 10, "sense": "min",
    "machine": "desk", "tolerance": 0,
}  # fmt: skip


@pytest.fixture
def folder(tmp_path):
    """Writes rows, each given by how it differs from a default, to a new folder."""
    numbers = itertools.count()

    def write(*rows):
        path = tmp_path / f"folder{next(numbers)}"
        path.mkdir()
        full = [
            as_cells(DEFAULTS | {"key": f"{path.name}-{n}"} | row) for n, row in enumerate(rows)
        ]
        pd.DataFrame(full).to_csv(path / "runs.csv", index=False)
        return path

    return write


def made_up(rows):
    """As `load_runs` would give them, without a folder. A run past its limit is unsolved."""
    runs = rows.assign(**{name: own for name, own in DEFAULTS.items() if name not in rows})
    is_late = runs["seconds"] > runs["time_limit"]
    return runs.assign(
        status=runs["status"].mask(is_late, "feasible"),
        method=runs["model"] + " / " + runs["backend"],
        key=runs.index.astype(str),
        bound=runs["bound"].astype(float),
        best_known=float("nan"),
        solved=~is_late & (runs["status"] == "optimal"),
        time=runs["seconds"].where(~is_late & (runs["status"] == "optimal"), runs["time_limit"]),
    )
