"""Binary disequalities, gathered by variable."""

from backends.native.buffers import grown, zeros
from backends.native.events import IMMEDIATE, ON_FIX
from backends.native.propagator import Propagator
from backends.native.store import Store


class NotEqual(Propagator):
    """Once x is fixed, each neighbour y loses the value x + offset.

    One propagator for all of a variable's disequalities keeps the queue short.
    """

    def __init__(self, store: Store, x: int) -> None:
        super().__init__(store, [x], ON_FIX, IMMEDIATE)
        self.neighbours = zeros(8)  # pairs (y, offset)
        self.length = 0
        self.culprit = x

    def add(self, y: int, offset: int) -> None:
        if self.length == len(self.neighbours):
            self.neighbours = grown(self.neighbours, 2 * self.length)
        self.neighbours[self.length] = y
        self.neighbours[self.length + 1] = offset
        self.length += 2
        self.store.weight[y] += 1

    def propagate(self) -> bool:
        store = self.store
        if store.size[self.xs[0]] > 1:
            return True
        value = store.low[self.xs[0]]
        for i in range(0, self.length, 2):
            y = self.neighbours[i]
            taken = value + self.neighbours[i + 1]
            if (store.low[y] <= taken) & (taken <= store.high[y]) and not store.remove(y, taken):
                self.culprit = y
                return False
        return True

    def take_blame(self) -> None:
        self.store.weight[self.xs[0]] += 1
        self.store.weight[self.culprit] += 1
