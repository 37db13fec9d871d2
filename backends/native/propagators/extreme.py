"""The largest or the smallest of some variables, by their bounds."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.events import LINEAR, ON_BOUNDS, QUICK
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE
    from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST


class Extreme(Propagator):
    """z is the largest of the xs, after all are multiplied by `sign`."""

    def __init__(self, store: Store, xs: Sequence[int], z: int, sign: int) -> None:
        super().__init__(store, [*xs, z], ON_BOUNDS, QUICK if len(xs) <= 2 else LINEAR)
        self.z = z
        self.sign = sign
        self.has_cheap_reasons = len(xs) <= 3

    def least(self, x: int) -> int:
        return self.store.low[x] if self.sign > 0 else -self.store.high[x]

    def most(self, x: int) -> int:
        return self.store.high[x] if self.sign > 0 else -self.store.low[x]

    def lift(self, x: int, least: int) -> bool:
        if least <= self.least(x):
            return True
        self.again = True
        return self.store.at_least(x, least) if self.sign > 0 else self.store.at_most(x, -least)

    def cap(self, x: int, most: int) -> bool:
        if most >= self.most(x):
            return True
        self.again = True
        return self.store.at_most(x, most) if self.sign > 0 else self.store.at_least(x, -most)

    def propagate(self) -> bool:
        z = self.z
        sure = possible = -INFINITE
        reaching = 0
        last = 0
        for i in range(len(self.xs) - 1):
            x = self.xs[i]
            if not self.cap(x, self.most(z)):
                return False
            sure = max(sure, self.least(x))
            possible = max(possible, self.most(x))
            if self.most(x) >= self.least(z):
                reaching += 1
                last = x
        if not (self.lift(z, sure) and self.cap(z, possible)):
            return False
        return reaching != 1 or self.lift(last, self.least(z))

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        bound = self.sign * value
        count = len(self.xs) - 1
        if (relation == AT_MOST) == (self.sign > 0):  # it was capped
            for i in range(0 if x == self.z else count, count if x == self.z else count + 1):
                self.need_most(self.xs[i], bound)
        elif x == self.z:
            for i in range(count):
                if self.least_then(self.xs[i]) >= bound:
                    self.need_least(self.xs[i], bound)
                    return
        else:  # no other reaches z
            for i in range(count):
                if self.xs[i] != x:
                    bound = max(bound, self.most_then(self.xs[i]) + 1)
            self.need_least(self.z, bound)
            for i in range(count):
                if self.xs[i] != x:
                    self.need_most(self.xs[i], bound - 1)

    def least_then(self, x: int) -> int:
        return self.past.low_then(x) if self.sign > 0 else -self.past.high_then(x)

    def most_then(self, x: int) -> int:
        return self.past.high_then(x) if self.sign > 0 else -self.past.low_then(x)

    def need_least(self, x: int, least: int) -> None:
        self.past.need(x, AT_LEAST if self.sign > 0 else AT_MOST, self.sign * least)

    def need_most(self, x: int, most: int) -> None:
        self.past.need(x, AT_MOST if self.sign > 0 else AT_LEAST, self.sign * most)
