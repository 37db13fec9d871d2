"""The techniques of a free search, against brute force, dynamic programming and CP-SAT."""

import itertools
import re
from collections import Counter
from random import Random

import psutil
import pytest

import cparena as cp
from cparena.backends.conformance import check_learning, medium_model
from cparena.backends.conformance.reasons import TECHNIQUES
from cparena.backends.modelling.functions import lookup
from cparena.backends.native.driving import portfolio, team
from cparena.backends.native.loading.rules import free
from tests.backends.native.test_learning import KINDS
from tests.support import slow

COUNTERS = {
    "neighbourhoods": "neighbourhood_rounds", "cores": "cores", "lp": "lp_solves",
    "probing": "probed_facts",
}  # fmt: skip


def only(technique):
    return {name: name == technique for name in TECHNIQUES}


@pytest.fixture
def eager(monkeypatch):
    """Each strategy starts early, and so has a part in a short solve."""
    monkeypatch.setattr(portfolio, "SHORTEST_TURN", 20_000)
    monkeypatch.setattr(portfolio, "_LOADING_WORK", (0, 0, 0))
    monkeypatch.setattr(team, "_ALONE", 0)


def knapsack(seed, count, scale=1):
    """With its optimum, by dynamic programming."""
    rng, m = Random(seed), cp.Model()
    weights = [rng.randint(20, 99) for _ in range(count)]
    profits = [scale * (weight + rng.randint(0, 30)) for weight in weights]
    xs, room = m.bool_array(count), sum(weights) // 2
    m.add(cp.total(w * x for w, x in zip(weights, xs, strict=True)) <= room)
    m.maximize(cp.total(p * x for p, x in zip(profits, xs, strict=True)))
    best = [0] * (room + 1)
    for weight, profit in zip(weights, profits, strict=True):
        best = [max(b, best[k - weight] + profit) if k >= weight else b for k, b in enumerate(best)]
    return m, best[-1]


def assignment(seed, count):
    """Distinct values, with a cost for each choice and for some pairs. With its optimum."""
    rng, m = Random(seed), cp.Model()
    costs = [[rng.randint(0, 30) for _ in range(count)] for _ in range(count)]
    pairs = [rng.sample(range(count), 2) for _ in range(count)]
    xs = m.int_array(count, range(count))
    m.add(cp.AllDifferent(xs))

    def cost(values, lookup):
        own = sum(lookup(row, value) for row, value in zip(costs, values, strict=True))
        return own + sum(9 * (values[a] < values[b]) for a, b in pairs)

    m.minimize(cost(list(xs), lookup))
    return m, min(cost(own, list.__getitem__) for own in itertools.permutations(range(count)))


@pytest.mark.parametrize("technique", COUNTERS)
def test_each_technique_gives_true_reasons_and_the_optimum(technique):
    counts = Counter()
    for m, best in (knapsack(0, 12), knapsack(1, 10, 2**45), assignment(2, 5), assignment(3, 6)):
        result = cp.solve(m, "native", check_reasons=True, **only(technique))
        assert (result.status, result.objective) == ("optimal", best)
        counts.update(result.statistics)
    assert [name for name, counter in COUNTERS.items() if counts[counter]] == [technique]


@pytest.mark.parametrize("seeds", [range(500, 535), slow(range(535, 800))], ids=str)
def test_running_sums_and_states_give_true_reasons(seeds, monkeypatch):
    monkeypatch.setattr(free, "_LONG_SUM", 2)
    monkeypatch.setattr(free, "_LONG_WORD", 1)
    kinds = [cp.Linear, cp.Regular, cp.Circuit, cp.Routes, cp.NoOverlap2D] * 6 + KINDS
    assert sum(check_learning(seed, kinds) for seed in seeds) > 10


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1, 2**40])
def test_the_lp_proves_a_knapsack_that_learning_alone_does_not(scale):
    m, best = knapsack(0, 60, scale)
    result = cp.solve(m, "native", 60, **only("lp"))
    assert (result.status, result.objective) == ("optimal", best)
    assert result.statistics["conflicts"] < 100_000


@pytest.mark.slow
def test_cores_count_what_cannot_all_be_met():
    m = cp.Model()
    groups = m.bool_array((40, 3))
    m.add(cp.any_of(group) for group in groups)
    m.minimize(cp.total(groups))
    result = cp.solve(m, "native", 60, **only("cores"))
    assert (result.status, result.objective, result.statistics["cores"] > 0) == (
        "optimal",
        40,
        True,
    )


def test_a_seed_repeats_the_search(eager):
    m, _ = knapsack(1, 22)
    first, again, other = (cp.solve(m, "native", seed=seed).statistics for seed in (1, 1, 2))
    assert first == again != other
    assert all(first[COUNTERS[name]] for name in ("neighbourhoods", "cores", "lp"))


def test_an_own_search_gets_no_portfolio_unless_it_is_given_up(eager):
    m, best = assignment(0, 7)
    m.search(cp.Phase(m.variables[:7], "first-fail", "min"))
    for options in ({}, {"learning": True}, {"learning": False, "follow_search": False}):
        result = cp.solve(m, "native", **options)
        assert result.objective == best and "search" in result.followed
        assert result.statistics.keys().isdisjoint(COUNTERS.values())
    result = cp.solve(m, "native", follow_search=False)
    assert result.objective == best and "search" not in result.followed
    assert not result.statistics.keys().isdisjoint(COUNTERS.values())


def test_lazy_cuts_hold_for_every_strategy(eager):
    m, _ = assignment(0, 7)
    xs = m.variables[:7]
    cuts = [x != y + 1 for x, y in itertools.pairwise(xs)]
    m.add_lazy_cuts(lambda value: [cut for cut in cuts if not value.satisfies(cut)])
    ours, theirs = cp.solve(m, "native", threads=2), cp.solve(m, "cpsat")
    assert (ours.status, ours.objective) == ("optimal", theirs.objective)


@pytest.mark.parametrize("threads", [2, slow(3)])
def test_a_team_proves_the_optimum_and_leaves_no_process(eager, threads, monkeypatch):
    forks, fork = [], team.Child
    monkeypatch.setattr(team, "Child", lambda work: forks.append(fork(work)) or forks[-1])
    for m, best in (assignment(0, 7), knapsack(1, 20)):
        result = cp.solve(m, "native", threads=threads)
        assert (result.status, result.objective) == ("optimal", best)
    assert len(forks) == 2 * (threads - 1)
    assert not any(psutil.pid_exists(child.pid) for child in forks)


@pytest.mark.parametrize(("holes", "status"), [(6, "infeasible"), (7, "feasible")])
def test_a_team_decides_a_model_without_an_objective(eager, holes, status):
    m = cp.Model()
    sits = m.bool_array((7, holes))
    m.add(cp.any_of(row) for row in sits)
    m.add(~a | ~b for hole in sits.T for a, b in itertools.combinations(hole, 2))
    assert (
        cp.solve(m, "native", threads=2, lp=False).status.replace("optimal", "feasible") == status
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_team_agrees_with_cpsat(eager, seed):
    m = medium_model(seed)
    ours, theirs = cp.solve(m, "native", 20, threads=2), cp.solve(m, "cpsat", 20)
    sign = -1 if m.maximizing else 1
    assert (
        sign * ours.bound <= sign * theirs.objective
        and sign * theirs.bound <= sign * ours.objective
    )


def test_progress_ends_with_the_result(eager, capsys):
    m, best = knapsack(0, 30)
    cp.solve(m, "native", progress=True)
    head, *lines = capsys.readouterr().err.splitlines()
    assert head.split() == ["seconds", "objective", "bound", "found", "by"]
    assert re.fullmatch(
        rf" *[\d.]+ +{best} +{best} +(search|lp|cores|neighbourhoods|probing)", lines[-1]
    )
