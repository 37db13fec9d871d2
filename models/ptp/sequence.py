"""The model of section 6.2 of Thomas, Kameugne and Schaus (2020): a sequence for each tour."""

from __future__ import annotations

from typing import Any, Literal

from cparena.backends import (
    InsertionLns,
    Insertions,
    IntVar,
    Model,
    SequenceVar,
    Unsupported,
    total,
)
from cparena.backends.constraints import Cumulative, First, Last, Matrix, Partition, TransitionTimes
from cparena.models.problem import Decoding
from cparena.models.ptp.instance import Instance
from cparena.models.ptp.ruin_recreate import greedy_tours
from cparena.models.ptp.stops import Network

MAX_PAIRS = 100_000_000  # tours x stops x stops


def sequence(
    m: Model,
    instance: Instance,
    *,
    search: Literal["tuned", "paper", "dfs"] = "tuned",
    order: Literal["random", "cost", "slack", "detour"] | None = None,
    paired: bool = False,
    start: bool = True,
    depth: int = 3,
    threshold: int = 10,
    cache: bool = True,
    load_filtering: bool = True,
) -> Decoding:
    """`paper` is the paper's LNS: slack-driven, or with the order `random` its first-fail.

    With `paired`, it and `dfs` insert one patient's stops after another's, as `tuned` always does.
    """
    network = Network(instance, m.deadline)
    stops, tours = network.stops, network.tours
    if not stops:
        m.maximize(0)
        return Decoding(lambda _: network.solution([] for _ in tours))
    depots = [("start", tour.vehicle.start) for tour in tours] + [
        ("end", tour.vehicle.end) for tour in tours
    ]
    element = {depot: len(stops) + k for k, depot in enumerate(dict.fromkeys(depots))}
    size = len(stops) + len(element)
    if (pairs := len(tours) * size**2) > MAX_PAIRS:
        raise Unsupported(
            f"the sequences would have {pairs:,} insertions; the limit is {MAX_PAIRS:,}"
        )
    direct = network.matrix([*(stop.place for stop in stops), *(place for _, place in element)])
    direct[len(stops) :, len(stops) :] = 0  # an unused tour
    # No way leads through a depot, or the filters would take these zeros for shortcuts.
    for (kind, _), e in element.items():
        (direct.T if kind == "start" else direct)[e] = direct.max()
    travel, service = (
        Matrix(direct.tolist()),
        [stop.patient.service for stop in stops] + [0] * len(element),
    )

    times = [m.int_var(range(stop.earliest, stop.latest + 1)) for stop in stops]
    for pickup in range(0, len(stops), 2):
        m.add(
            times[pickup + 1] - times[pickup] >= stops[pickup + 1].earliest - stops[pickup].earliest
        )
    first: dict[Any, Any] = {time: time.low for time in times}
    routes: list[SequenceVar] = []
    greedy = greedy_tours(network, m.deadline) if start else [[] for _ in tours]
    for k, (vehicle, opens, closes) in enumerate(tours):
        leaving, returning = element["start", vehicle.start], element["end", vehicle.end]
        pickups = [2 * trip for trip, takers in enumerate(network.takers) if k in takers]
        drops = [pickup + 1 for pickup in pickups]
        others = set(range(size)) - {leaving, returning, *pickups, *drops}
        route = m.sequence_var(size, [leaving, returning], others)
        m.add(First(route, leaving))
        m.add(Last(route, returning))
        shift = [opens if kind == "start" else closes for kind, _ in element]
        m.add(TransitionTimes(route, [*times, *shift], service, travel, depth, threshold, cache))
        loads = [stops[pickup].patient.load for pickup in pickups]
        m.add(Cumulative(route, pickups, drops, loads, vehicle.capacity, load_filtering))
        routes.append(route)
        first[route] = [leaving, *(stop for stop, _ in greedy[k]), returning]
        first |= {times[stop]: time for stop, time in greedy[k]}

    m.add(Partition(routes, range(len(stops)), optional=True))

    def taken(stop: int, by: int | None = None) -> list[IntVar]:
        chosen = (k for k in network.takers[stop // 2] if by in (None, tours[k].vehicle.id))
        return [routes[k].members[stop] for k in chosen]

    requests = [range(2 * trips.start, 2 * trips.stop) for trips in network.trips.values()]
    served, visited = (
        [m.bool_var() for _ in requests],
        {stop for tour in greedy for stop, _ in tour},
    )
    for request, flag in zip(requests, served, strict=True):
        first[flag] = int(request[0] in visited)
        for stop in request:
            m.add(total(taken(stop)) == flag)
        for vehicle in instance.vehicles if instance.same_vehicle else ():
            m.add(total(taken(request[0], vehicle.id)) == total(taken(request[-1], vehicle.id)))
    m.maximize(total(served))
    if start:
        m.start_from(first)

    if search == "tuned":
        ride = sum(travel.rows[pickup][pickup + 1] for pickup in range(0, len(stops), 2))
        lns = InsertionLns(
            relax=(1, 4), strings=True, failures=10, growth=0, accept="anneal",
            temperatures=(0.2, 0.03), tie_break=0.1 * len(stops) / 2 / max(ride, 1),
        )  # fmt: skip
        m.search(Insertions(routes, order or "detour", "random", True, requests, lns))
    else:
        paper = InsertionLns() if search == "paper" else None
        m.search(Insertions(routes, order or "slack", "fewest", paired, requests, paper))
    return Decoding(
        lambda value: network.solution(
            [(stop, value[times[stop]]) for stop in value[route][1:-1]] for route in routes
        )
    )
