"""Drives ruin and recreate: the first plan, and the cooling."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cparena.backends import Deadline
from cparena.backends.native.kernel.bits import INFINITE_REAL
from cparena.models.heuristics.annealer import Annealer
from cparena.models.heuristics.plan import Plan
from cparena.models.heuristics.schedule import Schedule
from cparena.models.heuristics.tuning import Tuning
from cparena.models.problem import Budget

_BATCH = 32  # iterations at one temperature
_MOST_FOR_BATCHES = 20_000  # requests; past this, one iteration can take a good part of a second
_BLOCK = 4_000_000  # distances held at a time


def nearest(
    count: int, degree: int, distances: Callable[[slice], NDArray[np.float64]], deadline: Deadline
) -> array[int]:
    """For each stop, itself and then the nearest others. `distances(rows)` is a new array."""
    degree, step, found = min(degree, count), _BLOCK // max(count, 1) + 1, array("q")
    for first in range(0, count, step):
        deadline.check()
        block = distances(slice(first, min(first + step, count)))
        np.fill_diagonal(block[:, first:], -np.inf)
        closest = np.argpartition(block, degree - 1, axis=1)[:, :degree]
        order = np.take_along_axis(block, closest, 1).argsort(axis=1, kind="stable")
        found.frombytes(np.take_along_axis(closest, order, 1).astype(np.int64).tobytes())
    return found


def insert_greedily(plan: Plan, requests: Iterable[int], deadline: Deadline) -> None:
    for request in requests:
        deadline.check()
        if not plan.is_served(request) and plan.cheapest(request, INFINITE_REAL) < INFINITE_REAL:
            plan.insert(request)


def anneal(
    plan: Plan,
    neighbours: array[int],
    difficulty: Sequence[float],
    tuning: Tuning,
    budget: Budget,
    iterations: int | None,
    debug: bool,
) -> Iterator[None]:
    """Yields whenever the plan holds a new best solution."""
    hardest = max(difficulty, default=0) or 1
    annealer = Annealer(plan, neighbours, [3 * d / hardest for d in difficulty], tuning, debug)
    size, trying = plan.request_count, tuning.is_trying(0)
    enough = 4000 * size * (size if math.isfinite(budget.deadline.end) else min(size, 10))
    schedule = Schedule(annealer, budget, iterations, enough)

    def step(progress: float) -> None:
        nonlocal trying
        if trying and not (trying := tuning.is_trying(progress)):
            annealer.best.restore()
            annealer.current.store()
        batch = schedule.batch(_BATCH if size <= _MOST_FOR_BATCHES else 1)
        annealer.run(batch, tuning.temperature(progress))

    for _ in schedule.follow(step, lambda: not size or (plan.is_optional and not plan.left_out())):
        annealer.best.restore()
        yield
        annealer.current.restore()
