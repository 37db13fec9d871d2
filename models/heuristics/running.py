"""Drives the annealer: the first plan, the cooling, and when to report."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from time import monotonic

import numpy as np
from numpy.typing import NDArray

from backends import Deadline, OptionError
from backends.native.bits import INFINITE_REAL
from models.heuristics.annealer import Annealer
from models.heuristics.plan import Plan
from models.heuristics.tuning import Tuning
from models.problem import Budget

_REPORTING_SHARE = 0.03  # of the time, since each report is checked in Python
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
    """Yields whenever the plan holds a new best solution.

    With `iterations`, the cooling follows their count alone, so a seed fixes the result. Without,
    it follows the time limit, but a small instance ends once more iterations would be idle.
    """
    if iterations is not None and iterations < 0:
        raise OptionError(f"iterations must be 0 or more, not {iterations}")
    hardest = max(difficulty, default=0) or 1
    annealer = Annealer(plan, neighbours, [3 * d / hardest for d in difficulty], tuning, debug)
    deadline, size = budget.deadline, plan.request_count
    enough = 4000 * size * (size if math.isfinite(deadline.end) else min(size, 10))
    most = 0 if not size else enough if iterations is None else iterations
    started, duration = monotonic(), deadline.remaining if iterations is None else math.inf
    trying = tuning.is_trying(0)
    batch = _BATCH if size <= _MOST_FOR_BATCHES else 1
    reported, next_report, reporting, interrupted = 0, started, 0.0, False
    while True:
        now = monotonic()
        all_served = plan.is_optional and not plan.left_out()
        is_late = now + reporting >= deadline.end  # the last report must fit too
        done = interrupted or all_served or annealer.iterations >= most or is_late
        budget.statistics["iterations"] = annealer.iterations
        if annealer.improvements > reported and (done or now >= next_report):
            reported = annealer.improvements
            annealer.best.restore()
            yield
            annealer.current.restore()
            reporting = monotonic() - now
            next_report = now + reporting / _REPORTING_SHARE
        if interrupted:
            raise KeyboardInterrupt
        if done:
            return
        progress = max(annealer.iterations / most, (now - started) / duration)
        if trying and not (trying := tuning.is_trying(progress)):
            annealer.best.restore()
            annealer.current.store()
        try:
            annealer.run(min(batch, most - annealer.iterations), tuning.temperature(progress))
        except KeyboardInterrupt:
            interrupted = True
