"""Tasks that share a resource, by the parts of them that are certain (Lahrichi, 1982)."""

from collections.abc import Sequence

import cython

from backends.native.buffers import integers, zeros
from backends.native.propagators.tasks import Tasks
from backends.native.store import Store

if not cython.compiled:
    from backends.native.propagators.tasks import sort_by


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
        if not self.store.at_least(self.capacity, self.build_profile()):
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
            return self.drop(i)
        start = self.earliest_start[i]
        for k in range(self.steps - 1):
            if self.times[k] >= max(start + max(self.length[i], 1), self.earliest_end[i]):
                break
            is_own = self.latest_start[i] <= self.times[k] < self.earliest_end[i]
            if self.heights[k] - (self.own_heights[i] if is_own else 0) > room:
                start = max(start, self.times[k + 1])
        return self.start_from(i, start)
