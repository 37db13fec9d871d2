"""Decisions by the LP's solution: on a fractional column, by what such a decision has gained."""

import cython

from cparena.backends.native.kernel.buffers import reals
from cparena.backends.native.relaxation.bounding import Bounding

if not cython.compiled:
    from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST
    from cparena.backends.native.relaxation.simplex import OPTIMAL

_WHOLE = 1e-4


class Fractions:
    """The pseudo-costs of Bénichou et al. (1971). Entry 2j is column j down, and 2j + 1 up."""

    def __init__(self, bounding: Bounding) -> None:
        self.bounding = bounding
        self.simplex = self.bounding.simplex
        self.store = self.bounding.past
        self.gains = reals([0.0] * (2 * self.simplex.count))
        self.trials = reals(self.gains)
        self.all_gains = self.all_trials = 1e-6
        self.tried = -1
        self.distance = self.objective = 0.0
        self.first_open = self.store.allocate(1)

    def observe(self) -> None:
        """After the propagation of a decision."""
        if self.tried >= 0:
            gain = max(self.simplex.objective - self.objective, 0.0) / self.distance
            self.gains[self.tried] += gain
            self.trials[self.tried] += 1
            self.all_gains += gain
            self.all_trials += 1
            self.tried = -1

    def expected(self, entry: int) -> float:
        return (self.gains[entry] + self.all_gains / self.all_trials) / (self.trials[entry] + 1)

    def value(self, j: int) -> float:
        return self.simplex.value[j] * self.bounding.program.column_scale[j]

    def is_open(self, j: int) -> bool:
        x = self.bounding.variables[j]
        return self.store.size[x] > 1 if x else not self.store.truth[self.bounding.literals[j]]

    def choose(self) -> int:
        """A literal that is open, or 0."""
        if self.bounding.outcome != OPTIMAL:
            return 0
        basis = self.simplex.basis
        best = -1
        top = part = 0.0
        self.store.work += 5 * basis.size
        for c in range(basis.size):
            j = basis.columns[c]
            own = self.value(j) % 1.0
            if _WHOLE < own < 1 - _WHOLE and self.is_open(j):
                down = own * self.expected(2 * j)
                up = (1 - own) * self.expected(2 * j + 1)
                score = (down + 1e-12) * (up + 1e-12)
                if score > top:
                    best = j
                    top = score
                    part = own
        if best < 0:
            return self.follow()
        is_up = part >= 0.5
        self.tried = 2 * best + is_up
        self.distance = 1 - part if is_up else part
        self.objective = self.simplex.objective
        return self.toward(best, is_up)

    def follow(self) -> int:
        """The solution is whole, so the search tries it."""
        store = self.store
        j = store.cells[self.first_open]
        while j < self.simplex.count and not self.is_open(j):
            j += 1
        store.write(self.first_open, j)
        if j == self.simplex.count:
            return 0
        return self.toward(j, self.value(j) > self.bounding.lows[j] + 0.5)

    def toward(self, j: int, is_up: bool) -> int:
        store = self.store
        x = self.bounding.variables[j]
        if not x:
            return self.bounding.literals[j] ^ (not is_up)
        nearest = cython.cast(cython.longlong, (self.value(j) + 0.5) // 1.0)
        if is_up:
            return store.literal(x, AT_LEAST, min(max(nearest, store.low[x] + 1), store.high[x]))
        return store.literal(x, AT_MOST, max(min(nearest, store.high[x] - 1), store.low[x]))
