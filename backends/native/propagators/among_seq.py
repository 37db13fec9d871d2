"""Domain consistent AmongSeq, on running totals (van Hoeve et al., 2006)."""

from collections.abc import Sequence

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.kernel.events import LINEAR, ON_FIX
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store


class RunningTotals(Propagator):
    """Keeps one solution as prefix sums, which are bound by difference constraints.

    Flipping a flag raises one of its two sums, and with it all that tight constraints tie to it.
    The flip is impossible exactly when that reaches the other sum.
    """

    def __init__(
        self, store: Store, flags: Sequence[int], least: int, most: int, width: int
    ) -> None:
        super().__init__(store, flags, ON_FIX, LINEAR)
        self.least = least
        self.most = most
        self.width = width
        self.totals = integers(
            [i // width * least + min(i % width, least) for i in range(len(flags) + 1)]
        )
        self.raised = zeros(len(flags) + 1)
        self.marks = zeros(len(flags) + 1)
        self.lifted_by = zeros(len(flags) + 1)
        self.mark = 0
        self.count = 0

    def propagate(self) -> bool:
        store = self.store
        for i in range(len(self.xs)):
            x = self.xs[i]
            if store.size[x] == 1 and store.low[x] != self.totals[i + 1] - self.totals[i]:
                self.spend(self.count)
                if not self.can_flip(i):
                    self.give_reason(i)
                    return False
                for k in range(self.count):
                    self.totals[self.raised[k]] += 1
        for i in range(len(self.xs)):
            if store.size[self.xs[i]] > 1:
                self.spend(self.count)
                if not self.can_flip(i):
                    self.give_reason(i)
                    store.fix(self.xs[i], self.totals[i + 1] - self.totals[i])
        return True

    def can_flip(self, i: int) -> bool:
        """Leaves the sums that must rise in `raised`."""
        is_set = self.totals[i + 1] - self.totals[i]
        last = len(self.xs)
        self.mark += 1
        self.count = 0
        self.lift(i + 1 - is_set, -1)
        done = 0
        while done < self.count and self.marks[i + is_set] != self.mark:
            k = self.raised[done]
            done += 1
            total = self.totals[k]
            # A flag that is 1 cannot rise, nor can one that is fixed at its value of 0.
            if k > 0 and total - self.totals[k - 1] >= self.store.high[self.xs[k - 1]]:
                self.lift(k - 1, k)
            if k < last and self.totals[k + 1] - total <= self.store.low[self.xs[k]]:
                self.lift(k + 1, k)
            if k >= self.width and total - self.totals[k - self.width] == self.most:
                self.lift(k - self.width, k)
            if k + self.width <= last and self.totals[k + self.width] - total == self.least:
                self.lift(k + self.width, k)
        return self.marks[i + is_set] != self.mark

    def lift(self, k: int, by: int) -> None:
        if self.marks[k] != self.mark:
            self.marks[k] = self.mark
            self.lifted_by[k] = by
            self.raised[self.count] = k
            self.count += 1

    def give_reason(self, i: int) -> None:
        """The fixed flags on the chain by which one sum of flag i lifts the other."""
        if not self.store.learns:
            return
        self.open_reason()
        self.past.need_domain(self.xs[i])
        k = i + self.totals[i + 1] - self.totals[i]
        while self.lifted_by[k] >= 0:
            by = self.lifted_by[k]
            if k == by - 1:
                self.past.need_high(self.xs[k], self.store.high[self.xs[k]])
            elif k == by + 1:
                self.past.need_low(self.xs[by], self.store.low[self.xs[by]])
            k = by
