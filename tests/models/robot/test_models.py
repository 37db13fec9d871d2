"""The formulations against a subset dynamic program and published optima."""

import functools
import math
import random
import sys

import pytest

from cparena.backends import Unsupported, WrongAnswer
from cparena.models import Decoding, InterruptedRun, Problem, Source, solve_instance
from cparena.models.robot import PROBLEM, Instance
from cparena.models.robot.generate import generate

MODELS = ["flow", "automaton", "trips"]


def shortest(instance):
    """Over (previous place, place, load, waste left), and so exact for forbidden turns too."""

    @functools.cache
    def rest(before, place, load, left):
        if not left and place not in instance.waste:
            return 0
        steps = [
            (w, load + instance.amount(w), left - {w})
            for w in left
            if load + instance.amount(w) <= instance.capacity
        ]
        steps += [(c, 0, left) for c in instance.collectors if place in instance.waste]
        allowed = [
            step for step in steps if (before, place, step[0]) not in instance.forbidden_turns
        ]
        lengths = (instance.distance(place, step[0]) + rest(place, *step) for step in allowed)
        return min(lengths, default=math.inf)

    return rest(None, 0, 0, frozenset(instance.waste))


def random_instance(seed, turns=0, waste=None, collectors=None):
    """The seed cycles through the kinds of distance, amount and capacity."""
    rng = random.Random(seed)
    waste = waste or rng.randint(1 if seed % 7 == 6 else 3, 4)
    collectors = collectors or rng.randint(1, 2)
    places = range(1 + waste + collectors)
    amounts = [[1] * waste, rng.choices(range(4), k=waste), [2] * waste][seed % 3]
    capacity = max(*amounts, [1, 2, 3, 4, 99][seed % 5])
    points = matrix = None
    match seed % 4:
        case 0:  # on a grid so small that points coincide
            points = tuple((rng.randrange(2), rng.randrange(2)) for _ in places)
        case 1:
            matrix = tuple(tuple(rng.randrange(30) for _ in places) for _ in places)
        case 2:  # symmetric, and far from the triangle inequality
            half = [[rng.choice([0, 1, 5, 20, 10**9]) for _ in places] for _ in places]
            matrix = tuple(tuple(half[min(a, b)][max(a, b)] for b in places) for a in places)
        case 3:
            unit = rng.choice([1e-3, 1, 1e7])
            points = tuple((unit * rng.random(), unit * rng.random()) for _ in places)
    forbidden = frozenset(tuple(rng.choices(places, k=3)) for _ in range(turns))
    return Instance(capacity, tuple(amounts), collectors, points, matrix, forbidden_turns=forbidden)


def assert_optimal(instance, *arguments, **options):
    outcome, optimum = solve_instance(PROBLEM, instance, *arguments, **options), shortest(instance)
    if outcome.status == "feasible":  # only where no route avoids the arcs that mark a blocked way
        assert outcome.bound <= optimum <= outcome.objective and optimum >= 10**9, instance
        return
    assert outcome.status == ("optimal" if optimum < math.inf else "infeasible"), instance
    if optimum < math.inf:
        assert optimum - 1e-9 * optimum <= outcome.objective <= optimum * (1 + 1e-4), instance
        assert outcome.objective - optimum <= outcome.tolerance + 1e-9 * optimum


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_every_backend_matches_the_dynamic_program(model, backend):
    for seed in range(300 if backend == "native" and model != "trips" else 6):
        assert_optimal(random_instance(seed), model, backend)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("flow", {"model_options": {"directed": True}}),
        ("flow", {"backend_options": {"cuts": "outside"}}),
        ("automaton", {"model_options": {"capa": "tables"}}),
        ("automaton", {"model_options": {"implied": False}}),
        ("automaton", {"backend_options": {"decompose": True}}),
    ],
)
def test_every_option_matches_the_dynamic_program(model, options):
    for seed in range(60):
        assert_optimal(random_instance(seed), model, "native", **options)


@pytest.mark.parametrize("fixing", [True, False])
@pytest.mark.slow
def test_trips_are_fixed_soundly_against_a_poor_route(fixing, monkeypatch):
    for module, name in (("trips", "_ITERATIONS"), ("trip_pricing", "_FEW_ENOUGH")):
        monkeypatch.setattr(sys.modules[f"cparena.models.robot.{module}"], name, 0)
    monkeypatch.setattr(sys.modules["cparena.models.robot.trips"], "_CORE", 1)
    for seed in range(15):
        instance = random_instance(seed, waste=7, collectors=3)
        assert_optimal(instance, "trips", "highs", model_options={"fixing": fixing})


def test_too_many_trips_are_refused_at_once_and_the_default_avoids_them():
    instance = PROBLEM.read(Source("arena", generate(0, waste=60, collectors=3, capacity=10)))
    with pytest.raises(Unsupported, match="with the capacity 10, there are over"):
        solve_instance(PROBLEM, instance, "trips", "highs")
    assert PROBLEM.choose(instance, None, None) == ("ruin-recreate", "native")


@pytest.mark.parametrize("backend", ["native", "cpsat", "cbc", "highs", "sat", "choco"])
def test_a_small_floor_gets_an_exact_model_on_each_backend(backend):
    instance = PROBLEM.read(Source("arena", generate(1, waste=6, collectors=3)))
    assert PROBLEM.choose(instance, None, backend) in [(model, backend) for model in MODELS]


@pytest.mark.parametrize("turns", [0, 120])
def test_ruin_and_recreate_finds_the_optimum_of_small_floors(turns):
    missed = 0
    for seed in range(60):
        instance = random_instance(seed, turns)
        outcome = solve_instance(
            PROBLEM, instance, "ruin-recreate", "native", None, 0, {"iterations": 2000}
        )
        found, optimum = (
            math.inf if outcome.solution is None else outcome.objective,
            shortest(instance),
        )
        assert found >= optimum * (1 - 1e-9) and outcome.bound is None
        missed += found > optimum * (1 + 1e-9)
    assert missed <= 3


def test_the_automaton_honours_forbidden_turns_and_others_decline_them():
    for seed in range(80):
        assert_optimal(random_instance(seed, turns=120), "automaton", "native")
    for model in ("flow", "trips"):
        with pytest.raises(Unsupported, match="forbidden turns"):
            solve_instance(PROBLEM, random_instance(0, turns=1), model, "native")


@pytest.mark.parametrize("model", MODELS)
def test_no_waste_needs_no_route(model):
    instance = Instance(3, (), 1, ((0, 0), (1, 1)))
    outcome = solve_instance(PROBLEM, instance, model, "native")
    assert (outcome.status, outcome.solution) == ("optimal", {"route": [0]})


def test_a_far_cluster_needs_subtour_cuts_and_no_loop_is_ever_reported(backend):
    points = ((0, 0), (1, 0), (100, 0), (101, 0), (0, 1), (100, 1))
    instance, routes = Instance(1, (1, 1, 1), 2, points), []
    outcome = solve_instance(PROBLEM, instance, "flow", backend, on_improvement=routes.append)
    assert outcome.statistics["cuts"] > 0
    assert outcome.objective == pytest.approx(shortest(instance), rel=1e-4)
    assert all({1, 2, 3} <= set(better.solution["route"]) for better in routes)


@pytest.mark.parametrize("model", MODELS)
def test_the_planner_is_anytime(model):
    instance = PROBLEM.read(Source("arena", generate(0, waste=50, collectors=3)))

    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(InterruptedRun) as stopped:
        solve_instance(PROBLEM, instance, model, "native", on_improvement=stop)
    outcome = stopped.value.outcome
    assert outcome.status == "feasible"
    assert PROBLEM.check(instance, outcome.solution) == outcome.objective > outcome.bound


def test_a_model_that_misprices_its_routes_is_caught():
    def underpriced(m, instance):
        return Decoding(PROBLEM.formulations["automaton"](m, instance).decode, scale=2)

    problem = Problem("robot", "", PROBLEM.read, PROBLEM.check, {"cheap": underpriced})
    with pytest.raises(WrongAnswer, match="the checker's"):
        solve_instance(problem, random_instance(1), "cheap", "native")


@pytest.mark.parametrize(
    ("model", "name", "most_waste"),
    [
        ("automaton", "native", 8),
        ("flow", "native", 7),
        ("flow", "cpsat", 7),
        ("automaton", "choco", 5),
        ("trips", "highs", 10),
    ],
)
@pytest.mark.slow
def test_the_papers_floors_against_the_dynamic_program(model, name, most_waste):
    pytest.importorskip("pychoco") if name == "choco" else None
    for waste in range(3, most_waste + 1):
        floor = papers_floor(waste)
        outcome = solve_instance(PROBLEM, floor, model, name)
        assert (outcome.status, outcome.objective) == ("optimal", shortest(floor))


@pytest.mark.slow
def test_trips_proves_what_the_heuristic_finds_on_a_larger_floor():
    exact = solve_instance(PROBLEM, papers_floor(20), "trips", "highs")
    found = solve_instance(PROBLEM, papers_floor(20), "ruin-recreate", "heuristic")
    assert (exact.status, exact.objective) == ("optimal", found.objective)


def papers_floor(waste):
    text = PROBLEM.generate_text(1, {"waste": waste, "collectors": 1 + waste % 3})
    return PROBLEM.read(Source("floor", text))


@pytest.mark.parametrize(
    ("file", "model", "name", "optimum"),
    [("burma14.tsp", "flow", "cpsat", 3323), ("eil7.vrp", "automaton", "native", 114)],
)
def test_tsplib_optima(data, file, model, name, optimum):
    outcome = solve_instance(PROBLEM, PROBLEM.load(data / "tsplib" / file), model, name)
    assert (outcome.status, outcome.objective) == ("optimal", optimum)
