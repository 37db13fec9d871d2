"""Propagators over 0/1 variables."""

from collections.abc import Iterable, Mapping, Sequence

from cparena.backends.native.kernel.buffers import integers
from cparena.backends.native.kernel.events import IMMEDIATE, ON_DOMAIN, ON_FIX, QUICK
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store


class UnitPropagation(Propagator):
    """A clause. Two open literals are kept in front, so that most runs stop after two looks."""

    def __init__(self, store: Store, literals: Mapping[int, int]) -> None:
        super().__init__(store, literals, ON_FIX, QUICK)
        self.wanted = integers(literals.values())

    def propagate(self) -> bool:
        store = self.store
        found = 0
        for i in range(len(self.xs)):
            x = self.xs[i]
            wanted = self.wanted[i]
            if store.size[x] > 1:
                self.xs[i] = self.xs[found]
                self.wanted[i] = self.wanted[found]
                self.xs[found] = x
                self.wanted[found] = wanted
                found += 1
                if found == 2:
                    return True
            elif store.low[x] == wanted:
                return self.entailed()
        return found == 1 and store.fix(self.xs[0], self.wanted[0]) and self.entailed()


class Channel(Propagator):
    """flags[i] is 1 exactly when x is values[i]. The values cover the domain of x."""

    def __init__(self, store: Store, x: int, flags: Sequence[int], values: Iterable[int]) -> None:
        super().__init__(store, [*flags, x], ON_DOMAIN, QUICK)
        self.values = integers(values)

    def propagate(self) -> bool:
        store = self.store
        count = len(self.values)
        x = self.xs[count]
        for i in range(count):
            if store.low[self.xs[i]] == 1 and not store.fix(x, self.values[i]):
                return False
            if store.high[self.xs[i]] == 0 and not store.remove(x, self.values[i]):
                return False
        for i in range(count):
            if not store.contains(x, self.values[i]):
                if not store.fix(self.xs[i], 0):
                    return False
            elif store.size[x] == 1 and not store.fix(self.xs[i], 1):
                return False
        return True


class ValueTest(Propagator):
    """The flag is `truth` exactly when x is the value."""

    def __init__(self, store: Store, flag: int, truth: int, x: int, value: int) -> None:
        super().__init__(store, [flag, x], ON_DOMAIN, IMMEDIATE)
        self.flag = flag
        self.truth = truth
        self.x = x
        self.value = value

    def propagate(self) -> bool:
        store = self.store
        if store.size[self.flag] == 1:
            if store.low[self.flag] == self.truth:
                return store.fix(self.x, self.value) and self.entailed()
            if not store.remove(self.x, self.value):
                return False
        if not store.contains(self.x, self.value):
            return store.fix(self.flag, 1 - self.truth) and self.entailed()
        return store.size[self.x] > 1 or (store.fix(self.flag, self.truth) and self.entailed())
