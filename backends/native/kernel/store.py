"""Integer domains: a bitset with holes, or only the bounds for a wide range."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.agenda import Agenda

if not cython.compiled:
    from cparena.backends.native.kernel.bits import (
        bit,
        bits_below,
        count_bits,
        highest_bit,
        lowest_bit,
        shift_left,
    )
    from cparena.backends.native.kernel.events import ON_BOUNDS, ON_DOMAIN, ON_FIX, WATCHERS_END

    # A variable's cells, after those of its watchers. The trail saves from `_LOW` on as one line.
    _ORIGIN, _LISTED, _WORD_COUNT, _WEIGHT, _LOW, _HIGH, _SIZE, _BITS = range(4, 12)


class Store(Agenda):
    """A variable is the number of its first cell, and each field is a shifted view of the cells.

    Bit p of `bits[x + k]` stands for position 64 k + p. The value at a position is `origin[x]`
    plus it, or for scattered values an entry of the table at `listed[x]`. A wide range has no
    words, and ignores the removal of an inner value. An operation returns False on a wipe-out.
    """

    def __init__(self) -> None:
        super().__init__()
        self.tables: dict[Sequence[int], int] = {}
        self.learns = False
        self.tag = -1  # of the constraint that is being posted, if any
        self.hint = 0  # what a propagator wants to know again when it explains its next change

    def refresh_views(self) -> None:
        Agenda.refresh_views(self)
        view = memoryview(self.buffer)
        self.origin = view[_ORIGIN:]
        self.listed = view[_LISTED:]
        self.word_count = view[_WORD_COUNT:]
        self.weight = view[_WEIGHT:]
        self.low = view[_LOW:]
        self.high = view[_HIGH:]
        self.size = view[_SIZE:]
        self.bits = view.cast("B").cast("Q")[_BITS:]

    def new_range(self, low: int, high: int) -> int:
        """A variable that keeps only its bounds."""
        x = self.allocate(_BITS)
        self.low[x] = low
        self.high[x] = high
        self.size[x] = high - low + 1
        return x

    def new_variable(self, values: Sequence[int]) -> int:
        """A variable over these sorted values."""
        count = len(values)
        low = values[0]
        high = values[count - 1]
        scattered = high - low >= max(64, 4 * count)
        table = self.value_table(values) if scattered else 0
        word_count = ((count - 1 if scattered else high - low) >> 6) + 1
        x = self.allocate(_BITS + word_count)
        self.origin[x] = low
        self.listed[x] = table
        self.word_count[x] = word_count
        self.low[x] = low
        self.high[x] = high
        self.size[x] = count
        for i in range(count):
            position = i if scattered else values[i] - low
            self.bits[x + (position >> 6)] |= bit(position)
        return x

    def value_table(self, values: Sequence[int]) -> int:
        """Shared among equal domains. Its length stands in the cell before it."""
        if values not in self.tables:
            first = self.allocate(len(values) + 1) + 1
            self.cells[first - 1] = len(values)
            for i in range(len(values)):
                self.cells[first + i] = values[i]
            self.tables[values] = first
        return self.tables[values]

    def value_at(self, x: int, position: int) -> int:
        if self.listed[x]:
            return self.cells[self.listed[x] + position]
        return self.origin[x] + position

    def position(self, x: int, value: int) -> int:
        """The first position with at least this value, which must be within the first bounds."""
        table = self.listed[x]
        if not table:
            return value - self.origin[x]
        first = table
        count = self.cells[table - 1]
        while count > 1:
            half = count >> 1
            first += half if self.cells[first + half - 1] < value else 0
            count -= half
        return first - table

    def contains(self, x: int, value: int) -> bool:
        if value < self.low[x] or value > self.high[x]:
            return False
        if not self.word_count[x]:
            return True
        position = self.position(x, value)
        present = self.bits[x + (position >> 6)] & bit(position) != 0
        return present and self.value_at(x, position) == value

    def common_bits(self, x: int, k: int, y: int, shift: int) -> int:
        """Those bits of word k of x whose values, plus the shift, y has too."""
        word = self.bits[x + k]
        if self.listed[x] or self.listed[y] or not self.word_count[y]:
            rest = word
            while rest:
                position = lowest_bit(rest)
                rest &= rest - 1
                if not self.contains(y, self.value_at(x, 64 * k + position) + shift):
                    word ^= bit(position)
            return word
        start = self.origin[x] + shift + 64 * k - self.origin[y]
        j = start >> 6
        window = self.bits[y + j] >> (start & 63) if 0 <= j < self.word_count[y] else 0
        if start & 63 and 0 <= j + 1 < self.word_count[y]:
            window |= shift_left(self.bits[y + j + 1], 64 - (start & 63))
        return word & window

    def discard(self, x: int, k: int, mask: int) -> bool:
        """Remove the values of `mask` from word k."""
        return self.drop_bits(x, k, mask)

    def drop_bits(self, x: int, k: int, mask: int) -> bool:
        lost = self.bits[x + k] & mask
        if not lost:
            return True
        if count_bits(lost) == self.size[x]:
            return False
        self.clear(x, k, lost)
        self.announce(x)
        return True

    def remove(self, x: int, value: int) -> bool:
        if value < self.low[x] or value > self.high[x]:
            return True
        if not self.word_count[x]:
            if value == self.low[x]:
                return self.at_least(x, value + 1)
            return value < self.high[x] or self.at_most(x, value - 1)
        position = self.position(x, value)
        if self.listed[x] and self.value_at(x, position) != value:
            return True
        return self.drop_bits(x, position >> 6, bit(position))

    def fix(self, x: int, value: int) -> bool:
        if not self.contains(x, value):
            return False
        if self.size[x] > 1:
            if self.word_count[x]:
                position = self.position(x, value)
                for k in range(self.first_word(x), self.last_word(x) + 1):
                    kept = bit(position) if k == position >> 6 else 0
                    self.clear(x, k, self.bits[x + k] & ~kept)
            self.set_range(x, value, value)
        return True

    def at_least(self, x: int, value: int) -> bool:
        if value <= self.low[x]:
            return True
        if value > self.high[x]:
            return False
        if not self.word_count[x]:
            self.set_range(x, value, self.high[x])
            return True
        position = self.position(x, value)
        edge = position >> 6
        for k in range(self.first_word(x), edge):
            self.clear(x, k, self.bits[x + k])
        self.clear(x, edge, self.bits[x + edge] & bits_below(position))
        self.announce(x)
        return True

    def at_most(self, x: int, value: int) -> bool:
        if value >= self.high[x]:
            return True
        if value < self.low[x]:
            return False
        if not self.word_count[x]:
            self.set_range(x, self.low[x], value)
            return True
        position = self.position(x, value + 1)
        edge = position >> 6
        for k in range(edge + 1, self.last_word(x) + 1):
            self.clear(x, k, self.bits[x + k])
        self.clear(x, edge, self.bits[x + edge] & ~bits_below(position))
        self.announce(x)
        return True

    def first_word(self, x: int) -> int:
        return 0 if self.word_count[x] == 1 else self.position(x, self.low[x]) >> 6

    def last_word(self, x: int) -> int:
        return 0 if self.word_count[x] == 1 else self.position(x, self.high[x]) >> 6

    def clear(self, x: int, k: int, lost: int) -> None:
        """Drop bits that are set. `announce` must follow."""
        if self.saved_at[(x + _LOW) >> 2] != self.depth:
            self.save(x + _LOW)
        if k:
            self.save(x + _BITS + k)
        self.bits[x + k] ^= lost
        self.size[x] -= count_bits(lost)

    def announce(self, x: int) -> None:
        """Bring the bounds in line with the bits, and wake the watchers."""
        first = self.first_word(x)
        last = self.last_word(x)
        while not self.bits[x + first]:
            first += 1
        while not self.bits[x + last]:
            last -= 1
        low = self.value_at(x, 64 * first + lowest_bit(self.bits[x + first]))
        high = self.value_at(x, 64 * last + highest_bit(self.bits[x + last]))
        event = ON_DOMAIN if (low == self.low[x]) & (high == self.high[x]) else ON_BOUNDS
        self.low[x] = low
        self.high[x] = high
        event = ON_FIX if low == high else event
        if self.cells[x + event] < self.cells[x + WATCHERS_END]:
            self.wake(x, event)

    def set_range(self, x: int, low: int, high: int) -> None:
        if self.saved_at[(x + _LOW) >> 2] != self.depth:
            self.save(x + _LOW)
        self.low[x] = low
        self.high[x] = high
        self.size[x] = high - low + 1
        self.wake(x, ON_FIX if low == high else ON_BOUNDS)

    def nth_value(self, x: int, rank: int) -> int:
        """The value that has `rank` values below it."""
        if not self.word_count[x]:
            return self.low[x] + rank
        k = 0
        while count_bits(self.bits[x + k]) <= rank:
            rank -= count_bits(self.bits[x + k])
            k += 1
        word = self.bits[x + k]
        for _ in range(rank):
            word &= word - 1
        return self.value_at(x, 64 * k + lowest_bit(word))

    def values(self, x: int) -> list[int]:
        if not self.word_count[x]:
            return list(range(self.low[x], self.high[x] + 1))
        found = []
        for k in range(self.word_count[x]):
            word = self.bits[x + k]
            while word:
                found.append(self.value_at(x, 64 * k + lowest_bit(word)))
                word &= word - 1
        return found

    def extent(self, x: int) -> tuple[int, int, int]:
        """Low, high and size, for callers that are not compiled."""
        return self.low[x], self.high[x], self.size[x]

    def lows(self, xs: list[int]) -> list[int]:
        return [self.low[x] for x in xs]
