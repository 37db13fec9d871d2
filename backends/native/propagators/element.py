"""Equality of two variables, and of one with the array entry that an index picks."""

from collections.abc import Sequence

import cython

from backends.native.buffers import zeros
from backends.native.events import IMMEDIATE, LINEAR, ON_DOMAIN
from backends.native.propagator import Propagator
from backends.native.store import Store

if not cython.compiled:
    from backends.native.bits import lowest_bit


def keep_common(store: Store, x: int, y: int) -> bool:
    """Remove from x what y lacks, as far as x can hold holes."""
    if not (store.at_least(x, store.low[y]) and store.at_most(x, store.high[y])):
        return False
    for k in range(store.word_count[x]):
        if not store.discard(x, k, store.bits[x + k] ^ store.common_bits(x, k, y)):
            return False
    return True


def make_equal(store: Store, x: int, y: int) -> bool:
    # A hole in y can move its bound after a wide x has read it, hence the third step.
    return (
        keep_common(store, x, y)
        and keep_common(store, y, x)
        and store.at_least(x, store.low[y])
        and store.at_most(x, store.high[y])
    )


def intersect(store: Store, x: int, y: int) -> bool:
    if store.low[x] > store.high[y] or store.high[x] < store.low[y]:
        return False
    for k in range(store.word_count[x]):
        if store.common_bits(x, k, y):
            return True
    return store.word_count[x] == 0


class Equal(Propagator):
    def __init__(self, store: Store, x: int, y: int) -> None:
        super().__init__(store, [x, y], ON_DOMAIN, IMMEDIATE)

    def propagate(self) -> bool:
        return make_equal(self.store, self.xs[0], self.xs[1])


class ElementOfVariables(Propagator):
    """Domain consistent array[index] == value, for distinct variables."""

    def __init__(self, store: Store, index: int, entries: Sequence[int], value: int) -> None:
        super().__init__(store, [*entries, index, value], ON_DOMAIN, LINEAR)
        self.index = index
        self.value = value
        self.candidates = zeros(len(entries))

    def propagate(self) -> bool:
        store = self.store
        index = self.index
        value = self.value
        if not (store.at_least(index, 0) and store.at_most(index, len(self.candidates) - 1)):
            return False
        self.spend(store.size[index] * (1 + store.word_count[value]))
        count = 0
        for k in range(store.word_count[index]):
            word = store.bits[index + k]
            while word:
                at = store.value_at(index, 64 * k + lowest_bit(word))
                word &= word - 1
                if intersect(store, value, self.xs[at]):
                    self.candidates[count] = self.xs[at]
                    count += 1
                elif not store.remove(index, at):
                    return False
        if count == 1:
            return make_equal(store, value, self.candidates[0])
        return self.keep_union(count)

    def keep_union(self, count: int) -> bool:
        store = self.store
        value = self.value
        for k in range(store.word_count[value]):
            lacking = store.bits[value + k]
            for i in range(count):
                lacking &= ~store.common_bits(value, k, self.candidates[i])
                if not lacking:
                    break
            if lacking and not store.discard(value, k, lacking):
                return False
        if store.word_count[value]:
            return True
        low = store.low[self.candidates[0]]
        high = store.high[self.candidates[0]]
        for i in range(1, count):
            low = min(low, store.low[self.candidates[i]])
            high = max(high, store.high[self.candidates[i]])
        return store.at_least(value, low) and store.at_most(value, high)
