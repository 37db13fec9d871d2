"""Equality of two variables, and of one with the array entry that an index picks."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import zeros
from cparena.backends.native.kernel.events import IMMEDIATE, LINEAR, ON_DOMAIN
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit, lowest_bit
    from cparena.backends.native.kernel.facts import AT_LEAST, DIFFERENT, ROOT_HIGH, ROOT_LOW


def keep_common(store: Store, x: int, y: int, shift: int) -> bool:
    """Keep of x + shift only what y has, as far as x can hold holes."""
    if not (store.at_least(x, store.low[y] - shift) and store.at_most(x, store.high[y] - shift)):
        return False
    for k in range(store.word_count[x]):
        if not store.discard(x, k, store.bits[x + k] ^ store.common_bits(x, k, y, shift)):
            return False
    return True


def make_equal(store: Store, x: int, y: int, shift: int) -> bool:
    # A hole in y can move its bound after a wide x has read it, hence the third step.
    return (
        keep_common(store, x, y, shift)
        and keep_common(store, y, x, -shift)
        and store.at_least(x, store.low[y] - shift)
        and store.at_most(x, store.high[y] - shift)
    )


def intersect(store: Store, x: int, y: int) -> bool:
    if store.low[x] > store.high[y] or store.high[x] < store.low[y]:
        return False
    for k in range(store.word_count[x]):
        if store.common_bits(x, k, y, 0):
            return True
    return store.word_count[x] == 0


class Equal(Propagator):
    """x + shift == y."""

    def __init__(self, store: Store, x: int, y: int, shift: int = 0) -> None:
        super().__init__(store, [x, y], ON_DOMAIN, IMMEDIATE)
        self.shift = shift
        self.has_cheap_reasons = True

    def propagate(self) -> bool:
        return make_equal(self.store, self.xs[0], self.xs[1], self.shift)

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        if x == self.xs[0]:
            self.past.need(self.xs[1], relation, value + self.shift)
        else:
            self.past.need(self.xs[0], relation, value - self.shift)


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
            return make_equal(store, value, self.candidates[0], 0)
        return self.keep_union(count)

    def keep_union(self, count: int) -> bool:
        store = self.store
        value = self.value
        if store.learns and not self.keep_bounds(count):  # one event, where holes would be many
            return False
        for k in range(store.word_count[value]):
            lacking = store.bits[value + k]
            for i in range(count):
                lacking &= ~store.common_bits(value, k, self.candidates[i], 0)
                if not lacking:
                    break
            if lacking and not store.discard(value, k, lacking):
                return False
        return store.word_count[value] > 0 or self.keep_bounds(count)

    def keep_bounds(self, count: int) -> bool:
        store = self.store
        low = store.low[self.candidates[0]]
        high = store.high[self.candidates[0]]
        for i in range(1, count):
            low = min(low, store.low[self.candidates[i]])
            high = max(high, store.high[self.candidates[i]])
        return store.at_least(self.value, low) and store.at_most(self.value, high)

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        past = self.past
        index = self.index
        if x == index:
            self.need_apart(self.xs[value])
        elif past.is_fixed_then(index):
            past.need_value(index, self.store.low[index])
            past.need(
                self.xs[self.store.low[index]] if x == self.value else self.value, relation, value
            )
        else:  # of each place, either its entry agrees, or it is out of the index
            past.clear_unwanted(index)
            for k in range(self.store.word_count[index]):
                word = past.root_word(index, k)
                while word:
                    position = 64 * k + lowest_bit(word)
                    word &= word - 1
                    at = self.store.value_at(index, position)
                    if past.has_then(index, at):
                        past.need(self.xs[at], relation, value)
                    elif not self.always_agrees(self.xs[at], relation, value):
                        past.unwanted[k] |= bit(position)
            past.need_none_unwanted(index)

    def always_agrees(self, entry: int, relation: int, value: int) -> bool:
        if relation == DIFFERENT:
            return not self.past.root_has(entry, value)
        if relation == AT_LEAST:
            return self.past.notes[entry + ROOT_LOW] >= value
        return self.past.notes[entry + ROOT_HIGH] <= value

    def need_apart(self, entry: int) -> None:
        """The entry and the value had nothing in common."""
        past = self.past
        x = entry if self.store.word_count[entry] else self.value
        y = entry + self.value - x
        if past.is_fixed_then(x):
            past.need_value(x, self.store.low[x])
            past.need_absent(y, self.store.low[x])
        elif past.low_then(x) > past.high_then(y):
            past.need_low(x, past.high_then(y) + 1)
            past.need_high(y, past.high_then(y))
        elif past.high_then(x) < past.low_then(y):
            past.need_high(x, past.low_then(y) - 1)
            past.need_low(y, past.low_then(y))
        else:
            past.clear_unwanted(x)
            for k in range(self.store.word_count[x]):
                word = past.root_word(x, k)
                while word:
                    position = 64 * k + lowest_bit(word)
                    word &= word - 1
                    if past.has_then(y, self.store.value_at(x, position)):
                        past.unwanted[k] |= bit(position)
                    else:
                        past.need_absent(y, self.store.value_at(x, position))
            past.need_none_unwanted(x)
