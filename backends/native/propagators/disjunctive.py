"""Tasks that run one at a time (Baptiste, Le Pape and Nuijten, 2001; Vilím, 2004)."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.propagators.tasks import Tasks

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE
    from cparena.backends.native.propagators.tasks import sort_by


class Disjunctive(Tasks):
    """Each rule takes quadratic time, and names a set of active tasks that forces its inference."""

    def __init__(self, store: Store, tasks: Sequence[tuple[int, int, int, int, int, int]]) -> None:
        super().__init__(store, tasks, [])
        self.orders = integers([*range(len(tasks))] * 2)  # by earliest start, in each direction
        self.first = 0
        self.completions = zeros(len(tasks))

    def apply_rules(self) -> bool:
        self.first = self.count if self.mirrored else 0
        sort_by(self.orders, self.first, self.first + self.count, self.earliest_start)
        for i in range(self.count):
            if self.is_possible[i] and not (self.follow_predecessors(i) and self.not_last(i)):
                return False
        for i in range(self.count):
            if self.is_active[i] and not self.find_edges(self.latest_end[i]):
                return False
        return True

    def starts_before(self, j: int, i: int, time: int) -> bool:
        return j != i and self.is_active[j] != 0 and self.latest_start[j] < time

    def follow_predecessors(self, i: int) -> bool:
        """Detectable precedences: a task that must start before i can end comes first."""
        end = latest = opening = -INFINITE
        last = 0
        for k in range(self.first, self.first + self.count):
            j = self.orders[k]
            if self.starts_before(j, i, self.earliest_end[i]):
                opening = self.earliest_start[j] if self.earliest_start[j] >= end else opening
                end = max(end, self.earliest_start[j]) + self.length[j]
                last = j if self.earliest_end[j] > latest else last
                latest = max(latest, self.earliest_end[j])
        if self.store.learns and self.moves_start(i, max(end, latest)):
            self.give_block(i, opening if end >= latest else INFINITE, self.earliest_end[i])
            self.need_end_from(i, self.earliest_end[i])
            if end < latest:
                self.need_active(last)
                self.need_start_by(last, self.earliest_end[i] - 1)
                self.need_end_from(last, latest)
        return self.start_from(i, max(end, latest))

    def not_last(self, i: int) -> bool:
        """If some tasks cannot all end before i starts, i ends before the last of them starts."""
        end = last_start = opening = -INFINITE
        for k in range(self.first, self.first + self.count):
            j = self.orders[k]
            if self.starts_before(j, i, self.latest_end[i]):
                opening = self.earliest_start[j] if self.earliest_start[j] >= end else opening
                end = max(end, self.earliest_start[j]) + self.length[j]
                last_start = max(last_start, self.latest_start[j])
        if end <= self.latest_start[i]:
            return True
        if self.store.learns:
            self.give_block(i, opening, last_start + 1)
            self.need_start_by(i, end - 1)
        return self.end_by(i, last_start)

    def give_block(self, i: int, opening: int, time: int) -> None:
        """The other tasks that start from the opening on, and before the time."""
        self.open_reason()
        self.need_active(i)
        for j in range(self.count):
            if self.starts_before(j, i, time) and self.earliest_start[j] >= opening:
                self.need_active(j)
                self.need_start_from(j, opening)
                self.need_start_by(j, time - 1)

    def give_due(self, opening: int, deadline: int) -> None:
        """The tasks that start from the opening on, and are due by the deadline."""
        self.open_reason()
        for j in range(self.count):
            if self.is_due(j, deadline) and self.earliest_start[j] >= opening:
                self.need_active(j)
                self.need_start_from(j, self.earliest_start[j])
                self.need_end_by(j, deadline)

    def is_due(self, i: int, deadline: int) -> bool:
        return self.is_active[i] != 0 and self.latest_end[i] <= deadline

    def find_edges(self, deadline: int) -> bool:
        """A task that does not fit among those due by the deadline comes after them."""
        work = 0
        completion = opening = -INFINITE
        for k in range(self.first + self.count - 1, self.first - 1, -1):
            i = self.orders[k]
            if self.is_due(i, deadline):
                work += self.length[i]
                if self.earliest_start[i] + work > completion:
                    opening = self.earliest_start[i]
                    completion = opening + work
            self.completions[i] = completion  # of the due tasks that start no sooner
        if completion > deadline:
            if self.store.learns:
                self.give_due(opening, deadline)
            return False
        earlier = (
            earlier_opening
        ) = -INFINITE  # the completion of sets that begin before the task at hand
        for k in range(self.first, self.first + self.count):
            i = self.orders[k]
            if self.is_due(i, deadline):
                if self.earliest_start[i] + work > earlier:
                    earlier_opening = self.earliest_start[i]
                    earlier = earlier_opening + work
                work -= self.length[i]
            elif self.is_possible[i]:
                start = -INFINITE
                first = self.earliest_start[i]
                if earlier + self.length[i] > deadline:
                    start = completion
                    first = earlier_opening
                elif self.earliest_start[i] + work + self.length[i] > deadline:
                    start = self.completions[i]
                if self.store.learns and self.moves_start(i, start):
                    self.give_due(min(first, opening) if start == completion else first, deadline)
                    self.need_active(i)
                    self.need_start_from(i, first)
                if start > self.earliest_start[i] and not self.start_from(i, start):
                    return False
        return True
