"""The set partitioning model: one 0/1 variable for each trip that can be in an optimum."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial

from cparena.backends import Assignment, Deadline, IntVar, Model, TimeUp, Unsupported, solve
from cparena.backends.constraints import Constraint
from cparena.models.problem import Budget, Decoding
from cparena.models.robot.graph import MAX_WEIGHT, Graph, build_graph, stay_put
from cparena.models.robot.instance import START, Instance
from cparena.models.robot.ruin_recreate import improve
from cparena.models.robot.trip_pricing import TripTable, fix_by_reduced_cost
from cparena.models.robot.trip_rows import Columns, Row, base_rows, reach_row
from cparena.models.robot.trip_table import Trip, best_order, enumerate_trips
from cparena.models.robot.walk import euler_walk

MAX_KEPT = 300_000
_CORE = 20  # trips for each waste
_ITERATIONS = 5  # of the heuristic, times the square of the waste
_HEURISTIC_SHARE = 0.2  # of the time limit, at most

Orders = Callable[[Trip], tuple[float, list[int]]]


def trips(m: Model, instance: Instance, *, fixing: bool = True) -> Decoding:
    """With `fixing`, a trip whose reduced cost passes the gap to a heuristic route is left out."""
    if instance.forbidden_turns:
        raise Unsupported("the trips model cannot honour forbidden turns; `automaton` can")
    fitting = sum(
        load <= instance.capacity for load in itertools.accumulate(sorted(instance.amounts))
    )
    graph = build_graph(
        instance, m.deadline, 2 * MAX_WEIGHT // (fitting + 1)
    )  # a trip is one coefficient
    if not instance.waste:
        return stay_put(m)
    levels = enumerate_trips(instance, graph, m.deadline)
    order_of = cache(partial(best_order, graph=graph))
    known = _heuristic_trips(m, instance, graph, order_of)
    table, rows = TripTable(instance, levels), base_rows(instance)
    if fixing:
        rows, bound = fix_by_reduced_cost(table, known, m.deadline)
        if table.size() > 2 * (core := _CORE * len(instance.waste)):
            known = _recombined(m, instance, {**table.cheapest(core), **known}, rows, known)
            table.discard_above(sum(known.values()) - 1 - bound)
    if table.size() > MAX_KEPT:
        raise Unsupported(
            f"{table.size():,} trips are left; the limit is {MAX_KEPT:,}. Use `ruin-recreate`"
        )
    x = _post(m, instance, {**table.cheapest(MAX_KEPT), **known}, rows, known)
    return graph.decoding(lambda value: _route([trip for trip in x if value[x[trip]]], order_of))


def _post(
    m: Model,
    instance: Instance,
    costs: Mapping[Trip, int],
    rows: list[Row],
    known: Mapping[Trip, int],
) -> dict[Trip, IntVar]:
    columns = Columns(m, instance, costs, 1)
    for row in rows:
        m.add(columns.constraint(row))
    m.add_lazy_cuts(lambda value: _connecting_cuts(instance, columns, value))
    m.start_from({flag: trip in known for trip, flag in columns.x.items()})
    return columns.x


def _recombined(
    m: Model,
    instance: Instance,
    costs: Mapping[Trip, int],
    rows: list[Row],
    known: Mapping[Trip, int],
) -> dict[Trip, int]:
    """The best route on the most promising trips, which usually is the optimum."""
    x = _post(core := Model(m.deadline), instance, costs, rows, known)
    result = solve(core, "highs", _HEURISTIC_SHARE * m.deadline.remaining)
    return {trip: costs[trip] for trip, flag in x.items() if result[flag]}


def _heuristic_trips(
    m: Model, instance: Instance, graph: Graph, order_of: Orders
) -> dict[Trip, int]:
    seconds = _HEURISTIC_SHARE * m.deadline.remaining
    routes = [graph.greedy_route]
    with suppress(TimeUp):
        routes += improve(
            Budget(Deadline(seconds)),
            instance,
            (),
            1,
            _ITERATIONS * len(instance.waste) ** 2,
            False,
        )
    plans = [
        {trip: order_of(trip)[0] for trip in _split(instance, route)}
        for route in (routes[0], routes[-1])
    ]
    return {
        trip: int(cost) for trip, cost in min(plans, key=lambda plan: sum(plan.values())).items()
    }


def _split(instance: Instance, route: list[int]) -> Iterator[Trip]:
    stops = [k for k, place in enumerate(route) if place not in instance.waste]
    for first, last in itertools.pairwise(stops):
        yield Trip(route[first], tuple(sorted(route[first + 1 : last])), route[last])


def _connecting_cuts(
    instance: Instance, columns: Columns, value: Assignment
) -> Iterator[Constraint]:
    used = [trip for trip, flag in columns.x.items() if value[flag]]
    reached = {START}
    while ahead := {trip.collector for trip in used if trip.origin in reached} - reached:
        reached |= ahead
    apart = frozenset(instance.collectors) - reached
    for trip in used:
        if trip.origin in apart:
            yield columns.constraint(reach_row(instance, apart, trip.waste[0]))


def _route(used: list[Trip], order_of: Orders) -> list[int]:
    successors: dict[int, list[int]] = defaultdict(list)
    for trip in used:
        for tail, head in itertools.pairwise([trip.origin, *order_of(trip)[1]]):
            successors[tail].append(head)
    return euler_walk(successors)
