"""The option `progress`: a line on standard error for each gain of a long solve."""

from __future__ import annotations

import sys

from cparena.backends.solving.backend import Task

_PAUSE = 0.5  # seconds between two lines; what comes sooner waits, and may be overtaken


class Progress:
    """Numbers are in the model's own terms, and a solution shows only once it is checked."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._waiting: tuple[float, int | None, int | None, str] | None = None
        self._noted: tuple[int | None, int | None] = (None, None)
        self._printed_best: int | None = None
        self._next_line = 0.0
        self._print("seconds", "objective", "bound", "found by")

    def note(self, bound: int | None, finder: str) -> None:
        task = self._task
        if task.best is not None and bound is not None:
            bound = min(bound, task.best)
        if (task.best, bound) != self._noted and not task.fixed:
            if self._waiting and task.best == self._noted[0] != self._printed_best:
                finder = self._waiting[-1]  # a solution matters more than a bound
            self._noted = task.best, bound
            self._waiting = (task.deadline.elapsed, *self._noted, finder)
        if task.deadline.elapsed >= self._next_line:
            self.flush()

    def flush(self) -> None:
        if self._waiting is not None:
            (seconds, *costs, finder), self._waiting = self._waiting, None
            self._printed_best = costs[0]
            shown = ("" if cost is None else self._task.in_models_terms(cost) for cost in costs)
            self._print(f"{seconds:.2f}", *shown, finder)
            self._next_line = self._task.deadline.elapsed + _PAUSE

    def _print(self, *cells: object) -> None:
        print("{:>9} {:>14} {:>14}  {}".format(*cells), file=sys.stderr, flush=True)
