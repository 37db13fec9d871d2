"""Binary disequalities, gathered by variable."""

import cython

from cparena.backends.native.kernel.buffers import grown, zeros
from cparena.backends.native.kernel.events import IMMEDIATE, ON_FIX
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    # An entry of `neighbours`.
    _VARIABLE, _OFFSET, _TAG, _ENTRY_SIZE = range(4)


class NotEqual(Propagator):
    """Once x is fixed, each neighbour y loses the value x + offset.

    One propagator for all of a variable's disequalities keeps the queue short.
    """

    def __init__(self, store: Store, x: int) -> None:
        super().__init__(store, [x], ON_FIX, IMMEDIATE)
        self.neighbours = zeros(4 * _ENTRY_SIZE)
        self.length = 0
        self.culprit = x
        self.has_cheap_reasons = True

    def add(self, y: int, offset: int) -> None:
        if self.length == len(self.neighbours):
            self.neighbours = grown(self.neighbours, 2 * self.length)
        self.neighbours[self.length + _VARIABLE] = y
        self.neighbours[self.length + _OFFSET] = offset
        self.neighbours[self.length + _TAG] = self.store.tag
        self.length += _ENTRY_SIZE
        self.store.weight[y] += 1

    def add_others(self, ys: list[int]) -> None:
        for y in ys:
            if y != self.xs[0]:
                self.add(y, 0)

    def propagate(self) -> bool:
        store = self.store
        if store.size[self.xs[0]] > 1:
            return True
        value = store.low[self.xs[0]]
        for place in range(self.length // _ENTRY_SIZE):
            i = place * _ENTRY_SIZE
            y = self.neighbours[i + _VARIABLE]
            taken = value + self.neighbours[i + _OFFSET]
            if (store.low[y] <= taken) & (taken <= store.high[y]):
                store.hint = i
                if not store.remove(y, taken):
                    self.culprit = y
                    return False
        return True

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        self.past.need_value(self.xs[0], self.store.low[self.xs[0]])

    def source(self, hint: int) -> int:
        return self.neighbours[hint + _TAG]

    def take_blame(self) -> None:
        self.store.weight[self.xs[0]] += 1
        self.store.weight[self.culprit] += 1
