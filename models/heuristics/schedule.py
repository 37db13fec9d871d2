"""What all annealing shares: how far a search has come, and when it reports."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from time import monotonic
from typing import Protocol

from cparena.backends import OptionError
from cparena.models.problem import Budget

_REPORTING_SHARE = 0.03  # of the time, since each report is checked in Python


class Counting(Protocol):
    @property
    def iterations(self) -> int: ...
    @property
    def improvements(self) -> int: ...


def between(first: float, last: float, progress: float) -> float:
    """Geometric, as a temperature falls."""
    return float(first * (last / first) ** progress)


class Schedule:
    """With `iterations`, progress follows their count alone, so that a seed fixes the result.

    Without, it follows the time limit, but a small instance ends after `enough` of them.
    """

    def __init__(
        self, search: Counting, budget: Budget, iterations: int | None, enough: int
    ) -> None:
        if iterations is not None and iterations < 0:
            raise OptionError(f"iterations must be 0 or more, not {iterations}")
        self.search, self.budget = search, budget
        self.most = enough if iterations is None else iterations
        self._started = self._next_report = monotonic()
        self._duration = budget.deadline.remaining if iterations is None else math.inf
        self._reported, self._reporting = 0, 0.0

    @property
    def progress(self) -> float:
        """From 0 to 1. It is 1 once only the last report still fits into the time."""
        now = monotonic()
        if self.search.iterations >= self.most or now + self._reporting >= self.budget.deadline.end:
            return 1
        return max(self.search.iterations / self.most, (now - self._started) / self._duration)

    def batch(self, size: int) -> int:
        return max(min(size, self.most - self.search.iterations), 0)

    def follow(
        self, step: Callable[[float], object], is_done: Callable[[], bool]
    ) -> Iterator[None]:
        """Calls `step` with the progress, and yields when a better solution is to be reported."""
        interrupted = False
        while True:
            now, progress = monotonic(), self.progress
            done = interrupted or progress >= 1 or is_done()
            self.budget.statistics["iterations"] = self.search.iterations
            if self.search.improvements > self._reported and (done or now >= self._next_report):
                self._reported = self.search.improvements
                yield
                self._reporting = monotonic() - now
                self._next_report = now + self._reporting / _REPORTING_SHARE
            if interrupted:
                raise KeyboardInterrupt
            if done:
                return
            try:
                step(progress)
            except KeyboardInterrupt:
                interrupted = True
