import itertools
import random

import pytest

from cparena.backends import Model, OptionError, Unsupported, known_backends, solve, total
from cparena.backends.constraints import AllDifferent
from cparena.models import get_problem, solve_instance


@pytest.fixture(params=["scip", "gurobi"])
def solver(request):
    if not (info := known_backends()[request.param]).installed:
        pytest.skip(f"{info.name} is not installed: {info.install_command}")
    return info.name


@pytest.mark.parametrize("cuts", ["inside", "outside"])
@pytest.mark.parametrize("seed", range(6))
def test_cuts_that_no_row_foreshadows_lose_no_optimum(solver, cuts, seed):
    """Without its cuts the model is symmetric and has no row, which invites wrong reductions."""
    rng, m = random.Random(seed), Model()
    xs, gains = [m.bool_var() for _ in range(9)], rng.choices([2, 2, 3], k=9)
    clashes = rng.sample(list(itertools.combinations(range(9), 2)), 12)
    m.maximize(total(gain * x for gain, x in zip(gains, xs, strict=True)))
    m.add_lazy_cuts(lambda v: [xs[a] + xs[b] <= 1 for a, b in clashes if v[xs[a] + xs[b]] > 1][:1])
    best = max(
        sum(itertools.compress(gains, chosen))
        for chosen in itertools.product([0, 1], repeat=9)
        if not any(chosen[a] and chosen[b] for a, b in clashes)
    )
    result = solve(m, solver, cuts=cuts)
    assert (result.status, result.objective) == ("optimal", best)
    assert result.statistics["cuts"] and (result.statistics["trees"] == 1) == (cuts == "inside")


def test_a_cut_with_new_columns_starts_a_new_tree(solver):
    m = Model()
    xs = [m.int_var(range(5)) for _ in range(3)]
    m.minimize(total(xs))
    m.add_lazy_cuts(lambda v: [AllDifferent(xs)] * (len(set(v[xs])) < 3))
    result = solve(m, solver)
    assert (result.status, result.objective, result.statistics["trees"]) == ("optimal", 3, 2)


def test_the_flow_model_proves_eil7_in_one_tree(solver, data):
    robot = get_problem("robot")
    outcome = solve_instance(
        robot, robot.load(next((data / "tsplib").rglob("eil7*"))), "flow", solver
    )
    assert (outcome.status, outcome.objective, outcome.statistics["trees"]) == ("optimal", 114, 1)


def test_a_large_model_is_solved_or_declined_for_the_licence(solver):
    m = Model()
    m.maximize(total(m.bool_var() for _ in range(2500)))
    try:
        assert solve(m, solver).objective == 2500
    except Unsupported as error:
        assert solver == "gurobi" and "bundled licence" in str(error)


def test_the_solvers_own_parameters_are_checked(solver):
    good, bad = {
        "scip": ({"presolving/maxrounds": 0}, {"limits/gap": 0.1}),
        "gurobi": ({"mipfocus": 1}, {"MIPGap": 0.1}),
    }[solver]
    m = Model()
    m.maximize(m.int_var(range(4)))
    assert solve(m, solver, **good).objective == 3
    with pytest.raises(OptionError, match="unknown"):
        solve(m, solver, **bad)


@pytest.mark.parametrize(("presolve", "proof"), [(-1, "confirmed"), (1, "confirmed"), (0, None)])
def test_a_gurobi_with_a_faulty_presolve_is_believed_only_without_it(monkeypatch, presolve, proof):
    pytest.importorskip("gurobipy")
    monkeypatch.setattr("cparena.backends.mip.gurobi._presolve_loses_solutions", lambda _: True)
    m = Model()
    m.maximize(m.int_var(range(4)))
    result = solve(m, "gurobi", Presolve=presolve)
    assert (result.status, result.objective, result.proof) == ("optimal", 3, proof)
    assert ("loses solutions" in (result.reason or "")) == bool(proof)
