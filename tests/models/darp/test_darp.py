import itertools
import re
from contextlib import suppress
from dataclasses import replace

import pytest

from cparena.backends import Unsupported
from cparena.models import InputError, Source, Violation, solve_instance
from cparena.models.darp import PROBLEM, Instance
from cparena.models.darp.instance import Stop

TEXT = """2 2 100 1 12
0 0 0 0 0 0 200
1 3 4 1 1 0 200
2 0 8 1 1 40 50
3 3 8 1 -1 30 35
4 6 8 1 -1 0 200
"""
TOWN = PROBLEM.read(Source("town", TEXT))


def crowded(seed, requests=3):
    """Windows so near each other that the rules bind."""
    town = PROBLEM.read(
        Source("town", PROBLEM.generate(seed, requests=requests, capacity=1 + seed % 2))
    )
    stops = [
        s._replace(earliest=60 + s.earliest / 3, latest=75 + s.earliest / 3) if s.earliest else s
        for s in town.stops
    ]
    return replace(town, stops=tuple(stops), longest_route=90 + 20 * (seed % 3))


def brute_force(instance):
    lengths = []
    for order in itertools.permutations(range(instance.end)):
        if all(order.index(p) < order.index(p + instance.requests) for p in instance.pickups):
            cut = order.index(0)
            with suppress(Violation):
                lengths.append(
                    PROBLEM.check(instance, {"routes": [list(order[:cut]), list(order[cut + 1 :])]})
                )
    return min(lengths, default=None)


@pytest.mark.parametrize("seed", range(12))
def test_models_agree_with_brute_force(seed):
    town = crowded(seed)
    best = brute_force(town)
    for backend, search in [
        ("native", "tuned"),
        ("native", "paper"),
        ("native", "dfs"),
        ("cpsat", "dfs"),
    ]:
        outcome = solve_instance(
            PROBLEM, town, "sequence", backend, model_options={"search": search}
        )
        assert outcome.status == ("optimal" if best else "infeasible")
        assert outcome.objective == pytest.approx(best, abs=outcome.tolerance)
    assert solve_instance(PROBLEM, town, "ruin-recreate", "native").objective == pytest.approx(best)


@pytest.mark.parametrize("backend", ["native", "cpsat"])
@pytest.mark.parametrize(("margin", "status"), [(1e-5, "optimal"), (-1e-5, "infeasible")])
def test_rounding_neither_loses_nor_invents_a_route(backend, margin, status):
    points = [(0, 0), (1, 1), (1, 1), (2, 3), (2, 3), (0, 0)]
    stops = [
        Stop(x, y, 0, load, 0, 1000)
        for (x, y), load in zip(points, [0, 1, 1, -1, -1, 0], strict=True)
    ]
    shortest = 2**0.5 + 3 * 5**0.5 + 13**0.5
    town = Instance(1, shortest + margin, 1, 100, tuple(stops))
    assert solve_instance(PROBLEM, town, "sequence", backend).status == status


def test_the_baseline_runs_only_where_its_search_is_followed():
    with pytest.raises(Unsupported, match="only `native` follows"):
        solve_instance(PROBLEM, TOWN, "ffpa", "cpsat")


@pytest.mark.parametrize("backend", ["native", "cpsat"])
def test_the_optimum_of_a2_16(data, backend):
    outcome = solve_instance(PROBLEM, PROBLEM.load(data / "darp/a2-16.txt"), "sequence", backend)
    assert (outcome.status, round(outcome.objective, 2)) == ("optimal", 294.25)


def test_the_published_solutions_have_their_stated_cost(data):
    paths = sorted((data / "darp/solutions").glob("*.res"))
    for path in paths:
        cost, *lines = path.read_text().splitlines()
        routes = [
            list(map(int, re.findall(r"(\d+) \(", line)))[1:-1] for line in lines if "(" in line
        ]
        town = PROBLEM.load(data / "darp" / f"{path.stem}.txt")
        assert PROBLEM.check(town, {"routes": routes}) == pytest.approx(float(cost), abs=0.0051)
    assert len(paths) == 16


def test_the_dialects_have_the_same_requests(data):
    for path in (data / "darp/dialects").glob("*.txt"):
        name = path.stem.split("__")[1].split("_")[0]
        assert (
            PROBLEM.load(path).stops[1:-1]
            == PROBLEM.load(data / "darp" / f"{name}.txt").stops[1:-1]
        )


def test_a_vehicle_may_leave_late_and_wait():
    assert PROBLEM.check(TOWN, {"routes": [[1, 3, 2, 4]]}) == 28
    assert PROBLEM.check(TOWN, {"routes": [[1, 3, 2, 4]], "times": [[0, 20, 30, 40, 47, 58]]}) == 28


@pytest.mark.parametrize(
    ("routes", "changes", "cause"),
    [
        ([[1, 3], [2, 4]], {"vehicles": 1}, "2 routes for 1 vehicles"),
        ([[1, 3, 2]], {}, "stop 4 is visited 0 times"),
        ([[1, 3, 2, 4, 5]], {}, "5 is no pickup"),
        ([[3, 1, 2, 4]], {}, "request 1 is dropped, but is not on board"),
        ([[1], [3, 2, 4]], {}, "request 1 is still on board"),
        ([[1, 2, 3, 4]], {}, "over the capacity 1"),
        ([[2, 4, 1, 3]], {}, "no schedule keeps the time windows"),
        ([[1, 3, 2, 4]], {"longest_ride": 5}, "no schedule keeps the longest ride"),
        ([[1, 3, 2, 4]], {"longest_route": 32}, "no schedule keeps the longest route duration"),
    ],
)
def test_the_checker_names_the_broken_rule(routes, changes, cause):
    with pytest.raises(Violation, match=cause):
        PROBLEM.check(replace(TOWN, **changes), {"routes": routes})


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ([0, 5, 30, 40, 47, 58], "longest ride of request 1"),
        ([0, 20, 30, 40, 46, 58], "travel time to stop 4"),
        ([0, 20, 29, 40, 47, 58], "time window of stop 3"),
        ([0, 20, 30, 40, 47, 101], "route duration"),
        ([20, 30, 40, 47], "needs 6 times"),
    ],
)
def test_given_times_must_hold_too(times, cause):
    with pytest.raises(Violation, match=cause):
        PROBLEM.check(TOWN, {"routes": [[1, 3, 2, 4]], "times": [times]})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 2 100", "2 3 100", "line 6: the header counts 3 requests or stops, but 5 rows"),
        ("4 6 8 1 -1 0 200\n", "", "line 5: this row must be a depot"),
        ("3 3 8 1 -1", "3 3 8 1 -2", "line 3: request 1 boards 1 and alights 2"),
        ("3 3 8", "2 3 8", "line 5: expected the stop 3, not 2"),
        ("40 50", "50 40", "line 4: stop 2 opens at 50, after it closes"),
        ("100 1 12", "100 0 12", "line 3: no vehicle can serve request 1: its load 1"),
        ("100 1 12", "100 1 5", "line 4: no vehicle can serve request 2: its direct ride takes 6"),
        ("30 35", "0 9", "line 3: no vehicle can serve request 1: its time windows"),
        ("100 1 12", "25 1 12", "line 4: no vehicle can serve request 2: even alone"),
    ],
)
def test_a_broken_file_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.read(Source("town", TEXT.replace(old, new)))
