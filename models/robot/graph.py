"""The graph of section 2 with integer weights, and the greedy route through it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

from cparena.backends import Assignment, Deadline, Model, Unsupported
from cparena.models.problem import Decoding
from cparena.models.robot.instance import START, Instance

PRECISION = 1e-4  # of the optimum, which rounding may cost
MAX_WEIGHT = 5_000_000  # within every backend's limit on a coefficient
MAX_PLACES = 1000


@dataclass(frozen=True)
class Graph:
    """`weight` holds each arc. Length is weight / scale, to within `tolerance` over a route.

    With `capped`, some arcs weigh less than that. They are so long, like the huge number that
    marks a blocked way, that a scale to fit them would blur all the others.
    """

    weight: dict[tuple[int, int], int]
    scale: float
    tolerance: float
    capped: bool
    greedy_route: list[int]

    def decoding(self, route: Callable[[Assignment], list[int]]) -> Decoding:
        return Decoding(
            lambda value: {"route": route(value)}, self.scale, self.tolerance, self.capped
        )


def stay_put(m: Model) -> Decoding:
    """The model of a floor with no waste."""
    m.minimize(0)
    return Decoding(lambda _: {"route": [START]})


def build_graph(instance: Instance, deadline: Deadline, heaviest: int = MAX_WEIGHT) -> Graph:
    waste, collectors = instance.waste, instance.collectors
    if instance.load or instance.barred_first:
        raise Unsupported("only `ruin-recreate` can start under way, with a load or a heading")
    if not waste:
        return Graph({}, 1, 0, False, [START])
    if collectors.stop > MAX_PLACES + 1:
        raise Unsupported(f"the exact models take at most {MAX_PLACES:,} waste and collectors")
    length: dict[tuple[int, int], float] = {}
    for origin in range(collectors.stop):
        deadline.check()
        for target in range(1, collectors.stop) if origin in waste else waste:
            if origin != target:
                length[origin, target] = instance.distance(origin, target)
    route = _greedy_route(instance, length)
    turns = zip(route, route[1:], route[2:], strict=False)
    if instance.forbidden_turns.isdisjoint(turns):
        # An arc longer than a whole route is in no optimum, and would only coarsen the scale.
        known = math.fsum(length[arc] for arc in itertools.pairwise(route))
        length = {arc: d for arc, d in length.items() if d <= known}
    whole = all(d == int(d) for d in length.values())
    scale = 1.0
    if not whole or max(length.values()) > heaviest:
        # Each of at most 2K arcs is off by half a unit, in the route found and in the optimum.
        shortest = _spanning_length(instance, length) or min(d for d in length.values() if d)
        scale = min(2 * len(waste) / (PRECISION * shortest), 1 if whole else 1e200)
    tolerance = 0 if whole and scale == 1 else 2 * len(waste) / scale
    weight = {arc: round(min(d * scale, heaviest)) for arc, d in length.items()}
    return Graph(weight, scale, tolerance, max(length.values()) * scale > heaviest, route)


def _greedy_route(instance: Instance, length: dict[tuple[int, int], float]) -> list[int]:
    """Go to the nearest waste that fits, else to the nearest collector (sections 3.1 and 4.1)."""
    route, left, load = [START], list(instance.waste), 0
    while left or route[-1] in instance.waste:
        fitting = [w for w in left if load + instance.amount(w) <= instance.capacity]
        place = min(
            fitting or instance.collectors,
            key=lambda p: ((*route[-2:], p) in instance.forbidden_turns, length[route[-1], p]),
        )
        route.append(place)
        load = load + instance.amount(place) if fitting else 0
        left = [w for w in left if w != place]
    return route


def _spanning_length(instance: Instance, length: dict[tuple[int, int], float]) -> float:
    """A lower bound on any route: a spanning tree, with all the collectors as one vertex."""

    def apart(a: int, b: int) -> float:
        return min(length.get((a, b), math.inf), length.get((b, a), math.inf))

    gap = {w: min(apart(w, c) for c in instance.collectors) for w in instance.waste}
    gap[START] = math.inf
    tree = 0.0
    while gap:
        joined = min(gap, key=gap.__getitem__)
        tree += gap.pop(joined)
        gap = {place: min(d, apart(joined, place)) for place, d in gap.items()}
    return tree
