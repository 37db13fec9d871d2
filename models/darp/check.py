"""The rules of the routes, tested on the instance alone."""

import itertools
import math
from collections import Counter
from typing import NamedTuple

from cparena.models.darp.instance import Instance
from cparena.models.files import JsonDocument
from cparena.models.problem import Solution, Violation

TOLERANCE = 1e-6  # on times


class _Rule(NamedTuple):
    """The time at position `later` is at least that at `earlier` plus `gap`. None is time 0."""

    earlier: int | None
    later: int | None
    gap: float
    name: str


def read_solution(document: JsonDocument) -> Solution:
    fields = document.fields(["routes"], None)
    solution: Solution = {"routes": fields["routes"].matrix()}
    if "times" in fields:
        solution["times"] = [
            [time.number() for time in row.items()] for row in fields["times"].items()
        ]
    return solution


def check(instance: Instance, solution: Solution) -> float:
    """The total distance. Without `times`, it is enough that some schedule exists."""
    routes: list[list[int]] = solution["routes"]
    if (used := sum(map(bool, routes))) > instance.vehicles:
        raise Violation(f"there are {used} routes for {instance.vehicles} vehicles")
    visits = Counter(itertools.chain(*routes))
    for stop in sorted(set(visits) - set(range(1, instance.end))):
        raise Violation(f"{stop} is no pickup or drop")
    for stop in range(1, instance.end):
        if visits[stop] != 1:
            raise Violation(f"stop {stop} is visited {visits[stop]} times")
    schedules = solution.get("times") or [None] * len(routes)
    if len(schedules) != len(routes):
        raise Violation(f"there are times for {len(schedules)} routes, not {len(routes)}")
    legs: list[float] = []
    for number, (route, times) in enumerate(zip(routes, schedules, strict=True)):
        if route:
            stops = [0, *route, instance.end]
            if fault := _load_fault(instance, route) or _time_fault(instance, stops, times):
                raise Violation(f"route {number}: {fault}")
            legs += itertools.starmap(instance.distance, itertools.pairwise(stops))
    return math.fsum(legs)


def _load_fault(instance: Instance, route: list[int]) -> str | None:
    aboard: set[int] = set()
    for stop in route:
        if stop > instance.requests and stop - instance.requests not in aboard:
            return f"request {stop - instance.requests} is dropped, but is not on board"
        aboard ^= {stop if stop <= instance.requests else stop - instance.requests}
        if (load := sum(instance.stops[pickup].load for pickup in aboard)) > instance.capacity:
            return f"the load after stop {stop} is {load}, over the capacity {instance.capacity}"
    return f"request {min(aboard)} is still on board at the end" if aboard else None


def _time_fault(instance: Instance, stops: list[int], times: list[float] | None) -> str | None:
    rules = []
    for k, number in enumerate(stops):
        stop = instance.stops[number]
        rules.append(_Rule(None, k, stop.earliest, f"the time window of stop {number}"))
        if k:
            before = instance.stops[stops[k - 1]].service + instance.distance(stops[k - 1], number)
            rules.append(_Rule(k - 1, k, before, f"the travel time to stop {number}"))
    rules += [
        _Rule(k, None, -instance.stops[s].latest, f"the time window of stop {s}")
        for k, s in enumerate(stops)
    ]
    rides = [
        _Rule(
            stops.index(s + instance.requests),
            k,
            -instance.stops[s].service - instance.longest_ride,
            f"the longest ride of request {s}",
        )
        for k, s in enumerate(stops)
        if s in instance.pickups
    ]
    duration = _Rule(
        len(stops) - 1,
        0,
        -instance.stops[0].service - instance.longest_route,
        "the longest route duration",
    )
    if times is None:
        stages = {
            "the time windows": [],
            "the longest ride": rides,
            duration.name: [*rides, duration],
        }
        if _has_schedule([*rules, *rides, duration]):
            return None
        return next(
            f"no schedule keeps {name}"
            for name, more in stages.items()
            if not _has_schedule(rules + more)
        )
    if len(times) != len(stops):
        return f"it needs {len(stops)} times, with the depot first and last"
    at: dict[int | None, float] = {None: 0} | dict(enumerate(times))
    for rule in [*rules, *rides, duration]:
        if not at[rule.later] >= at[rule.earlier] + rule.gap - TOLERANCE:
            return f"its times break {rule.name}"
    return None


def _has_schedule(rules: list[_Rule]) -> bool:
    """Bellman and Ford: difference constraints can hold unless they have a positive cycle."""
    at = dict.fromkeys((rule.later for rule in rules), 0.0)
    for _ in range(len(at) + 1):
        settled = True
        for earlier, later, gap, _name in rules:
            if at[later] < at[earlier] + gap - TOLERANCE / 10:
                at[later], settled = at[earlier] + gap, False
        if settled:
            return True
    return False
