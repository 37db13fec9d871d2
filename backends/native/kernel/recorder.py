"""The store's operations, each of which also logs its change and settles its atoms."""

import cython

from cparena.backends.native.kernel.literals import Literals
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit, count_bits, lowest_bit
    from cparena.backends.native.kernel.facts import (
        AT_LEAST,
        AT_MOST,
        ATOM_RELATION,
        ATOM_SIZE,
        ATOM_VALUE,
        ATOM_VARIABLE,
        BOUND_ATOMS,
        BY_BOUNDS,
        BY_HOLES,
        BY_VALUE,
        DIFFERENT,
        EQUAL,
        FLAG,
        HOLES,
        ROOM_DOWN,
        ROOM_UP,
        ROOT_HIGH,
        SUM_SIZE,
        SUM_TICKET,
        SUMS,
        VALUE_ATOMS,
        WIDEST,
    )  # fmt: skip

    # A term of a sum that is kept up to date, in a chain of those on one variable.
    _ROOMS, _FACTOR, _NEXT_TERM, _TERM_SIZE = range(4)


class Recorder(Literals):
    """What was asked for is logged first, under `cause`. What follows from it gets own events.

    A 0/1 variable and a wide range have events only for their bounds. An operation that fails
    leaves its claim in `failed_variable`, `failed_relation` and `failed_value`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.failed_variable = 0
        self.failed_relation = 0
        self.failed_value = 0

    def fail(self, x: int, relation: int, value: int) -> bool:
        self.failed_variable = x
        self.failed_relation = relation
        self.failed_value = value
        return False

    def new_sum(self, ticket: int) -> int:
        rooms = self.allocate(SUM_SIZE)
        self.cells[rooms + SUM_TICKET] = ticket
        return rooms

    def add_to_sum(self, x: int, weight: int, rooms: int) -> None:
        term = self.reserve(_TERM_SIZE)
        self.pool[term + _ROOMS] = rooms
        self.pool[term + _FACTOR] = weight
        self.pool[term + _NEXT_TERM] = self.notes[x + SUMS]
        self.notes[x + SUMS] = term

    def update_sums(self, x: int, change: int) -> None:
        """A positive change is a rise of the lower bound, a negative one a fall of the upper."""
        term = self.notes[x + SUMS]
        while term:
            rooms = self.pool[term + _ROOMS]
            shift = change * self.pool[term + _FACTOR]
            room = rooms + (ROOM_UP if shift > 0 else ROOM_DOWN)
            self.write(room, self.cells[room] - abs(shift))
            if self.cells[room] < self.cells[rooms + WIDEST]:
                self.schedule(self.cells[rooms + SUM_TICKET])
            self.work += 4
            term = self.pool[term + _NEXT_TERM]

    def make_true(self, literal: int) -> bool:
        atom = (literal >> 1) * ATOM_SIZE
        x = self.atoms[atom + ATOM_VARIABLE]
        value = self.atoms[atom + ATOM_VALUE]
        if self.atoms[atom + ATOM_RELATION] == EQUAL:
            return self.remove(x, value) if literal & 1 else self.fix(x, value)
        return self.at_most(x, value - 1) if literal & 1 else self.at_least(x, value)

    def at_least(self, x: int, value: int) -> bool:
        if value <= self.low[x]:
            return True
        if value > self.high[x]:
            return self.fail(x, AT_LEAST, value)
        self.raise_low(x, value, AT_LEAST)
        return True

    def at_most(self, x: int, value: int) -> bool:
        if value >= self.high[x]:
            return True
        if value < self.low[x]:
            return self.fail(x, AT_MOST, value)
        self.lower_high(x, value, AT_MOST)
        return True

    def fix(self, x: int, value: int) -> bool:
        if not self.contains(x, value):
            return self.fail(x, EQUAL, value)
        low = self.low[x]
        high = self.high[x]
        if self.notes[x + FLAG] or not self.word_count[x]:
            if low < value:
                self.raise_low(x, value, EQUAL)
            if high > value:
                self.lower_high(x, value, EQUAL)
        elif low < high:
            Store.fix(self, x, value)
            self.record_value(x, self.cause)
            self.record_bounds(x, low, high, BY_VALUE)
        return True

    def remove(self, x: int, value: int) -> bool:
        if not self.contains(x, value):
            return True
        if self.size[x] == 1:
            return self.fail(x, DIFFERENT, value)
        if self.word_count[x] and not self.notes[x + FLAG]:
            position = self.position(x, value)
            self.punch(x, position >> 6, bit(position))
        elif value == self.low[x]:
            self.raise_low(x, value + 1, DIFFERENT)
        elif value == self.high[x]:
            self.lower_high(x, value - 1, DIFFERENT)
        return True

    def discard(self, x: int, k: int, mask: int) -> bool:
        lost = self.bits[x + k] & mask
        if self.notes[x + FLAG] or count_bits(lost) == self.size[x]:
            while lost:
                if not self.remove(x, self.value_at(x, 64 * k + lowest_bit(lost))):
                    return False
                lost &= lost - 1
        elif lost:
            self.punch(x, k, lost)
        return True

    def raise_low(self, x: int, value: int, claim: int) -> None:
        if self.notes[x + FLAG]:
            self.set_flag(x, 1, AT_LEAST + 4 * claim)
        else:
            low = self.low[x]
            Store.at_least(self, x, value)
            self.record_low(x, low, value, claim, self.cause)
            self.record_consequences(x, value, self.high[x])

    def lower_high(self, x: int, value: int, claim: int) -> None:
        if self.notes[x + FLAG]:
            self.set_flag(x, 0, AT_MOST + 4 * claim)
        else:
            high = self.high[x]
            Store.at_most(self, x, value)
            self.record_high(x, high, value, claim, self.cause)
            self.record_consequences(x, self.low[x], value)

    def set_flag(self, x: int, value: int, relations: int) -> None:
        self.set_range(x, value, value)
        self.bits[x] = bit(value)
        event = self.record(x, relations, value, 1 - value, self.cause)
        self.assign(self.notes[x + FLAG] + 1 - value, event)
        if self.notes[x + SUMS]:
            self.update_sums(x, 2 * value - 1)
        if not self.depth:
            self.note_root(x)

    def punch(self, x: int, k: int, lost: int) -> None:
        """Remove some of the values, but not all."""
        low = self.low[x]
        high = self.high[x]
        self.drop_bits(x, k, lost)
        if self.depth and not self.notes[x + HOLES]:
            count = self.position(x, self.notes[x + ROOT_HIGH]) + 1
            self.notes[x + HOLES] = self.reserve(count)
        while lost:
            position = 64 * k + lowest_bit(lost)
            lost &= lost - 1
            value = self.value_at(x, position)
            event = self.record(x, DIFFERENT + 4 * DIFFERENT, value, value, self.cause)
            if self.depth:
                self.pool[self.notes[x + HOLES] + position] = event
            if self.notes[x + VALUE_ATOMS] != self.no_atoms:
                self.assign_all(self.notes[x + VALUE_ATOMS], value, value, 1, event)
        self.record_consequences(x, low, high)

    def record_consequences(self, x: int, low: int, high: int) -> None:
        """The bounds on record are these, but holes may have moved them on."""
        self.record_bounds(x, low, high, BY_HOLES)
        if self.size[x] == 1 and self.word_count[x]:
            self.record_value(x, BY_BOUNDS)

    def record_bounds(self, x: int, low: int, high: int, cause: int) -> None:
        if self.low[x] > low:
            self.record_low(x, low, self.low[x], AT_LEAST, cause)
        if self.high[x] < high:
            self.record_high(x, high, self.high[x], AT_MOST, cause)
        if not self.depth:
            self.note_root(x)

    def record_value(self, x: int, cause: int) -> None:
        value = self.low[x]
        event = self.record(x, EQUAL + 4 * EQUAL, value, value, cause)
        if self.notes[x + VALUE_ATOMS] != self.no_atoms:
            self.assign_all(self.notes[x + VALUE_ATOMS], value, value, 0, event)

    def record_low(self, x: int, old: int, value: int, claim: int, cause: int) -> None:
        event = self.record(x, AT_LEAST + 4 * claim, value, old, cause)
        if self.notes[x + SUMS]:
            self.update_sums(x, value - old)
        if self.notes[x + BOUND_ATOMS] != self.no_atoms:
            self.assign_all(self.notes[x + BOUND_ATOMS], old + 1, value, 0, event)
        if cause != BY_HOLES and self.notes[x + VALUE_ATOMS] != self.no_atoms:
            self.assign_all(self.notes[x + VALUE_ATOMS], old, value - 1, 1, event)

    def record_high(self, x: int, old: int, value: int, claim: int, cause: int) -> None:
        event = self.record(x, AT_MOST + 4 * claim, value, old, cause)
        if self.notes[x + SUMS]:
            self.update_sums(x, value - old)
        if self.notes[x + BOUND_ATOMS] != self.no_atoms:
            self.assign_all(self.notes[x + BOUND_ATOMS], value + 1, old, 1, event)
        if cause != BY_HOLES and self.notes[x + VALUE_ATOMS] != self.no_atoms:
            self.assign_all(self.notes[x + VALUE_ATOMS], value + 1, old, 1, event)
