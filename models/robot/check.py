"""The rules of a route, tested on the instance alone."""

import itertools
import math
from collections import Counter

from cparena.models.files import JsonDocument
from cparena.models.problem import Solution, Violation
from cparena.models.robot.instance import START, Instance


def read_solution(document: JsonDocument) -> Solution:
    return {
        "route": [place.integer() for place in document.fields(["route"], None)["route"].items()]
    }


def check(instance: Instance, solution: Solution) -> float:
    """The length of the route, from unrounded distances."""
    route: list[int] = solution["route"]
    if not route or route[0] != START:
        raise Violation("the route does not begin at the start, 0")
    load = instance.load
    for step, (before, place) in enumerate(itertools.pairwise(route), 1):
        if place in instance.waste:
            load += instance.amount(place)
            if load > instance.capacity:
                raise Violation(
                    f"step {step}: waste {place} makes the load {load}, "
                    f"over the capacity {instance.capacity}"
                )
        elif place not in instance.collectors:
            raise Violation(f"step {step}: {place} is neither waste nor a collector")
        elif before not in instance.waste and not load:
            raise Violation(f"step {step}: collector {place} does not follow waste")
        else:
            load = 0
    visits = Counter(route)
    for waste in instance.waste:
        if visits[waste] != 1:
            raise Violation(f"waste {waste} is visited {visits[waste]} times")
    if route[-1] in instance.waste or load:
        raise Violation("the route does not end at a collector")
    if instance.barred_first.intersection(route[1:2]):
        raise Violation(f"the first step may not go to {route[1]}")
    for turn in zip(route, route[1:], route[2:], strict=False):
        if turn in instance.forbidden_turns:
            raise Violation(f"the turn {list(turn)} is forbidden")
    legs = [instance.distance(a, b) for a, b in itertools.pairwise(route)]
    return sum(legs) if all(isinstance(leg, int) for leg in legs) else math.fsum(legs)
