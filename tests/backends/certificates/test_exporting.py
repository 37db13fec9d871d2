"""An outside checker of DRAT accepts the same proofs."""

import pytest
from dratify import check_proof, parse_dimacs

import cparena as cp
from tests.backends.certificates.support import FEATURES, certified, puzzle
from tests.backends.native.test_portfolio import knapsack
from tests.support import slow

pytestmark = pytest.mark.usefixtures("eager")


def outside(path):
    cp.check_certificate(path, drat=path.with_name("out"))
    formula, proof = (path.with_name(f"out.{end}").read_text() for end in ("cnf", "drat"))
    verdict = check_proof(parse_dimacs(formula), proof)
    assert verdict.ok and verdict.reached_empty
    return formula


@pytest.mark.parametrize("backend", ["native", "sat"])
@pytest.mark.parametrize(
    "feature", [name if k % 9 == 0 else slow(name) for k, name in enumerate(FEATURES)]
)
def test_each_kind_of_proof(feature, backend, path):
    for seed in range(2):
        certified(puzzle(seed, feature), path, backend)
        outside(path)


@pytest.mark.parametrize("backend", ["native", "sat"])
def test_the_formula_alone_is_not_the_proof(backend, path):
    m = cp.Model()
    pigeons = m.bool_array((6, 5))
    m.add([cp.any_of(row) for row in pigeons], [cp.total(hole) <= 1 for hole in pigeons.T])
    assert (
        certified(m, path, backend, **({"lp": False} if backend == "native" else {}))[1].status
        == "infeasible"
    )
    assert not check_proof(parse_dimacs(outside(path)), "0\n").ok


@pytest.mark.parametrize("backend", ["native", "sat"])
@pytest.mark.parametrize("scale", [1, 997])
def test_a_cost_of_few_values_and_of_many(scale, backend, path):
    m, best = knapsack(0, 10, scale)
    assert certified(m, path, backend)[1].objective == best
    outside(path)


def test_a_solution_alone_has_no_proof_to_export(path):
    m = cp.Model()
    m.add(m.bool_var())
    certified(m, path)
    with pytest.raises(cp.CertificateError, match="no proof to export"):
        cp.check_certificate(path, drat=path.with_name("out"))
    assert list(path.parent.iterdir()) == [path]
