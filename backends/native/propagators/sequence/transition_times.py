"""TransitionTimes on a sequence: section 5.1 of Thomas, Kameugne and Schaus (2020)."""

from array import array
from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.kernel.events import SLOW
from cparena.backends.native.propagators.sequence.domain import (
    ON_EXCLUDE,
    ON_INSERT,
    ON_REQUIRE,
    SequenceDomain,
)
from cparena.backends.native.propagators.sequence.filter import SequenceFilter

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, bit

    # What the last run saw.
    _PROGRESS, _TIGHTNESS, _SEEN_SIZE = range(3)
    # An entry of the cache: for Ω, the latest feasible time and the earliest infeasible one.
    _STAMP, _KEY, _REST, _LATEST, _TOO_LATE, _ENTRY_SIZE = range(6)

_MOST_TO_REACH = 60  # Ω is one word; leaving elements out of it only weakens the check
_CACHE_SIZE = 1021


class TimeWindows(SequenceFilter):
    """Filters with shortest times, which obey the triangle inequality, until it is bound."""

    def __init__(
        self,
        domain: SequenceDomain,
        starts: Sequence[int],
        durations: Sequence[int],
        direct: "array[int]",
        shortest: "array[int]",
        options: tuple[int, int, bool],
    ) -> None:
        """`options` are the depth and threshold of Algorithm 2, and whether to cache."""
        events = [ON_INSERT, ON_REQUIRE, ON_EXCLUDE]
        super().__init__(domain, events, dict.fromkeys([*starts, *durations]), SLOW)
        self.starts = integers(starts)
        self.durations = integers(durations)
        self.direct = direct
        self.shortest = shortest
        self.times = shortest
        self.width = domain.ends + 1
        self.depth, self.threshold, self.caches = options
        self.seen = self.store.allocate(_SEEN_SIZE)
        self.departures = zeros(self.width + 1)  # by rank: the earliest, and the latest arrival
        self.deadlines = zeros(self.width + 1)
        self.gaps = 0
        self.to_reach = zeros(_MOST_TO_REACH + 1)
        self.reach_count = 0
        self.candidate = -1
        self.cache = zeros(_ENTRY_SIZE * _CACHE_SIZE)
        self.stamp = 0

    def propagate(self) -> bool:
        domain = self.domain
        domain.follow_flags()
        # Starts are shared with other sequences, so most wake-ups change nothing here.
        unchanged = self.store.cells[self.seen + _PROGRESS] == self.progress()
        if unchanged and self.store.cells[self.seen + _TIGHTNESS] == self.tightness():
            return True
        self.gaps = domain.list_members()
        self.spend(self.gaps * domain.open_count())
        self.times = self.direct if domain.trusts_triangle or domain.is_bound() else self.shortest
        if not self.update_time_windows():
            return False
        self.store.write(self.seen + _PROGRESS, self.progress())
        self.store.write(self.seen + _TIGHTNESS, self.tightness())
        undecided = domain.open_count()
        if not self.update_insertions() or not self.filter_by_paths():
            return False
        self.again = domain.open_count() < undecided and domain.is_bound()
        return True

    def progress(self) -> int:
        return self.width - self.domain.open_count() + self.domain.required_count()

    def tightness(self) -> int:
        """A sum that rises whenever a bound that matters here moves."""
        store = self.store
        total = 0
        for k in range(self.domain.required_count() + self.domain.possible_count()):
            e = self.domain.elements[k]
            total += store.low[self.starts[e]] - store.high[self.starts[e]] + self.duration(e)
        return total

    def earliest(self, e: int) -> int:
        return self.store.low[self.starts[e]]

    def latest(self, e: int) -> int:
        return self.store.high[self.starts[e]]

    def duration(self, e: int) -> int:
        return self.store.low[self.durations[e]]

    def earliest_end(self, e: int) -> int:
        return self.earliest(e) + self.duration(e)

    def travel(self, a: int, b: int) -> int:
        return self.times[a * self.width + b]

    def update_time_windows(self) -> bool:
        store = self.store
        domain = self.domain
        self.departures[0] = -INFINITE
        self.deadlines[self.gaps] = INFINITE
        for rank in range(1, self.gaps):
            e = domain.order[rank]
            arrival = self.departures[rank - 1] + self.travel(domain.order[rank - 1], e)
            if arrival > self.earliest(e) and not store.at_least(self.starts[e], arrival):
                return False
            self.departures[rank] = self.earliest_end(e)
        for rank in range(self.gaps - 1, 0, -1):
            e = domain.order[rank]
            end = self.deadlines[rank + 1] - self.travel(e, domain.order[rank + 1])
            if end < self.latest(e) + store.high[self.durations[e]]:
                store.at_most(self.starts[e], end - self.duration(e))
                store.at_most(self.durations[e], end - self.earliest(e))
            self.deadlines[rank] = self.latest(e)
        return True

    def update_insertions(self) -> bool:
        domain = self.domain
        for k in range(domain.open_count() - 1, -1, -1):
            e = domain.open[k]
            earliest = self.earliest(e)
            latest = self.latest(e)
            duration = self.duration(e)
            fits = not domain.is_regular()
            for gap in range(self.gaps):
                p = domain.order[gap]
                if domain.has_pair(e, p):
                    start = max(self.departures[gap] + self.travel(p, e), earliest)
                    arrival = start + duration + self.travel(e, domain.order[gap + 1])
                    if start > latest or arrival > self.deadlines[gap + 1]:
                        domain.rule_out(e, p)
                    else:
                        fits = True
            if not fits and not domain.exclude(e):
                return False
        return True

    def filter_by_paths(self) -> bool:
        """Algorithm 2. Ω is kept in the order in which Algorithm 1 tries it."""
        domain = self.domain
        if domain.required_count() < self.gaps:
            return True  # Ω is empty, and the insertions have been tested one by one
        count = 0
        for k in range(domain.open_count()):
            e = domain.open[k]
            if domain.is_required(e) and count < _MOST_TO_REACH:
                place = count
                while place and self.earliest_end(self.to_reach[place - 1]) > self.earliest_end(e):
                    self.to_reach[place] = self.to_reach[place - 1]
                    place -= 1
                self.to_reach[place] = e
                count += 1
        self.stamp += 1
        self.reach_count = count
        self.candidate = -1
        if not self.feasible_path(domain.ends, 0, bit(count) - 1, -INFINITE, self.depth):
            return False
        if domain.possible_count() <= self.threshold:
            self.reach_count = count + 1
            for k in range(domain.open_count() - 1, -1, -1):
                e = domain.open[k]
                if not domain.is_required(e):
                    self.candidate = self.to_reach[count] = e
                    if not self.feasible_path(
                        domain.ends, 0, bit(count + 1) - 1, -INFINITE, self.depth
                    ):
                        domain.exclude(e)
        return True

    def feasible_path(self, last: int, gap: int, rest: int, time: int, depth: int) -> bool:
        """Algorithm 1: leaving `last` in this gap at `time`, can it still visit `rest`?"""
        if time + self.travel(last, self.domain.order[gap + 1]) > self.deadlines[gap + 1]:
            return False
        if not rest:
            return True
        if not self.caches:
            return self.extend_path(last, gap, rest, time, depth)
        candidate = self.candidate if rest & bit(self.reach_count - 1) else -1
        key = ((candidate + 1) * self.width + last) * self.width + gap
        entry = _ENTRY_SIZE * ((key * 31 + (rest >> 1) + (rest & 1) * 517) % _CACHE_SIZE)
        if self.is_cached(entry, key, rest):
            if time <= self.cache[entry + _LATEST]:
                return True
            if time >= self.cache[entry + _TOO_LATE]:
                return False
        feasible = self.extend_path(last, gap, rest, time, depth)
        if not self.is_cached(entry, key, rest):
            self.cache[entry + _STAMP] = self.stamp
            self.cache[entry + _KEY] = key
            self.cache[entry + _REST] = rest
            self.cache[entry + _LATEST] = -2 * INFINITE
            self.cache[entry + _TOO_LATE] = 2 * INFINITE
        self.cache[entry + (_LATEST if feasible else _TOO_LATE)] = time
        return feasible

    def is_cached(self, entry: int, key: int, rest: int) -> bool:
        fresh = self.cache[entry + _STAMP] == self.stamp
        return fresh and self.cache[entry + _KEY] == key and self.cache[entry + _REST] == rest

    def extend_path(self, last: int, gap: int, rest: int, time: int, depth: int) -> bool:
        domain = self.domain
        self.spend(self.reach_count)
        for k in range(self.reach_count):
            if rest & bit(k) and time + self.travel(last, self.to_reach[k]) > self.latest(
                self.to_reach[k]
            ):
                return False
        if depth <= 0:
            return True
        for k in range(self.reach_count):
            e = self.to_reach[k]
            if rest & bit(k) and domain.may_follow(e, domain.order[gap]):
                leaving = max(time + self.travel(last, e), self.earliest(e)) + self.duration(e)
                if self.feasible_path(e, gap, rest ^ bit(k), leaving, depth - 1):
                    return True
        if gap + 1 == self.gaps:
            return False
        e = domain.order[gap + 1]
        leaving = max(time + self.travel(last, e), self.earliest(e)) + self.duration(e)
        return self.feasible_path(e, gap + 1, rest, leaving, depth)
