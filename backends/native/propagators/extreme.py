"""The largest or the smallest of some variables, by their bounds."""

from collections.abc import Sequence

import cython

from backends.native.events import LINEAR, ON_BOUNDS, QUICK
from backends.native.propagator import Propagator
from backends.native.store import Store

if not cython.compiled:
    from backends.native.bits import INFINITE


class Extreme(Propagator):
    """z is the largest of the xs, after all are multiplied by `sign`."""

    def __init__(self, store: Store, xs: Sequence[int], z: int, sign: int) -> None:
        super().__init__(store, [*xs, z], ON_BOUNDS, QUICK if len(xs) <= 2 else LINEAR)
        self.z = z
        self.sign = sign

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
