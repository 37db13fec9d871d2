"""The robot on the ruin-and-recreate core."""

from __future__ import annotations

import random
from array import array
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from backends import Deadline, OptionError
from models.heuristics.running import anneal, insert_greedily, nearest
from models.heuristics.tuning import Tuning
from models.problem import Budget, Solution
from models.robot.instance import Instance
from models.robot.metrics import geographical_position
from models.robot.plan import WastePlan

_WARM = 0.3  # the heat of a search from a given route, most of which is still good
_MOST_EXACT = 400  # places; past this, TSPLIB's rounding is left to the checker
_NEIGHBOURS = 20
_ITERATIONS_A_SECOND = 100_000  # roughly


class Floor:
    """The distances, each waste's neighbours, and the lengths that set the search's scale."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.instance = instance
        places = range(instance.collectors.stop)
        self.matrix, self.points = np.zeros((0, 0)), np.zeros((0, 3))
        if instance.matrix is not None:
            self.matrix = np.array(instance.matrix, float)
        elif len(places) <= _MOST_EXACT:
            self.matrix = np.array(
                [[instance.distance(a, b) for b in places] for a in places], float
            )
        else:
            self.points = _in_space(instance)
        count = len(instance.waste)
        self.neighbours = nearest(
            count, _NEIGHBOURS, lambda rows: self._between(rows, slice(count)), deadline
        )
        self.remoteness = self._between(slice(count), slice(count, None)).min(axis=1).tolist()

    def _between(self, rows: slice, columns: slice) -> NDArray[np.float64]:
        """Among the places after the start."""
        if self.matrix.size:
            return self.matrix[1:, 1:][rows, columns].copy()
        tails, heads = self.points[1:][rows], self.points[1:][columns]
        squares: NDArray[np.float64] = (
            (tails**2).sum(1)[:, None] + (heads**2).sum(1) - 2 * tails @ heads.T
        )
        np.sqrt(np.maximum(squares, 0, out=squares), out=squares)
        return squares

    def empty_plan(self, seed: int) -> WastePlan:
        matrix, points = (array("d", table.tobytes()) for table in (self.matrix, self.points))
        turn_cost = 10 * float(self.matrix.max(initial=0) + np.abs(self.points).max(initial=0)) + 1
        return WastePlan(self.instance, matrix, points, self.neighbours, turn_cost, seed)

    def spacing(self) -> float:
        """The usual distance from waste to some that is near it."""
        count = len(self.instance.waste)
        degree = len(self.neighbours) // max(count, 1)
        near = (slice(k, k + 1) for k in self.neighbours[min(degree - 1, 4) :: max(degree, 1)])
        gaps = [
            self._between(slice(k, k + 1), other)[0, 0]
            for k, other in zip(range(200), near, strict=False)
        ]
        return float(np.median(gaps) or max(*gaps, *self.remoteness, 1e-300)) if gaps else 1


def _in_space(instance: Instance) -> NDArray[np.float64]:
    """Centred points, whose distances rise with the instance's."""
    assert instance.points is not None
    if instance.metric == "GEO":
        east, north = np.radians([geographical_position(point) for point in instance.points]).T
        points = np.stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], 1
        )
    else:
        points = np.pad(np.array(instance.points, float), ((0, 0), (0, 1)))
    centred: NDArray[np.float64] = points - points.mean(0)
    return centred


def _trials(waste: int, seconds: float, iterations: int | None) -> int:
    """The order of the collectors freezes early in a cooling, so several try their luck."""
    affordable = _ITERATIONS_A_SECOND * seconds if iterations is None else iterations
    trials = int(min(affordable / (3 * max(waste, 30) ** 2), 40))
    return trials if trials >= 4 else 0


def improve(
    budget: Budget,
    instance: Instance,
    route: Sequence[int],
    heat: float,
    iterations: int | None,
    debug: bool,
) -> Iterator[list[int]]:
    """Ever shorter routes, from the order of `route`, with the waste that it lacks put in."""
    floor = Floor(instance, budget.deadline)
    plan, missing = floor.empty_plan(budget.seed), list(range(len(instance.waste)))
    plan.follow(route)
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
