"""Products, squares, quotients and absolute values, by their bounds."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.events import ON_BOUNDS, QUICK
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, sqrt
    from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST, ROOT_LOW


def within(store: Store, x: int, low: int, high: int) -> bool:
    return store.at_least(x, low) and store.at_most(x, high)


def outside_zero(store: Store, x: int, gap: int) -> bool:
    """|x| is at least `gap`."""
    store.hint = 1
    if store.low[x] > -gap:
        return store.at_least(x, gap)
    return store.high[x] >= gap or store.at_most(x, -gap)


def square_root(square: int) -> int:
    """Rounded down. A double is only near it."""
    root = int(sqrt(square))
    while root * root > square:
        root -= 1
    while (root + 1) * (root + 1) <= square:
        root += 1
    return root


class Bounding(Propagator):
    """Narrows the bounds of up to three variables until none moves."""

    def __init__(self, store: Store, xs: Sequence[int]) -> None:
        super().__init__(store, xs, ON_BOUNDS, QUICK)
        self.has_cheap_reasons = True

    def propagate(self) -> bool:
        before = self.width()
        consistent = self.narrow()
        self.again = consistent and self.width() != before
        return consistent

    def width(self) -> int:
        total = 0
        for i in range(len(self.xs)):
            total += self.store.high[self.xs[i]] - self.store.low[self.xs[i]]
        return total

    def narrow(self) -> bool:
        raise NotImplementedError

    def is_natural(self) -> bool:
        """Whether no variable could be negative. Only then is each rule monotonic."""
        for i in range(len(self.xs)):
            if self.past.notes[self.xs[i] + ROOT_LOW] < 0:
                return False
        return True

    def need_bound(self, x: int, relation: int) -> None:
        past = self.past
        past.need(x, relation, past.low_then(x) if relation == AT_LEAST else past.high_then(x))

    def explain_product(self, product: int, x: int, relation: int) -> None:
        """A product follows its factors. A factor follows it, and goes against the other."""
        for i in range(len(self.xs)):
            y = self.xs[i]
            if y != x:
                self.need_bound(y, relation if product in (x, y) else relation ^ 1)


class Multiplication(Bounding):
    """x * y == z."""

    def narrow(self) -> bool:
        store = self.store
        x, y, z = self.xs[0], self.xs[1], self.xs[2]
        a, b = store.low[x] * store.low[y], store.low[x] * store.high[y]
        c, d = store.high[x] * store.low[y], store.high[x] * store.high[y]
        return (
            within(store, z, min(a, b, c, d), max(a, b, c, d))
            and self.divide(x, y, z)
            and self.divide(y, x, z)
        )

    def divide(self, x: int, y: int, z: int) -> bool:
        """x lies within z over y, taken over the negative and the positive side of y."""
        store = self.store
        if store.contains(z, 0) and store.contains(y, 0):
            return True
        if not store.remove(y, 0):
            return False
        low = INFINITE
        high = -INFINITE
        for corner in range(4):  # its two bounds, -1 and 1
            divisor = (
                store.low[y] if corner == 0 else store.high[y] if corner == 1 else 2 * corner - 5
            )
            if divisor and store.low[y] <= divisor <= store.high[y]:
                low = min(low, -(-store.low[z] // divisor), -(-store.high[z] // divisor))
                high = max(high, store.low[z] // divisor, store.high[z] // divisor)
        return within(store, x, low, high)

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        if x and relation <= AT_MOST and self.is_natural():
            self.explain_product(self.xs[2], x, relation)
        else:
            Propagator.explain(self, x, relation, value, hint)


class Even(Bounding):
    """z grows with |x|."""

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        base, z = self.xs[0], self.xs[1]
        if x == base:
            self.need_bound(z, AT_LEAST if hint else AT_MOST)
            if hint:  # it was pushed away from 0, with the other side closed
                self.need_bound(base, relation)
        elif relation == AT_MOST:
            self.need_bound(base, AT_LEAST)
            self.need_bound(base, AT_MOST)
        else:
            self.need_bound(base, AT_LEAST if self.past.low_then(base) > 0 else AT_MOST)


class Square(Even):
    """x * x == z."""

    def narrow(self) -> bool:
        store = self.store
        x, z = self.xs[0], self.xs[1]
        nearest = max(store.low[x], -store.high[x], 0)
        farthest = max(-store.low[x], store.high[x])
        if not within(store, z, nearest * nearest, farthest * farthest):
            return False
        root = square_root(store.high[z])
        return within(store, x, -root, root) and (
            store.low[z] == 0 or outside_zero(store, x, square_root(store.low[z] - 1) + 1)
        )


class Magnitude(Even):
    """|x| == z."""

    def narrow(self) -> bool:
        store = self.store
        x, z = self.xs[0], self.xs[1]
        nearest = max(store.low[x], -store.high[x], 0)
        return (
            within(store, z, nearest, max(-store.low[x], store.high[x]))
            and within(store, x, -store.high[z], store.high[z])
            and outside_zero(store, x, store.low[z])
        )


class Quotient(Bounding):
    """x // y == z, where x is at least 0 and y above 0."""

    def narrow(self) -> bool:
        store = self.store
        x, y, z = self.xs[0], self.xs[1], self.xs[2]
        return (
            within(store, z, store.low[x] // store.high[y], store.high[x] // store.low[y])
            and within(
                store, x, store.low[z] * store.low[y], (store.high[z] + 1) * store.high[y] - 1
            )
            and store.at_least(y, store.low[x] // (store.high[z] + 1) + 1)
            and (store.low[z] == 0 or store.at_most(y, store.high[x] // store.low[z]))
        )

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        self.explain_product(self.xs[0], x, relation)
