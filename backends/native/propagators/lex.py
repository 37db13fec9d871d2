"""Lexicographic order (Frisch, Hnich, Kiziltan, Miguel and Walsh, 2002)."""

from collections.abc import Sequence

from cparena.backends.native.kernel.events import ON_BOUNDS, QUICK
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store


class LexOrder(Propagator):
    """Only the first pair that is not yet equal is pruned: strictly, if the rest would lose."""

    def __init__(self, store: Store, xs: Sequence[int], ys: Sequence[int], strict: bool) -> None:
        super().__init__(store, [*xs, *ys], ON_BOUNDS, QUICK)
        self.length = len(xs)
        self.strict = strict
        self.first_open = store.allocate(1)

    def propagate(self) -> bool:
        store = self.store
        for i in range(store.cells[self.first_open], self.length):
            x = self.xs[i]
            y = self.xs[self.length + i]
            if store.high[x] < store.low[y]:
                return self.entailed()
            if store.size[x] > 1 or store.size[y] > 1 or store.low[x] != store.low[y]:
                gap = self.rest_loses(i + 1)
                store.hint = 2 * i + gap
                if not (
                    store.at_most(x, store.high[y] - gap) and store.at_least(y, store.low[x] + gap)
                ):
                    return False
                if store.low[x] < store.high[y]:
                    if i != store.cells[self.first_open]:
                        store.write(self.first_open, i)
                    return True
        return False if self.strict else self.entailed()

    def rest_loses(self, start: int) -> int:
        """1 if even the least xs and the greatest ys from here on are out of order, else 0."""
        for i in range(start, self.length):
            least = self.store.low[self.xs[i]]
            most = self.store.high[self.xs[self.length + i]]
            if least != most:
                return 1 if least > most else 0
        return 1 if self.strict else 0

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        """The hint is twice the place of the pair, plus 1 if it was pruned strictly."""
        past = self.past
        place = hint >> 1 if x else self.length
        for i in range(place):
            self.need_no_gain(i, 0)
        if not x:
            return
        if x == self.xs[place]:
            past.need_high(self.xs[self.length + place], value + (hint & 1))
        else:
            past.need_low(self.xs[place], value - (hint & 1))
        for i in range(place + 1, self.length if hint & 1 else 0):
            loses = past.low_then(self.xs[i]) > past.high_then(self.xs[self.length + i])
            self.need_no_gain(i, loses)
            if loses:
                return

    def need_no_gain(self, i: int, margin: int) -> None:
        """The x of the pair is at least its y, plus the margin."""
        most = self.past.high_then(self.xs[self.length + i])
        self.past.need_low(self.xs[i], most + margin)
        self.past.need_high(self.xs[self.length + i], most)
