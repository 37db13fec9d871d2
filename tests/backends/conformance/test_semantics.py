"""Every constraint on every backend, against enumeration. The driver finds both by itself."""

import pytest

from cparena.backends.conformance import cases, check_semantics, constraint_classes
from cparena.backends.constraints import Cardinality, Implies, Linear
from cparena.backends.sat.sums import CARDINALITY_ENCODINGS, PB_ENCODINGS
from tests.support import slow

KINDS = [kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")]

# Cases, and their most solutions. Choco and the MIP solvers start a process for each solution.
EFFORT = {"native": (60, 1500), "cpsat": (16, 12), "sat": (25, 40), "choco": (10, 10)}
QUICK = {"native": (10, 1500), "cpsat": (3, 6), "sat": (4, 10)}


@pytest.mark.parametrize("thorough", [False, slow(True)])
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_solutions_and_optimum_as_posted_and_decomposed(kind, backend, thorough):
    effort = EFFORT.get(backend, (6, 4)) if thorough else QUICK.get(backend, (1, 2))
    for case in cases(kind, *effort):
        check_semantics(case, backend)
        if thorough or backend in QUICK:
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
