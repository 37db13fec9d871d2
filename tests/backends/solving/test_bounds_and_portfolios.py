"""Bounds on the way to a result, and CP-SAT's lists of subsolvers."""

import itertools
from random import Random

import pytest

import cparena as cp
from cparena.backends.external.flags import unsound_reason
from tests.support import slow

SUBSOLVERS = [
    "core", "default_lp", "fixed", "lb_tree_search", "max_lp", "no_lp", "objective_lb_search",
    "objective_shaving", "probing", "pseudo_costs", "quick_restart", "reduced_costs",
    "variables_shaving",
]  # fmt: skip


def knapsack(size, seed=0, scale=1):
    rng, m = Random(seed), cp.Model()
    xs = m.int_array(size, range(2))
    *rows, prices = ([scale * rng.randint(10, 99) + 1 for _ in xs] for _ in range(4))
    m.add(cp.total(w * x for w, x in zip(row, xs, strict=True)) <= sum(row) // 3 for row in rows)
    m.maximize(cp.total(w * x for w, x in zip(prices, xs, strict=True)) + 7)
    return m, rows, prices


def by_brute_force(rows, prices):
    def total(weights, chosen):
        return sum(itertools.compress(weights, chosen))

    choices = itertools.product(range(2), repeat=len(prices))
    fitting = (own for own in choices if all(total(row, own) <= sum(row) // 3 for row in rows))
    return 7 + max(total(prices, own) for own in fitting)


@pytest.mark.parametrize("has_neighbourhoods", [False, slow(True)])
def test_each_bound_on_the_way_holds(backend, has_neighbourhoods):
    m, *numbers = knapsack(12)
    if has_neighbourhoods:
        m.search_neighbourhoods(m.variables, {"any": lambda _, __, rng: rng.sample(m.variables, 4)})
    m.bound_callback = (bounds := []).append
    cp.solve(m, backend, time_limit=3 if has_neighbourhoods else None)
    assert bounds == sorted(set(bounds), reverse=True) and bounds[-1] >= by_brute_force(*numbers)


@pytest.mark.parametrize("backend", ["cpsat", "highs", slow("scip")], indirect=True)
def test_a_solver_with_a_relaxation_reports_it_before_its_proof(backend):
    m, *_ = knapsack(40)
    m.bound_callback = (bounds := []).append
    best = cp.solve(m, backend).objective
    assert any(best < own < 1.1 * best for own in bounds)


@pytest.mark.parametrize(
    ("name", "options", "scale"),
    [("highs", {}, 10**5), ("cpsat", {"subsolvers": ["max_hs"]}, 1)],
)
def test_a_bound_that_is_in_doubt_is_not_reported(name, options, scale):
    m, *_ = knapsack(12, scale=scale)
    m.bound_callback = (bounds := []).append
    assert cp.solve(m, name, **options).proof is not None and bounds == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        *({"subsolvers": [name]} for name in SUBSOLVERS),
        {"filter_subsolvers": ["*lns*", "fj*", "ls*"]},
        {"subsolvers": ["own"], "subsolver_params": [{"name": "own", "linearization_level": 2}]},
        {"restart_algorithms": ["LUBY_RESTART"], "name": 'a" relative_gap_limit:1'},
    ],
    ids=str,
)
def test_no_portfolio_makes_a_claim_false(options):
    for seed in range(4):
        m, *numbers = knapsack(11, seed)
        result = cp.solve(m, "cpsat", 1, cp_model_presolve=False, **options)
        best = by_brute_force(*numbers)
        assert result.status != "infeasible" and (result.objective or 0) <= best <= result.bound
    m = cp.Model()
    m.add(cp.AllDifferent(m.int_array(4, range(4))))
    assert cp.count_solutions(m, "cpsat", **options).solutions == 24


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"subsolvers": ["kore"]}, "'kore' is not valid"),
        ({"relative_gap_limit": 0.1}, "could be called optimal"),
        ({"subsolver_params": [{"name": "a", "relative_gap_limit": 0.1}]}, "called optimal"),
        ({"subsolver_params": [{"name": "a", "relativeGapLimit": 0.1}]}, "unknown option"),
        ({"num_workers": 2}, "use `threads`"),
        ({"ignore_subsolvers": ["core"]}, "does nothing on one thread"),
    ],
)
def test_a_parameter_that_would_mislead_is_refused(options, message):
    with pytest.raises(cp.OptionError, match=message):
        cp.solve(knapsack(3)[0], "cpsat", **options)


def test_a_flag_that_loosens_a_proof_costs_it():
    assert "--relGap" in unsound_reason(["--relGap=0.1"])
    assert unsound_reason(["--restart", "gap"]) is None


@pytest.mark.parametrize("values", [range(1, 4), range(-1, 4), range(3, 4), range(1, 6)])
def test_a_rising_precedence_keeps_its_solutions_on_cpsat(values):
    m = cp.Model()
    xs = m.int_array(4, [-1, 0, 1, 2, 3])
    m.add(cp.Precedence(values, xs), xs[0] * xs[3] != 2)

    def holds(word):
        firsts = [own for own in dict.fromkeys(word) if own in values]
        return firsts == list(values[: len(firsts)]) and word[0] * word[3] != 2

    assert cp.count_solutions(m, "cpsat").solutions == sum(
        map(holds, itertools.product(range(-1, 4), repeat=4))
    )
