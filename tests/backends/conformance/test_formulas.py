"""Random nested formulas against plain Python. `experiments.random_formulas` runs many more."""

import pytest

from cparena.backends.conformance import ConformanceError, check_formula
from cparena.backends.modelling import functions
from cparena.backends.solving import definitions

COUNTS = {"native": 300, "sat": 100, "cpsat": 100}


def test_solutions_and_optimum_are_those_of_plain_python(backend):
    sizes = [len(check_formula(seed, backend).solutions) for seed in range(COUNTS.get(backend, 6))]
    assert max(sizes) > 1


@pytest.mark.parametrize(
    ("seed", "solver"), [(91, "native"), (232, "native"), (539, "native"), (840, "cpsat")]
)
def test_partial_starts_fixed_magnitudes_and_hidden_variables(seed, solver):
    assert check_formula(seed, solver).seed == seed


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (definitions.Definitions, "_allowed", lambda self, x: x.arguments[-1]),
        (definitions, "DOWN", definitions.UP),
        (functions, "_divisors", lambda y: [y.high or 1]),
    ],
)
def test_a_planted_fault_is_found(owner, name, fault, monkeypatch):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(ConformanceError):
        for seed in range(1500):
            check_formula(seed, "native", time_limit=1)
