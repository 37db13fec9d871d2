"""What rows imply about the bounds of their columns, in exact arithmetic."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping, Sequence

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.rows.program import Row

_MOST_FAILURES = 200


class _Exhausted(Exception):
    pass


class Bounds:
    """Its work is counted in terms read, since narrowing can take a step for each value."""

    def __init__(self, lows: Sequence[int], highs: Sequence[int], rows: Sequence[Row]) -> None:
        self.lows, self.highs, self._rows = list(lows), list(highs), rows
        self._rows_of: list[list[int]] = [[] for _ in lows]
        for number, row in enumerate(rows):
            for k in row.columns:
                self._rows_of[k].append(number)
        self._terms = sum(map(len, self._rows_of))
        self._trail: list[tuple[int, int, int]] = []
        self._work = 0

    def narrow(self, passes: int) -> bool:
        """As far as this many readings of all rows take it. False if the rows have no solution."""
        self._work = passes * self._terms
        try:
            return self._propagate(range(len(self._rows)))
        except _Exhausted:
            return True

    def completion(self, given: Mapping[int, int], deadline: Deadline) -> list[int] | None:
        """A solution with these values, if a short search finds one. It changes no bound."""
        self._work = 200 * self._terms + 100_000
        try:
            if any(not self.lows[k] <= value <= self.highs[k] for k, value in given.items()):
                return None
            for k, value in given.items():
                self._set(k, value, value)
            return self._search(deadline) if self._propagate(range(len(self._rows))) else None
        except _Exhausted:
            return None
        finally:
            self._undo(0)

    def _search(self, deadline: Deadline) -> list[int] | None:
        """Choices come first. Times and loads then take their least values, which fit together."""
        lows, highs = self.lows, self.highs
        order = [k for k, low in enumerate(lows) if low < highs[k]]
        order.sort(key=lambda k: (lows[k], highs[k]) != (0, 1))
        others: list[tuple[int, int, int, int]] = []  # a place, the trail's length, other bounds
        place = failures = 0
        while place < len(order):
            low, high = lows[k := order[place]], highs[k]
            if low == high:
                place += 1
                continue
            value, rest = (1, (0, 0)) if (low, high) == (0, 1) else (low, (low + 1, high))
            others.append((place, len(self._trail), *rest))
            self._set(k, value, value)
            while not self._propagate(self._rows_of[order[place]]):
                failures += 1
                if not others or failures > _MOST_FAILURES:
                    return None
                place, length, low, high = others.pop()
                self._undo(length)
                self._set(order[place], low, high)
            if deadline.passed():
                return None
        return list(lows)

    def _set(self, k: int, low: int, high: int) -> None:
        self._trail.append((k, self.lows[k], self.highs[k]))
        self.lows[k], self.highs[k] = low, high

    def _undo(self, length: int) -> None:
        while len(self._trail) > length:
            k, self.lows[k], self.highs[k] = self._trail.pop()

    def _propagate(self, first: Iterable[int]) -> bool:
        lows, highs = self.lows, self.highs
        queue = deque(first)
        waiting = set(queue)
        while queue:
            waiting.remove(number := queue.popleft())
            columns, weights, is_equation, bound = self._rows[number]
            self._work -= len(columns)
            if self._work < 0:
                raise _Exhausted
            least = spread = widest = 0
            for k, weight in zip(columns, weights, strict=True):
                least += weight * (lows[k] if weight > 0 else highs[k])
                if width := abs(weight) * (highs[k] - lows[k]):
                    spread += width
                    widest = width if width > widest else widest
            # How far the sum may rise from its least, and fall from its most.
            rise = bound - least
            fall = spread - rise if is_equation else spread
            if rise < 0 or fall < 0:
                return False
            if widest <= rise and widest <= fall:
                continue
            for k, weight in zip(columns, weights, strict=True):
                low, high = lows[k], highs[k]
                up, down = (rise, fall) if weight > 0 else (fall, rise)
                top, bottom = low + up // abs(weight), high - down // abs(weight)
                if top < high or bottom > low:
                    if bottom > top:
                        return False
                    self._set(k, max(low, bottom), min(high, top))
                    for other in self._rows_of[k]:
                        if other not in waiting and (is_equation or other != number):
                            waiting.add(other)
                            queue.append(other)
        return True
