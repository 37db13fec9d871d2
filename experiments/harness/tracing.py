"""The solutions and bounds of a run over time."""

from __future__ import annotations

from typing import Any

from cparena.experiments.harness.spec import Point

_EVERY_BOUND = 200  # points; later bounds must lie further apart
_APART = 1.01  # as a ratio of times


class Trace:
    def __init__(self) -> None:
        self.objective: float | None = None
        self._bound: float | None = None
        self._points: list[Point] = []

    def add_solution(self, seconds: float, objective: float | None) -> None:
        self.objective = objective
        self._points.append(Point(seconds, objective, None if objective is None else self._bound))

    def add_bound(self, seconds: float, bound: float) -> None:
        points, self._bound = self._points, bound
        is_crowded = len(points) > _EVERY_BOUND and seconds < _APART * points[-2].seconds
        if is_crowded and points[-1].objective is None:
            points.pop()
        points.append(Point(seconds, None, bound))

    def finished(self, columns: dict[str, Any]) -> list[Point]:
        """No bound of it is tighter than the row's, which is held against the other runs.

        A run that was killed gets its last bound for the row.
        """
        if "bound" not in columns and columns["status"] in ("feasible", "unknown", "memory"):
            columns["bound"] = self._bound
        if (last := columns.get("bound")) is None:
            solutions = (p for p in self._points if p.objective is not None or p.bound is None)
            return [point._replace(bound=None) for point in solutions]
        if last != self._bound:
            self.add_bound(columns["seconds"], last)
        weaker = max if columns["sense"] == "max" else min
        return [
            p if p.bound is None else p._replace(bound=weaker(p.bound, last)) for p in self._points
        ]
