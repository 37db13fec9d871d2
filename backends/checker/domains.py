"""The values that each variable may still take, under the facts that are assumed.

A fact is `x relation value`, and is written as the two numbers 4 x + relation, and value.
"""

from array import array
from collections.abc import Sequence

import cython

from cparena.backends.checker.cells import enlarged
from cparena.backends.checker.errors import CertificateError

if not cython.compiled:
    AT_LEAST, AT_MOST, EQUAL, DIFFERENT = range(4)  # a negation differs in the last bit
    # A variable: its bounds, its first and number of declared values, and where these are listed
    # and have a mark each if they are removed. Both places are 0 until they are needed.
    _LOW, _HIGH, _FIRST, _COUNT, _LISTED, _MARKS, _VARIABLE_SIZE = range(7)
    # An entry of the trail.
    _OWNER, _CELL, _OLD, _ENTRY_SIZE = range(4)

LARGEST = 2**61  # of a declared value
_WIDEST = 4096  # a wider range keeps only its bounds, which only makes it weaker


class Domains:
    def __init__(self) -> None:
        self.count = 0
        self.cells = array("q", [0])  # the variables, their lists and their marks
        self.top = 1
        self.places = array("q", [0])  # of each variable among the cells
        self.trail = array("q", [0])
        self.trail_top = 0

    def reserve(self, count: int) -> int:
        self.top += count
        if self.top > len(self.cells):
            self.cells = enlarged(self.cells, self.top)
        return self.top - count

    def declare(self, values: Sequence[int]) -> int:
        """A new variable. Its values are a range, or a list in rising order."""
        if not values or not -LARGEST <= values[0] <= values[len(values) - 1] <= LARGEST:
            raise CertificateError("a variable needs values, of at most 2**61")
        own = self.reserve(_VARIABLE_SIZE)
        self.cells[own + _LOW] = self.cells[own + _FIRST] = values[0]
        self.cells[own + _HIGH] = values[len(values) - 1]
        self.cells[own + _COUNT] = len(values)
        if not isinstance(values, range):
            listed = self.reserve(len(values))
            self.cells[own + _LISTED] = listed
            for k in range(len(values)):
                self.cells[listed + k] = values[k]
                if k and self.cells[listed + k] <= self.cells[listed + k - 1]:
                    raise CertificateError("the values of a variable must rise")
        if self.count == len(self.places):
            self.places = enlarged(self.places, self.count)
        self.places[self.count] = own
        self.count += 1
        return self.count - 1

    def place(self, x: int) -> int:
        if not 0 <= x < self.count:
            raise CertificateError(f"there is no variable {x}")
        return self.places[x]

    def low(self, x: int) -> int:
        return self.cells[self.place(x) + _LOW]

    def high(self, x: int) -> int:
        return self.cells[self.place(x) + _HIGH]

    def value_at(self, own: int, rank: int) -> int:
        listed = self.cells[own + _LISTED]
        return self.cells[listed + rank] if listed else self.cells[own + _FIRST] + rank

    def rank_of(self, own: int, value: int) -> int:
        """How many declared values lie below it."""
        if not self.cells[own + _LISTED]:
            return value - self.cells[own + _FIRST]
        first, end = 0, self.cells[own + _COUNT]
        while first < end:
            middle = (first + end) >> 1
            if self.value_at(own, middle) < value:
                first = middle + 1
            else:
                end = middle
        return first

    def is_removed(self, own: int, rank: int) -> bool:
        return self.cells[own + _MARKS] != 0 and self.cells[self.cells[own + _MARKS] + rank] != 0

    def has(self, x: int, value: int) -> bool:
        own = self.place(x)
        if not self.cells[own + _LOW] <= value <= self.cells[own + _HIGH]:
            return False
        rank = self.rank_of(own, value)
        return self.value_at(own, rank) == value and not self.is_removed(own, rank)

    def is_wide(self, x: int) -> bool:
        own = self.place(x)
        return self.cells[own + _COUNT] > _WIDEST and not self.cells[own + _LISTED]

    def values(self, x: int) -> list[int]:
        own = self.place(x)
        first = self.rank_of(own, self.cells[own + _LOW])
        last = self.rank_of(own, self.cells[own + _HIGH])
        if last - first >= _WIDEST and self.is_wide(x):
            raise CertificateError(f"the variable {x} has too many values for this constraint")
        found = []
        for rank in range(first, last + 1):
            if not self.is_removed(own, rank):
                found.append(self.value_at(own, rank))
        return found

    def holds(self, code: int, value: int) -> bool:
        """Whether the fact is true of all that is left."""
        own = self.place(code >> 2)
        if code & 3 == AT_LEAST:
            return self.cells[own + _LOW] >= value
        if code & 3 == AT_MOST:
            return self.cells[own + _HIGH] <= value
        if code & 3 == EQUAL:
            return self.cells[own + _LOW] == value == self.cells[own + _HIGH]
        return not self.has(code >> 2, value)

    def assume(self, code: int, value: int) -> bool:
        """False if no value is left."""
        x, relation = code >> 2, code & 3
        own = self.place(x)
        low, high = self.cells[own + _LOW], self.cells[own + _HIGH]
        if relation != DIFFERENT:
            low = low if relation == AT_MOST else max(low, value)
            high = high if relation == AT_LEAST else min(high, value)
            return self.narrow(x, low, high)
        if value in (low, high):
            return self.narrow(x, low + (value == low), high - (value == high))
        if self.has(x, value) and not self.is_wide(x):
            if not self.cells[own + _MARKS]:
                marks = self.reserve(self.cells[own + _COUNT])
                self.cells[own + _MARKS] = marks
            self.change(x, self.cells[own + _MARKS] + self.rank_of(own, value), 1)
        return True

    def deny(self, code: int, value: int) -> bool:
        """Assume the negation."""
        return self.assume(code ^ 1, value - (code & 3 == AT_LEAST) + (code & 3 == AT_MOST))

    def narrow(self, x: int, low: int, high: int) -> bool:
        if low > high:
            return False
        own = self.places[x]
        first, last = self.rank_of(own, low), self.rank_of(own, high + 1) - 1
        while first <= last and self.is_removed(own, first):
            first += 1
        if first > last:
            return False
        while self.is_removed(own, last):
            last -= 1
        self.change(x, own + _LOW, self.value_at(own, first))
        self.change(x, own + _HIGH, self.value_at(own, last))
        return True

    def change(self, x: int, cell: int, value: int) -> None:
        if self.cells[cell] != value:
            if self.trail_top + _ENTRY_SIZE > len(self.trail):
                self.trail = enlarged(self.trail, self.trail_top + _ENTRY_SIZE)
            self.trail[self.trail_top + _OWNER] = x
            self.trail[self.trail_top + _CELL] = cell
            self.trail[self.trail_top + _OLD] = self.cells[cell]
            self.trail_top += _ENTRY_SIZE
            self.cells[cell] = value

    def undo(self, trail_top: int) -> None:
        while self.trail_top > trail_top:
            self.trail_top -= _ENTRY_SIZE
            self.cells[self.trail[self.trail_top + _CELL]] = self.trail[self.trail_top + _OLD]

    def keep(self) -> None:
        """What is assumed holds from now on."""
        self.trail_top = 0

    def changed(self) -> list[int]:
        """The variables of the assumptions, in order. A rule may look at those first."""
        found = []
        for entry in range(self.trail_top // _ENTRY_SIZE):
            found.append(self.trail[entry * _ENTRY_SIZE + _OWNER])
        return found
