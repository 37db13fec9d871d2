"""A new route for a floor that has changed, starting from the old one."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from cparena.backends import OptionError
from cparena.models.robot.instance import START, Instance
from cparena.models.robot.metrics import Point


def advance(instance: Instance, route: Sequence[int], steps: int) -> Instance:
    """The floor after so many steps: the robot's place and load, and the waste that is left."""
    if not 0 <= steps < len(route):
        raise OptionError(f"this route has 0 to {len(route) - 1} steps, not {steps}")
    load, done = instance.load, set(route[1 : steps + 1])
    for place in route[1 : steps + 1]:
        load = load + instance.amount(place) if place in instance.waste else 0
    places = [route[steps], *(w for w in instance.waste if w not in done), *instance.collectors]
    moved = _with_places(instance, places)
    if not steps:
        return moved
    # The robot arrives from somewhere, which still bars some first moves.
    barred = {
        c for a, b, c in instance.forbidden_turns if (a, b) == tuple(route[steps - 1 : steps + 1])
    }
    return replace(
        moved,
        load=load,
        barred_first=frozenset(k for k, p in enumerate(places) if k and p in barred),
    )


def change_waste(
    instance: Instance,
    added: Sequence[Point] = (),
    removed: Collection[int] = (),
    amounts: Sequence[int] | None = None,
) -> Instance:
    """Without the waste `removed`, and with that `added` last. Its distances are straight lines."""
    if unknown := set(removed) - set(instance.waste):
        raise OptionError(f"there is no waste {min(unknown)} to remove")
    weights = (1,) * len(added) if amounts is None else tuple(amounts)
    if len(weights) != len(added) or not all(
        0 <= amount <= instance.capacity for amount in weights
    ):
        raise OptionError(f"each added waste needs an amount from 0 to {instance.capacity}")
    kept = [START, *(w for w in instance.waste if w not in removed)]
    smaller = _with_places(instance, [*kept, *instance.collectors])
    if not added:
        return smaller
    if smaller.points is None:
        raise OptionError("this floor has no coordinates, so give a new matrix instead")
    points = (
        *smaller.points[: len(kept)],
        *((x, y) for x, y in added),
        *smaller.points[len(kept) :],
    )
    old = [*range(len(kept)), *[None] * len(added), *smaller.collectors]
    new = {number: k for k, number in enumerate(old)}
    matrix = smaller.matrix and tuple(
        tuple(
            math.dist(points[a], points[b]) if i is None or j is None else smaller.distance(i, j)
            for b, j in enumerate(old)
        )
        for a, i in enumerate(old)
    )
    return replace(
        smaller, amounts=smaller.amounts + weights, points=points, matrix=matrix,
        forbidden_turns=frozenset((new[a], new[b], new[c]) for a, b, c in smaller.forbidden_turns),
        barred_first=frozenset(new[place] for place in smaller.barred_first),
    )  # fmt: skip


def _with_places(instance: Instance, places: Sequence[int]) -> Instance:
    """The first is the start, and the collectors are last. A collector may be the start too."""
    numbers = defaultdict(list)
    for number, place in enumerate(places):
        numbers[place].append(number)
    return replace(
        instance,
        amounts=tuple(instance.amount(w) for w in places[1 : -instance.collector_count]),
        points=instance.points and tuple(instance.points[place] for place in places),
        matrix=instance.matrix
        and tuple(tuple(instance.distance(a, b) for b in places) for a in places),
        forbidden_turns=frozenset(
            (a, b, c)
            for old in instance.forbidden_turns
            for a, b, c in itertools.product(*(numbers[p] for p in old))
        ),
        barred_first=frozenset(
            number for place in instance.barred_first for number in numbers[place]
        ),
    )


def carry_over(old: Instance, route: Sequence[int], new: Instance) -> list[int]:
    """The route in the new floor's numbers. Waste is known by its position, or else by number."""
    positions = old.points is not None and new.points is not None

    def identity(instance: Instance, waste: int) -> object:
        return instance.points[waste] if positions and instance.points else waste

    unmatched = defaultdict(list)
    for waste in new.waste:
        unmatched[identity(new, waste)].append(waste)
    carried = [START]
    for place in reversed(route[1:]):  # of waste at one position, the last is still there
        if place not in old.waste:
            carried.append(new.collectors[0])
        elif unmatched[identity(old, place)]:
            carried.append(unmatched[identity(old, place)].pop())
    # Collectors before the first waste may lie behind the robot, so it dumps only if it must.
    ahead = list(itertools.dropwhile(lambda place: place not in new.waste, carried[:0:-1]))
    first_trip = itertools.takewhile(lambda place: place in new.waste, ahead)
    overfull = new.load + sum(map(new.amount, first_trip)) > new.capacity
    return [START, *new.collectors[: overfull and new.load > 0], *ahead]
