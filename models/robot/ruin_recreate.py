"""The robot on the ruin-and-recreate core."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from cparena.backends import OptionError
from cparena.models.heuristics.running import anneal, insert_greedily
from cparena.models.heuristics.tuning import Tuning
from cparena.models.problem import Budget, Solution
from cparena.models.robot.curve import along_curve
from cparena.models.robot.floor import MOST_FOR_ALL_PAIRS, Floor
from cparena.models.robot.instance import Instance

_WARM = 0.3  # the heat of a search from a given route, most of which is still good
_ITERATIONS_A_SECOND = 100_000  # roughly
_MOST_TO_INSERT = 20_000  # waste; inserting them all one by one takes quadratic time


def _trials(waste: int, seconds: float, iterations: int | None) -> int:
    """The order of the collectors freezes early in a cooling, so several try their luck."""
    affordable = _ITERATIONS_A_SECOND * seconds if iterations is None else iterations
    trials = int(min(affordable / (3 * max(waste, 30) ** 2), 40))
    return trials if trials >= 4 else 0


def _turns_are_allowed(instance: Instance, route: Sequence[int]) -> bool:
    turns = zip(route, route[1:], route[2:], strict=False) if instance.forbidden_turns else ()
    return route[1] not in instance.barred_first and instance.forbidden_turns.isdisjoint(turns)


def improve(
    budget: Budget,
    instance: Instance,
    route: Sequence[int],
    heat: float,
    iterations: int | None,
    debug: bool,
) -> Iterator[list[int]]:
    """Ever shorter routes, from the order of `route`, with the waste that it lacks put in."""
    if not route and instance.matrix is None and len(instance.waste) > MOST_FOR_ALL_PAIRS:
        first = along_curve(instance, budget.deadline)
        if _turns_are_allowed(instance, first):
            yield first
        route = first if len(instance.waste) > _MOST_TO_INSERT else ()
    floor = Floor(instance, budget.deadline)
    plan, missing = floor.empty_plan(budget.seed), list(range(len(instance.waste)))
    plan.follow(route, budget.deadline.check)
    plan.tries_all = bool(route)
    if not route:
        random.Random(budget.seed).shuffle(missing)
    insert_greedily(plan, missing, budget.deadline)
    plan.tries_all = False
    spacing = floor.spacing()
    tuning = Tuning(
        (heat * 0.5 * spacing, heat * 0.03 * spacing),
        most_removed=20,
        longest_string=3,
        regret_rate=0.02,
        regroup_rate=0.3,
        trials=0 if route else _trials(len(missing), budget.deadline.remaining, iterations),
    )
    for _ in anneal(plan, floor.neighbours, floor.remoteness, tuning, budget, iterations, debug):
        yield plan.route()


def ruin_recreate(
    budget: Budget,
    instance: Instance,
    *,
    start: Sequence[int] = (),
    iterations: int | None = None,
    debug: bool = False,
) -> Iterator[Solution]:
    """`start` is a route to begin from. It may lack waste, or overload the robot."""
    visits = (
        [place for place in start if place in instance.waste]
        if isinstance(start, list | tuple)
        else None
    )
    if (
        visits is None
        or len(set(visits)) < len(visits)
        or any(type(p) is not int or not 0 <= p < instance.collectors.stop for p in start)
    ):
        raise OptionError("start must be a list of this instance's places, with no waste twice")
    # On a large floor there is no time to cool down from far.
    heat = min(1, (300 / max(len(instance.waste), 1)) ** 0.5)
    for route in improve(
        budget, instance, start, heat * (_WARM if start else 1), iterations, debug
    ):
        yield {"route": route}
