"""Each insertion test against its problem's checker. These run compiled, and again uncompiled."""

import itertools
import math
import random
from contextlib import suppress
from dataclasses import replace

import pytest

from cparena.backends import Deadline
from cparena.backends.native import COMPILED
from cparena.backends.native.kernel.bits import INFINITE_REAL
from cparena.models import Source, Violation, darp, ptp, robot, solve_instance
from cparena.models.darp.ruin_recreate import Rides
from cparena.models.ptp.ruin_recreate import empty_plan
from cparena.models.ptp.stops import Network
from cparena.models.robot.floor import Floor
from tests.models.darp.test_darp import crowded
from tests.models.ptp.test_ptp import earliest_steps, path, rough_town

SEEDS = range(15 if COMPILED else 4)


def with_pair(route, pickup, drop):
    for i, j in itertools.combinations_with_replacement(range(len(route) + 1), 2):
        yield [*route[:i], pickup, *route[i:j], drop, *route[j:]]


def walk(plan, rng, steps=14):
    """Each request to test, on a plan that random insertions and removals have led to."""
    for _ in range(steps):
        request = rng.randrange(plan.request_count)
        if plan.is_served(request):
            plan.remove(request)
            if not plan.settle():
                return
        yield request, (cost := plan.cheapest(request, INFINITE_REAL))
        if cost < INFINITE_REAL and rng.random() < 0.85:
            plan.insert(request)


def darp_length(town, route):
    """By the checker, on an instance of just this route's requests."""
    pickups = [stop for stop in route if stop in town.pickups]
    kept = [0, *pickups, *(p + town.requests for p in pickups), town.end]
    with suppress(Violation):
        alone = replace(town, stops=tuple(town.stops[stop] for stop in kept))
        return darp.PROBLEM.check(alone, {"routes": [list(map(kept.index, route))]})
    return math.inf


@pytest.mark.parametrize("seed", SEEDS)
def test_darp_finds_the_cheapest_position_that_the_checker_takes(seed):
    town = replace(crowded(seed, 8), capacity=2 + seed % 3, longest_ride=30 + seed % 4 * 9)
    rides = Rides(town, 0)
    for request, cost in walk(rides.plan, random.Random(seed), 20):
        detours = [
            darp_length(town, longer) - darp_length(town, route)
            for route in rides.routes()
            for longer in with_pair(route, request + 1, request + 1 + town.requests)
        ]
        assert cost == pytest.approx(min(*detours, INFINITE_REAL))


@pytest.mark.parametrize("seed", range(4 * len(SEEDS)))
def test_ptp_finds_a_position_just_where_the_checker_takes_one(seed):
    town = rough_town(seed, 8)
    town = replace(town, patients=town.patients[1:])
    network = Network(town, Deadline())
    plan = empty_plan(network, 0)

    def is_valid(tour, stops):
        order = [network.stops[stop][:2] for stop in stops]
        alone = replace(town, vehicles=(replace(tour.vehicle, availability=(tour[1:],)),))
        with suppress(Violation):
            steps = earliest_steps(town, tour.vehicle, tour.opens, order)
            return ptp.PROBLEM.check(alone, {"paths": [path(steps, tour.vehicle.id)]}) > 0
        return False

    for request, cost in walk(plan, random.Random(seed)) if network.stops else ():
        longer = [
            (tour, with_pair(plan.stops_of(k), 2 * request, 2 * request + 1))
            for k, tour in enumerate(network.tours)
        ]
        assert (cost < INFINITE_REAL) == any(
            is_valid(tour, stops) for tour, own in longer for stops in own
        )


def rough_floor(seed, waste=6):
    rng, places = random.Random(seed), range(waste + 3)
    matrix = tuple(tuple(rng.randint(1, 30) for _ in places) for _ in places)
    turns = frozenset(
        turn for turn in itertools.product(places, repeat=3) if rng.random() < 0.15 * (seed % 2)
    )
    amounts = tuple(rng.randint(0, 3) for _ in range(waste))
    return robot.Instance(
        rng.choice([3, 4, 50]), amounts, 2, None, matrix, forbidden_turns=turns, load=seed % 3
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_robot_finds_the_cheapest_position_that_the_checker_takes(seed):
    floor = rough_floor(seed)
    plan = Floor(floor, Deadline()).empty_plan(0)
    plan.tries_all = True

    def cost_of(route):
        """By the checker, on a floor of just this route's waste."""
        kept = [0, *(place for place in route if place in floor.waste), *floor.collectors]
        matrix = tuple(tuple(floor.matrix[a][b] for b in kept) for a in kept)
        part = replace(
            floor,
            amounts=tuple(map(floor.amount, kept[1:-2])),
            matrix=matrix,
            forbidden_turns=frozenset(),
        )
        with suppress(Violation):
            turns = sum(
                turn in floor.forbidden_turns
                for turn in zip(route, route[1:], route[2:], strict=False)
            )
            turn_cost = 10 * max(map(max, floor.matrix)) + 1
            return (
                robot.PROBLEM.check(part, {"route": list(map(kept.index, route))})
                + turn_cost * turns
            )
        return math.inf

    dumps = [[], *([c] for c in floor.collectors)]
    for request, cost in walk(plan, random.Random(seed)):
        route = plan.route()
        stops = [k for k, place in enumerate(route) if place not in floor.collectors] + [len(route)]
        longer = [
            [*route[: i + 1], *before, request + 1, *after, *route[j:]]
            for (i, j), before, after in itertools.product(itertools.pairwise(stops), dumps, dumps)
        ]
        assert plan.length() == cost_of(route)
        assert plan.length() + cost == min(map(cost_of, longer))


def generated(problem, **options):
    return problem, problem.read(Source("generated", problem.generate(1, **options)))


@pytest.mark.parametrize(
    ("problem", "instance"),
    [
        generated(robot.PROBLEM, waste=30, collectors=3),
        (robot.PROBLEM, rough_floor(1, 12)),
        generated(darp.PROBLEM, requests=14, vehicles=3),
        generated(ptp.PROBLEM, patients=25, hours=2),
        (ptp.PROBLEM, rough_town(5, 40)),
    ],
)
def test_a_seed_fixes_the_result_and_kept_values_match_a_recomputation(problem, instance):
    def run(seed, debug):
        options = {"iterations": 3000 if COMPILED else 100, "debug": debug}
        outcome = solve_instance(problem, instance, "ruin-recreate", "native", None, seed, options)
        assert (outcome.status, outcome.statistics["iterations"]) == (
            "feasible",
            options["iterations"],
        )
        return outcome.solution

    assert run(3, debug=True) == run(3, debug=False)


@pytest.mark.parametrize("seed", SEEDS)
def test_darp_bounds_match_a_recomputation_where_the_limits_bind(seed):
    town = replace(crowded(seed, 10), capacity=2 + seed % 4, longest_ride=30 + seed % 4 * 9)
    options = {"iterations": 1000 if COMPILED else 30, "debug": True}
    town = replace(town, vehicles=5)
    outcome = solve_instance(darp.PROBLEM, town, "ruin-recreate", "native", None, seed, options)
    assert outcome.statistics["iterations"] == options["iterations"]


@pytest.mark.parametrize("margin", [-0.01, 0.01])
def test_darp_decides_a_delay_that_reaches_along_a_whole_long_route(margin):
    """Every stop is at the depot and takes a minute, so one more trip delays all that follow."""
    requests = 50
    stop = crowded(0).stops[0]._replace(x=0, y=0, earliest=0, latest=1000)
    stops = [stop._replace(service=1, load=load) for load in (1, -1) for _ in range(requests)]
    stops[requests - 1] = stops[requests - 1]._replace(latest=0)
    town = replace(
        crowded(0), vehicles=1, capacity=1, longest_ride=5, longest_route=1000,
        stops=(stop, *stops, stop._replace(latest=2 * requests + margin)),
    )  # fmt: skip
    rides = Rides(town, 0)
    for request in range(requests):
        if rides.plan.cheapest(request, INFINITE_REAL) < INFINITE_REAL:
            rides.plan.insert(request)
        assert rides.plan.audit() == 0
    assert rides.plan.left_out() == (margin < 0)
    assert darp_length(town, rides.routes()[0]) == 0
