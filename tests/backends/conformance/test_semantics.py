"""Every constraint on every backend, against enumeration. The driver finds both by itself."""

import pytest

from cparena.backends.conformance import cases, check_semantics, constraint_classes
from cparena.backends.constraints import Cardinality, Implies, Linear
from cparena.backends.sat.sums import CARDINALITY_ENCODINGS, PB_ENCODINGS

KINDS = [kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")]

# Cases, and their most solutions. The other solvers start a process for each solution.
QUICK = {"native": (10, 1500), "cpsat": (3, 6), "sat": (4, 10)}
THOROUGH = {"native": (60, 1500), "cpsat": (12, 12), "sat": (20, 40)}
MIP = ("highs", "cbc", "scip", "gurobi")


@pytest.mark.parametrize("backend", QUICK, indirect=True)
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_solutions_and_optimum_as_posted_and_decomposed(kind, backend):
    for case in cases(kind, *QUICK[backend]):
        check_semantics(case, backend)
        check_semantics(case, backend, decompose=[kind])


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_solutions_and_optimum_on_every_backend(kind, backend):
    """The MIP solvers get the same rows, so they share the cases out."""
    drawn = list(cases(kind, *THOROUGH.get(backend, (8, 3) if backend in MIP else (2, 3))))
    if backend in MIP:
        drawn = drawn[2 * MIP.index(backend) :][:2]
    for case in drawn:
        check_semantics(case, backend)
        if backend in QUICK:  # the decompositions are the same for all
            check_semantics(case, backend, decompose=[kind])


@pytest.mark.parametrize("integers", ["order", "direct"])
@pytest.mark.parametrize(
    "option",
    [{"pb_encoding": name} for name in PB_ENCODINGS]
    + [{"cardinality_encoding": name} for name in CARDINALITY_ENCODINGS[1:]],
    ids=str,
)
@pytest.mark.slow
def test_every_sat_encoding(integers, option):
    for kind in (Linear, Implies, Cardinality):
        for case in cases(kind, 12, 60):
            if all(x.size < 1000 for x in case.domains):
                check_semantics(case, "sat", integer_encoding=integers, **option)
