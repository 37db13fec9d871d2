import os
import signal
import time

import pytest

import cparena as cp
from cparena.backends.conformance import ConformanceError, check_agreement, medium_model
from cparena.backends.native.search.conflict_driven import FIRST_CLAUSE_LIMIT
from cparena.experiments.benchmarks import medium_models


def test_a_seed_gives_one_model_of_medium_size():
    models = [medium_model(seed) for seed in range(30)]
    assert all(15 <= len(m.variables) <= 40 and m.objective is not None for m in models)
    assert repr(medium_model(7)) == repr(models[7]) != repr(models[8])


@pytest.mark.slow
def test_the_backends_agree_where_the_engine_restarts_and_deletes_clauses():
    counts = []
    for seed in (2, 4, 7, 9):
        ours, *_ = check_agreement(medium_model(seed), ["native", "cpsat", "sat"], 5, seed)
        counts.append((ours.statistics["learnt_clauses"], ours.statistics["restarts"]))
    assert max(counts) > (FIRST_CLAUSE_LIMIT, 0) and max(counts)[1] > 0


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sat", "cpsat"])
def test_a_dense_table_keeps_its_optimum_when_presolve_narrows_a_column_late(backend):
    result = cp.solve(medium_model(1239), backend)
    assert (result.status, result.objective) == ("optimal", 0)


def test_a_disagreement_is_shrunk_to_the_constraint_that_causes_it():
    class Hasty(cp.load_backend("native")):
        def add_constraint(self, constraint):
            is_misread = isinstance(constraint, cp.AllDifferent)
            super().add_constraint(cp.Clause([]) if is_misread else constraint)

    m = cp.Model()
    xs = m.int_array(8, range(8))
    m.add(xs[:4] <= xs[4:], cp.AllDifferent(xs), xs[1:] != 3)
    with pytest.raises(ConformanceError, match=r"(?s)Hasty says infeasible.*1 of its 12.*AllDiff"):
        check_agreement(m, ["native", Hasty], 10)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda *_: os.kill(os.getpid(), signal.SIGKILL), "crashed"),
        (lambda *_: time.sleep(60), "no answer"),
    ],
)
def test_a_crash_or_a_hang_is_counted_and_names_its_seed(monkeypatch, capsys, fault, message):
    monkeypatch.setattr(medium_models, "compared", fault)
    monkeypatch.setattr(medium_models, "PATIENCE", 0.5 if message == "no answer" else 60)
    assert medium_models.compared_apart(["native"], 17)["crashes"] == 1
    assert "seed 17" in (said := capsys.readouterr().err) and message in said
