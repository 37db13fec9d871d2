"""Tasks that run one at a time (Baptiste, Le Pape and Nuijten, 2001; Vilím, 2004)."""

from collections.abc import Sequence

import cython

from backends.native.buffers import integers, zeros
from backends.native.propagators.tasks import Tasks
from backends.native.store import Store

if not cython.compiled:
    from backends.native.bits import INFINITE
    from backends.native.propagators.tasks import sort_by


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

    def follow_predecessors(self, i: int) -> bool:
        """Detectable precedences: a task that must start before i can end comes first."""
        end = latest = -INFINITE
        for k in range(self.first, self.first + self.count):
            j = self.orders[k]
            if j != i and self.is_active[j] and self.latest_start[j] < self.earliest_end[i]:
                end = max(end, self.earliest_start[j]) + self.length[j]
                latest = max(latest, self.earliest_end[j])
        return self.start_from(i, max(end, latest))

    def not_last(self, i: int) -> bool:
        """If some tasks cannot all end before i starts, i ends before the last of them starts."""
        end = last_start = -INFINITE
        for k in range(self.first, self.first + self.count):
            j = self.orders[k]
            if j != i and self.is_active[j] and self.latest_start[j] < self.latest_end[i]:
                end = max(end, self.earliest_start[j]) + self.length[j]
                last_start = max(last_start, self.latest_start[j])
        return end <= self.latest_start[i] or self.end_by(i, last_start)

    def is_due(self, i: int, deadline: int) -> bool:
        return self.is_active[i] != 0 and self.latest_end[i] <= deadline

    def find_edges(self, deadline: int) -> bool:
        """A task that does not fit among those due by the deadline comes after them."""
        work = 0
        completion = -INFINITE
        for k in range(self.first + self.count - 1, self.first - 1, -1):
            i = self.orders[k]
            if self.is_due(i, deadline):
                work += self.length[i]
                completion = max(completion, self.earliest_start[i] + work)
            self.completions[i] = completion  # of the due tasks that start no sooner
        if completion > deadline:
            return False
        earlier = -INFINITE  # the completion of sets that begin before the task at hand
        for k in range(self.first, self.first + self.count):
            i = self.orders[k]
            if self.is_due(i, deadline):
                earlier = max(earlier, self.earliest_start[i] + work)
                work -= self.length[i]
            elif self.is_possible[i]:
                start = -INFINITE
                if earlier + self.length[i] > deadline:
                    start = completion
                elif self.earliest_start[i] + work + self.length[i] > deadline:
                    start = self.completions[i]
                if start > self.earliest_start[i] and not self.start_from(i, start):
                    return False
        return True
