"""The model of section 6.1 of Thomas, Kameugne and Schaus (2020), and its LNS-FFPA baseline."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from cparena.backends import (
    Assignment,
    InsertionLns,
    Insertions,
    IntVar,
    Model,
    SequenceVar,
    Unsupported,
    total,
)
from cparena.backends.constraints import (
    Cardinality,
    Constraint,
    Cumulative,
    First,
    Last,
    Matrix,
    Partition,
    TotalDistance,
    TransitionTimes,
)
from cparena.models.darp.instance import Instance
from cparena.models.darp.schedule import SLACK, as_solution, earliest_times, tight_windows
from cparena.models.problem import Decoding

MAX_PAIRS = 100_000_000  # vehicles x stops x stops

# Within every backend's limits, also as a big-M constant.
_LONGEST_ARC = 500_000
_LATEST_TIME = 2_000_000


def sequence(
    m: Model,
    instance: Instance,
    *,
    search: Literal["tuned", "paper", "dfs"] = "tuned",
    order: Literal["random", "cost", "slack", "detour"] | None = None,
    depth: int = 3,
    threshold: int = 10,
    cache: bool = True,
    load_filtering: bool = True,
) -> Decoding:
    """`paper` is the paper's LNS: cost-driven, or with the order `random` its first-fail."""
    routes, decoding = _build(m, instance, (depth, threshold, cache), load_filtering)
    if search == "tuned":
        detour = decoding.scale * _typical_detour(instance)
        lns = InsertionLns(
            relax=(2, 8), strings=True, failures=12, growth=0, accept="anneal",
            temperatures=(detour, 0.1 * detour),
        )  # fmt: skip
        m.search(Insertions(routes, order or "detour", "random", True, _requests(instance), lns))
    else:
        paper = InsertionLns() if search == "paper" else None
        m.search(Insertions(routes, order or "cost", requests=_requests(instance), lns=paper))
    return decoding


def ffpa(m: Model, instance: Instance) -> Decoding:
    """The search of Jain and Van Hentenryck (2011), on the same constraints."""
    routes, decoding = _build(m, instance, (0, 0, False), True)
    half = max(instance.requests // 2, 2)
    lns = InsertionLns(relax=(2, half), growth=0, accept="first", worse=0.07, proves=False)
    m.search(Insertions(routes, "cost", "fewest", True, _requests(instance), lns), binding=True)
    return replace(decoding, restricted=True)


def _requests(instance: Instance) -> list[tuple[int, int]]:
    return [(pickup, pickup + instance.requests) for pickup in instance.pickups]


def _typical_detour(instance: Instance) -> float:
    rides = list(itertools.starmap(instance.distance, _requests(instance)))
    return sum(rides) / len(rides) if any(rides) else 1


def _scale(limit: int, largest: float) -> float:
    return 10.0 ** min(math.floor(math.log10(limit / largest)), 12) if largest else 1


def _build(
    m: Model, instance: Instance, path_options: tuple[int, int, bool], load_filtering: bool
) -> tuple[list[SequenceVar], Decoding]:
    """Times are rounded in the routes' favour, so that bounds and proofs hold for the real numbers.

    A lazy cut removes the rare route that only this rounding allows.
    """
    stops, end, requests = instance.stops, instance.end, _requests(instance)
    vehicles = max(min(instance.vehicles, instance.requests), 1)
    if (pairs := vehicles * len(stops) ** 2) > MAX_PAIRS:
        raise Unsupported(
            f"the sequences would have {pairs:,} insertions; the limit is {MAX_PAIRS:,}"
        )
    distances = []
    for a in range(len(stops)):
        m.deadline.check()
        distances.append([instance.distance(a, b) for b in range(len(stops))])
    distances[0][end] = 0  # an unused vehicle
    windows, origin = tight_windows(instance), stops[0].earliest
    farthest = max(map(max, distances))
    # A depot that never closes must not coarsen the clock.
    closing = (
        max(last + stop.service for stop, (_, last) in zip(stops[1:-1], windows[1:], strict=False))
        if requests
        else origin
    )
    closing = max(closing + farthest, stops[end].earliest, origin + stops[0].service)
    windows = [(first, min(last, closing)) for first, last in windows]
    scale, clock = _scale(_LONGEST_ARC, farthest), _scale(_LATEST_TIME, closing - origin)

    def ticks(time: float, slack: float = 0) -> int:
        return math.floor(min(time + slack, closing - origin + 1 / clock) * clock)

    def time_var(stop: int) -> IntVar:
        first, last = windows[stop]
        return m.int_var(
            range(ticks(max(first - origin, 0), -SLACK), ticks(last - origin, SLACK) + 1)
        )

    travel = Matrix([ticks(d) for d in row] for row in distances)
    lengths = Matrix([round(d * scale) for d in row] for row in distances)
    service = [ticks(stop.service) for stop in stops]
    times = [time_var(stop) for stop in range(1, end)]
    for pickup, drop in requests:
        ride = times[drop - 1] - times[pickup - 1]
        m.add(ride >= service[pickup] + travel.rows[pickup][drop])
        m.add(ride <= ticks(stops[pickup].service + instance.longest_ride, SLACK) + 1)
    routes, costs = [], []
    longest = min(instance.longest_route, end * farthest) * scale + end
    for _ in range(vehicles):
        route, leaving, returning = m.sequence_var(len(stops), [0, end]), time_var(0), time_var(end)
        m.add(First(route, 0))
        m.add(Last(route, end))
        m.add(TransitionTimes(route, [leaving, *times, returning], service, travel, *path_options))
        m.add(returning - leaving <= ticks(stops[0].service + instance.longest_route, SLACK) + 1)
        m.add(
            Cumulative(
                route, instance.pickups, [drop for _, drop in requests],
                [stops[pickup].load for pickup in instance.pickups], instance.capacity,
                load_filtering,
            )
        )  # fmt: skip
        costs.append(m.int_var(range(math.ceil(longest) + 1)))
        m.add(TotalDistance(route, lengths, costs[-1]))
        routes.append(route)
    m.add(Partition(routes, range(1, end)))
    m.minimize(total(costs))

    def late_routes(value: Assignment) -> Iterator[Constraint]:
        for route in routes:
            if earliest_times(instance, value[route][1:-1]) is None:
                steps = [route.successors[a] - b for a, b in itertools.pairwise(value[route])]
                yield Cardinality(steps, {0: (0, len(steps) - 1)})

    m.add_lazy_cuts(late_routes)
    tolerance = (end + vehicles) / scale
    return routes, Decoding(
        lambda value: as_solution(instance, [value[r][1:-1] for r in routes]), scale, tolerance
    )
