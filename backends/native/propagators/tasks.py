"""What the scheduling propagators share: the tasks' windows, read in either direction of time."""

from array import array
from collections.abc import Sequence

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.kernel.events import ON_BOUNDS, SLOW
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store


class Tasks(Propagator):
    """Each rule is written for one direction of time, and runs again on its mirror image.

    The end of a task is its variable in `ends` plus its `offset`: with a fixed length, the start
    serves for both. A task that may be absent keeps its window, and is dropped if that would empty.
    """

    def __init__(
        self,
        store: Store,
        tasks: Sequence[tuple[int, int, int, int, int, int]],
        others: Sequence[int],
    ) -> None:
        """Each task is (start, length, end, offset, flag, the flag's value if it is active)."""
        starts, lengths, ends, offsets, flags, truths = zip(*tasks)  # noqa: B905
        super().__init__(
            store, dict.fromkeys([*starts, *lengths, *ends, *flags, *others]), ON_BOUNDS, SLOW
        )
        self.count = len(tasks)
        self.starts = integers(starts)
        self.lengths = integers(lengths)
        self.ends = integers(ends)
        self.offsets = integers(offsets)
        self.flags = integers(flags)
        self.truths = integers(truths)
        self.mirrored = False
        self.earliest_start = zeros(self.count)
        self.latest_start = zeros(self.count)
        self.earliest_end = zeros(self.count)
        self.latest_end = zeros(self.count)
        self.length = zeros(self.count)
        self.is_active = zeros(self.count)
        self.is_possible = zeros(self.count)

    def propagate(self) -> bool:
        self.spend(self.count * min(self.count + 30, 200))
        self.read_windows(False)
        if not self.apply_rules():
            return False
        self.read_windows(True)
        return self.apply_rules()

    def apply_rules(self) -> bool:
        raise NotImplementedError

    def read_windows(self, mirrored: bool) -> None:
        store = self.store
        self.mirrored = mirrored
        for i in range(self.count):
            start, end, offset = self.starts[i], self.ends[i], self.offsets[i]
            if mirrored:
                self.earliest_start[i] = -store.high[end] - offset
                self.latest_start[i] = -store.low[end] - offset
                self.earliest_end[i] = -store.high[start]
                self.latest_end[i] = -store.low[start]
            else:
                self.earliest_start[i] = store.low[start]
                self.latest_start[i] = store.high[start]
                self.earliest_end[i] = store.low[end] + offset
                self.latest_end[i] = store.high[end] + offset
            self.length[i] = store.low[self.lengths[i]]
            self.is_possible[i] = store.contains(self.flags[i], self.truths[i])
            self.is_active[i] = self.is_possible[i] and store.size[self.flags[i]] == 1

    def need_active(self, i: int) -> None:
        """With its least length. A task that may still be absent is the one that gets dropped."""
        if self.is_active[i]:
            self.past.need_value(self.flags[i], self.truths[i])
        self.past.need_low(self.lengths[i], self.length[i])

    def need_start_from(self, i: int, time: int) -> None:
        if self.mirrored:
            self.past.need_high(self.ends[i], -time - self.offsets[i])
        else:
            self.past.need_low(self.starts[i], time)

    def need_start_by(self, i: int, time: int) -> None:
        if self.mirrored:
            self.past.need_low(self.ends[i], -time - self.offsets[i])
        else:
            self.past.need_high(self.starts[i], time)

    def need_end_from(self, i: int, time: int) -> None:
        if self.mirrored:
            self.past.need_high(self.starts[i], -time)
        else:
            self.past.need_low(self.ends[i], time - self.offsets[i])

    def need_end_by(self, i: int, time: int) -> None:
        if self.mirrored:
            self.past.need_low(self.starts[i], -time)
        else:
            self.past.need_high(self.ends[i], time - self.offsets[i])

    def moves_start(self, i: int, time: int) -> bool:
        """Whether `start_from` would change anything, and so wants a reason."""
        return time > (self.earliest_start[i] if self.is_active[i] else self.latest_start[i])

    def drop(self, i: int) -> bool:
        self.again = True
        return self.store.remove(self.flags[i], self.truths[i])

    def start_from(self, i: int, time: int) -> bool:
        if time > self.latest_start[i]:
            if self.store.learns:
                self.need_start_by(i, time - 1)
            return self.drop(i)
        if time <= self.earliest_start[i] or not self.is_active[i]:
            return True
        self.again = True
        if self.mirrored:
            return self.store.at_most(self.ends[i], -time - self.offsets[i])
        return self.store.at_least(self.starts[i], time)

    def end_by(self, i: int, time: int) -> bool:
        if time < self.earliest_end[i]:
            if self.store.learns:
                self.need_end_from(i, time + 1)
            return self.drop(i)
        if time >= self.latest_end[i] or not self.is_active[i]:
            return True
        self.again = True
        if self.mirrored:
            return self.store.at_least(self.starts[i], -time)
        return self.store.at_most(self.ends[i], time - self.offsets[i])


def sort_by(order: "array[int]", first: int, last: int, keys: "array[int]") -> None:
    """By insertion, since the order of the last run is nearly right."""
    for k in range(first + 1, last):
        item = order[k]
        place = k
        while place > first and keys[order[place - 1]] > keys[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
