"""Domain consistency for a table whose rows fit one word."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.events import ON_DOMAIN, QUICK
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.propagators.compact_table import Supports

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit, lowest_bit


class SmallTable(Propagator):
    """Recomputing the live rows costs less here than trailing them, so it keeps no state.

    The variables are distinct, and each has one word.
    """

    def __init__(self, store: Store, xs: Sequence[int], supports: Supports) -> None:
        super().__init__(store, xs, ON_DOMAIN, QUICK)
        self.supports = supports

    def propagate(self) -> bool:
        store = self.store
        supports = self.supports
        live = 0
        unfixed = 0
        for column in range(len(self.xs)):
            word = store.bits[self.xs[column]]
            first = supports.offsets[column]
            rows = 0
            while word and first + lowest_bit(word) < supports.offsets[column + 1]:
                rows |= supports.masks[first + lowest_bit(word)]
                word &= word - 1
            live = live & rows if column else rows
        if not live:
            return False
        for column in range(len(self.xs)):
            x = self.xs[column]
            if store.size[x] > 1:
                word = lost = store.bits[x]
                first = supports.offsets[column]
                while word and first + lowest_bit(word) < supports.offsets[column + 1]:
                    if supports.masks[first + lowest_bit(word)] & live:
                        lost ^= bit(lowest_bit(word))
                    word &= word - 1
                if lost:
                    store.discard(x, 0, lost)
                unfixed += store.size[x] > 1
        return True if unfixed > 1 else self.entailed()

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        self.supports.explain(self.past, self.xs, x, value)
