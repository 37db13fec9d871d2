"""Tasks that share a resource, by the parts of them that are certain (Lahrichi, 1982)."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.propagators.tasks import Tasks

if not cython.compiled:
    from cparena.backends.native.propagators.tasks import sort_by


class TimeTable(Tasks):
    """An active task surely runs from its latest start to its earliest end. None lasts 0."""

    def __init__(
        self,
        store: Store,
        tasks: Sequence[tuple[int, int, int, int, int, int]],
        demands: Sequence[int],
        capacity: int,
    ) -> None:
        super().__init__(store, tasks, [*demands, capacity])
        self.demands = integers(demands)
        self.capacity = capacity
        # Event 2i is where the certain part of task i begins, and 2i + 1 where it ends.
        self.orders = integers([*range(2 * len(tasks))] * 2)
        self.event_times = zeros(2 * len(tasks))
        self.own_heights = zeros(len(tasks))
        # The profile: `heights[k]` from `times[k]` to the next.
        self.times = zeros(2 * len(tasks))
        self.heights = zeros(2 * len(tasks))
        self.steps = 0

    def certain_demand(self, i: int) -> int:
        is_certain = self.is_active[i] != 0 and self.latest_start[i] < self.earliest_end[i]
        return self.store.low[self.demands[i]] if is_certain else 0

    def apply_rules(self) -> bool:
        peak = self.build_profile()
        if peak > self.store.low[self.capacity]:
            self.again = True  # the capacity may also be a demand, a start or a length
            if self.store.learns:
                peak = self.give_peak(peak)
        if not self.store.at_least(self.capacity, peak):
            return False
        for i in range(self.count):
            if self.is_possible[i] and not self.avoid_peaks(i):
                return False
        return True

    def build_profile(self) -> int:
        """Gives its peak."""
        for i in range(self.count):
            self.event_times[2 * i] = self.latest_start[i]
            self.event_times[2 * i + 1] = self.earliest_end[i]
            self.own_heights[i] = self.certain_demand(i)
        first = 2 * self.count if self.mirrored else 0
        sort_by(self.orders, first, first + 2 * self.count, self.event_times)
        self.steps = 0
        height = 0
        for k in range(first, first + 2 * self.count):
            event = self.orders[k]
            if demand := self.own_heights[event >> 1]:
                height += -demand if event & 1 else demand
                if not self.steps or self.times[self.steps - 1] < self.event_times[event]:
                    self.steps += 1
                self.times[self.steps - 1] = self.event_times[event]
                self.heights[self.steps - 1] = height
        peak = 0
        for k in range(self.steps):
            peak = max(peak, self.heights[k])
        return peak

    def avoid_peaks(self, i: int) -> bool:
        """Start after each stretch in which the others leave too little."""
        room = self.store.high[self.capacity] - self.store.low[self.demands[i]]
        if room < 0:
            if self.store.learns:
                self.open_task(i)
            return self.drop(i)
        if self.latest_start[i] == self.earliest_start[i] and self.own_heights[i]:
            return True  # it is part of the profile, which fits
        start = self.earliest_start[i]
        for k in range(self.steps - 1):
            end = max(start + max(self.length[i], 1), self.earliest_end[i])
            if self.times[k] >= end:
                break
            is_own = self.latest_start[i] <= self.times[k] < self.earliest_end[i]
            if (
                self.heights[k] - (self.own_heights[i] if is_own else 0) > room
                and self.times[k + 1] > start
            ):
                if self.store.learns:
                    self.give_step(
                        i, start, min(end, self.times[k + 1]) - 1, self.times[k + 1], room
                    )
                    if self.is_active[i] and not self.start_from(i, self.times[k + 1]):
                        return False
                start = self.times[k + 1]
        return self.start_from(i, start)

    def open_task(self, i: int) -> None:
        self.open_reason()
        self.need_active(i)
        self.past.need_low(self.demands[i], self.store.low[self.demands[i]])
        self.past.need_high(self.capacity, self.store.high[self.capacity])

    def give_step(self, i: int, start: int, first: int, end: int, room: int) -> None:
        """Task i ends after `first`, and others leave too little from then to `end`.

        Mostly that is one point in time (Schutt et al., 2011). The steps of a task that may be
        absent add up to one reason.
        """
        if self.is_active[i] or start == self.earliest_start[i]:
            self.open_task(i)
        if self.earliest_end[i] > first:
            self.need_end_from(i, first + 1)
        elif self.is_active[i] or start == self.earliest_start[i]:
            self.need_start_from(i, first + 1 - max(self.length[i], 1))
        self.need_load(i, first, end, room + 1)

    def give_peak(self, peak: int) -> int:
        """Gives as much of it as counts."""
        k = 0
        while self.heights[k] < peak:
            k += 1
        peak = min(peak, self.store.high[self.capacity] + 1)
        middle = (self.times[k] + self.times[k + 1]) >> 1
        self.open_reason()
        self.need_load(-1, middle, middle + 1, peak)
        return peak

    def need_load(self, spared: int, first: int, end: int, load: int) -> None:
        """Enough of the tasks that run all through that time to take this much."""
        surplus = -load
        for j in range(self.count):
            if j != spared and self.latest_start[j] <= first and self.earliest_end[j] >= end:
                surplus += self.own_heights[j]
        for j in range(self.count):
            if j != spared and self.latest_start[j] <= first and self.earliest_end[j] >= end:
                if self.own_heights[j] <= surplus:
                    surplus -= self.own_heights[j]
                else:
                    self.past.need_value(self.flags[j], self.truths[j])
                    self.past.need_low(self.demands[j], self.own_heights[j])
                    self.need_start_by(j, first)
                    self.need_end_from(j, end)
