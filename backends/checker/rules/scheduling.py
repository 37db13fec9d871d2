"""Tasks that share a resource. Each rule is written for one direction of time, and runs in both."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cparena.backends.checker.domains import Domains
from cparena.backends.checker.rows import Rule


class Window(NamedTuple):
    earliest_start: int
    latest_start: int
    earliest_end: int
    latest_end: int
    length: int  # at least
    number: int

    def mirrored(self) -> Window:
        first, last, earliest, latest, length, number = self
        return Window(-latest, -earliest, -last, -first, length, number)


class Tasks(Rule):
    """A task is [start, length, end, offset, flag, truth], and counts if the flag is `truth`.

    It then lasts its length, and ends at the variable `end` plus the offset.
    """

    shortest = 0

    def __init__(self, tasks: Sequence[Sequence[int]], others: Sequence[int] = ()) -> None:
        super().__init__([*(task[k] for task in tasks for k in (0, 1, 2, 4)), *others])
        self.tasks = tasks

    def refutes(self, domains: Domains) -> bool:
        windows = list(self._windows(domains))
        if any(own.earliest_start > own.latest_start for own in windows):
            return True
        return self.is_overfull(domains, windows) or self.is_overfull(
            domains, [own.mirrored() for own in windows]
        )

    def is_overfull(self, domains: Domains, windows: list[Window]) -> bool:
        raise NotImplementedError

    def _windows(self, domains: Domains) -> Iterator[Window]:
        low, high = domains.low, domains.high
        for number, (start, length, end, offset, flag, truth) in enumerate(self.tasks):
            if low(flag) == truth == high(flag):
                least, most = max(low(length), self.shortest), high(length)
                earliest, latest = low(end) + offset, high(end) + offset
                first, last = max(low(start), earliest - most), min(high(start), latest - least)
                earliest, latest = max(earliest, first + least), min(latest, last + most)
                yield Window(first, last, earliest, latest, least, number)


def _completion(windows: list[Window]) -> float:
    """Before when these cannot all have ended. They are sorted by earliest start."""
    end = -float("inf")
    for own in windows:
        end = max(end, own.earliest_start) + own.length
    return max([end, *(own.earliest_end for own in windows)])


def _is_overloaded(windows: list[Window]) -> bool:
    return any(
        _completion([own for own in windows if own.latest_end <= deadline]) > deadline
        for deadline in {own.latest_end for own in windows}
    )


class NoOverlap(Tasks):
    """Of any two tasks, one ends before the other starts."""

    def is_overfull(self, domains: Domains, windows: list[Window]) -> bool:
        """A task that cannot come after all of some others ends before one of them starts."""
        windows.sort()
        first = set(domains.changed()[:1])
        for own in sorted(windows, key=lambda own: first.isdisjoint(self.tasks[own.number][:3])):
            others = [other for other in windows if other is not own]
            for time in sorted({other.latest_start for other in others}):
                if time >= own.latest_end:
                    break
                if _completion([o for o in others if o.latest_start <= time]) > own.latest_start:
                    earlier = own._replace(latest_end=time)
                    if own.earliest_end > time or _is_overloaded(sorted([*others, earlier])):
                        return True
                    break
        return _is_overloaded(windows)


class Cumulative(Tasks):
    """At any time, the demands of the running tasks fit the capacity. None is below 0."""

    shortest = 1

    def __init__(self, tasks: Sequence[Sequence[int]], demands: Sequence[int], capacity: int):
        super().__init__(tasks, [*demands, capacity])
        self.demands, self.capacity = demands, capacity

    def is_overfull(self, domains: Domains, windows: list[Window]) -> bool:
        """A task surely runs from its latest start to its earliest end. The rest must fit in."""
        capacity = domains.high(self.capacity)
        demands = [max(domains.low(self.demands[own.number]), 0) for own in windows]
        changes: dict[int, int] = {}
        for own, demand in zip(windows, demands, strict=True):
            if own.latest_start < own.earliest_end:
                changes[own.latest_start] = changes.get(own.latest_start, 0) + demand
                changes[own.earliest_end] = changes.get(own.earliest_end, 0) - demand
        times = sorted(changes)
        loads = list(itertools.accumulate(changes[time] for time in times))
        if max([0, *loads, *demands]) > capacity:
            return True
        for own, demand in zip(windows, demands, strict=True):
            start = own.earliest_start
            for begin, end, load in zip(times, times[1:], loads, strict=False):
                if begin >= max(start + own.length, own.earliest_end):
                    break
                is_counted = own.latest_start <= begin < own.earliest_end
                if end > start and not is_counted and load + demand > capacity:
                    start = end
            if start > own.latest_start:
                return True
        return False
