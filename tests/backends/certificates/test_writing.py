"""What a solver proves, its certificate proves too. Enumeration and CP-SAT give the true values."""

import itertools
from collections import Counter
from contextlib import suppress
from random import Random

import pytest

import cparena as cp
from cparena.backends.conformance import Case, LargeCase, magnitudes, medium_model
from cparena.backends.conformance.reasons import entangled_model, technique_mix
from cparena.backends.native.loading.rules import counting
from tests.backends.certificates.support import FEATURES, KINDS, certified, lines_of, puzzle
from tests.backends.native.test_portfolio import assignment, knapsack, only
from tests.backends.native.test_presolve import draw
from tests.support import slow

HUGE = range(-(10**9), 10**9)


@pytest.mark.parametrize(("backend", "count"), [("native", 3), slow("native", 40), slow("sat", 6)])
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_constraint_is_certified_with_the_optimum_of_enumeration(
    kind, backend, count, path, eager
):
    for seed in range(count):
        case, rng = Case(kind, seed), Random(seed)
        m = case.model
        m.minimize(cp.total(rng.randint(-3, 3) * x for x in m.variables))
        _, claim = certified(m, path, backend, seed=seed)
        assert claim.objective == cp.solve(m, "native", learning=False).objective
        assert claim.status in ("optimal", "infeasible")


@pytest.mark.parametrize("seeds", [range(30), slow(range(30, 600))], ids=str)
def test_models_of_several_constraints_are_certified(seeds, path, eager):
    for seed in seeds:
        m, count, best = entangled_model(seed, KINDS)
        _, claim = certified(m, path, seed=seed, follow_search=seed % 3 == 0)
        assert (claim.status, claim.objective) == ("optimal" if count else "infeasible", best)


@pytest.mark.parametrize("seeds", [range(2), slow(range(2, 25))], ids=str)
@pytest.mark.parametrize("feature", FEATURES)
def test_each_propagator_with_all_techniques(feature, seeds, path, eager, monkeypatch):
    for seed in seeds:
        monkeypatch.setattr(counting, "MOST_PAIRS", 0 if seed % 2 else 40_000)
        m = puzzle(seed, feature, Random(seed).choice(list(FEATURES)))
        _, claim = certified(m, path, seed=seed, neighbourhoods=seed % 4 == 0)
        assert claim.objective == cp.solve(m, "native", learning=False).objective


@pytest.mark.parametrize(
    ("technique", "counter", "records"),
    [
        ("cores", "cores", {"define", "add", "+"}),
        ("lp", "lp_solves", {"define", "imply", "cases", "+"}),
        ("probing", "probed_facts", set()),
        ("neighbourhoods", "neighbourhood_rounds", set()),
    ],
)
def test_each_technique_stays_on(technique, counter, records, path, eager):
    counts, kinds = Counter(), set()
    for m, best in (knapsack(0, 14), knapsack(1, 10, 2**45), assignment(2, 5), assignment(3, 7)):
        result, claim = certified(m, path, **only(technique))
        assert (claim.status, claim.objective) == ("optimal", best)
        counts.update(result.statistics)
        kinds |= {line[0] for line in lines_of(path)}
    assert counts[counter] and records <= kinds


def test_presolve_stays_on_but_for_what_would_lose_solutions(path, eager):
    substitutions = 0
    for seed in range(150):
        result, claim = certified(m := draw(seed), path)
        assert claim.objective == cp.solve(m, "native", learning=False).objective
        assert "without:one-sided-fixing" in result.followed
        substitutions += any(line[0] == "add" for line in lines_of(path))
    assert substitutions > 10


def test_a_chain_of_substitutions(path):
    m = cp.Model()
    xs = m.int_array(1500, range(2000))
    m.add(a == b + 1 for a, b in itertools.pairwise(xs))
    m.add(xs[0] + xs[700] != 2298, xs[3] - 2 * xs[900] <= 298)
    m.minimize(xs[-1])
    assert certified(m, path)[1].objective == 1


@pytest.mark.parametrize(("least", "optimum"), [(0, None), (-5, -1)])
def test_the_sums_that_end_a_creeping_propagation(least, optimum, path):
    m = cp.Model()
    x, y, z = m.int_array(3, HUGE)
    m.add(x + y - z <= -1, z - x + 2 * y <= -1, y >= least)
    m.maximize(y)
    assert certified(m, path, time_limit=60)[1].objective == optimum


@pytest.mark.parametrize("seed", range(8))
def test_circles_of_differences_and_of_equations_under_conditions(seed, path):
    rng, m = Random(seed), cp.Model()
    xs, flags, slack = m.int_array(3, HUGE), m.bool_array(6), m.int_var(range(10**6))
    for flag in flags:
        a, b = rng.sample(list(xs), 2)
        m.add(flag.implies(rng.choice([a + 2 * slack < b, a + 3 <= b, a == b + 1, a == 2 * b + 1])))
    m.maximize(cp.total(flags))
    assert certified(m, path, time_limit=60)[1].objective == cp.solve(m, "cpsat").objective


@pytest.mark.parametrize("seeds", [range(44), slow(range(44, 1500))], ids=str)
def test_numbers_up_to_the_engines_limits(seeds, path, eager):
    limits = cp.load_backend("native").limits
    for seed, magnitude in zip(seeds, itertools.cycle(magnitudes(limits)[::-1])):
        case = LargeCase(seed, magnitude, limits)
        with suppress(cp.Unsupported):
            assert certified(case.model, path, time_limit=60)[1].objective == case.optimum


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_medium_models(seed, path):
    certified(medium_model(seed), path, time_limit=3, seed=seed, **technique_mix(seed))
