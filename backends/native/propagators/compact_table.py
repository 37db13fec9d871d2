"""Compact-Table (Demeulenaere et al., 2016): domain consistency on a bitset of live rows."""

from array import array
from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import empty_words, integers, short_zeros, zeros
from cparena.backends.native.kernel.events import LINEAR, ON_DOMAIN, QUICK
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.recorder import Recorder
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit, bits_below, lowest_bit

    # What a column last matched: its domain's size, and then its words.
    _SIZE, _WORDS = range(2)


class Supports:
    """For each column and position, the rows that hold its value. Equal tables share it."""

    def __init__(self, store: Store, xs: Sequence[int], rows: Sequence[Sequence[int]]) -> None:
        self.row_count = len(rows)
        self.width = (len(rows) + 63) >> 6
        self.offsets = zeros(len(xs) + 1)
        for column in range(len(xs)):
            x = xs[column]
            last = store.position(x, max([row[column] for row in rows]))
            self.offsets[column + 1] = self.offsets[column] + last + 1
        self.masks = empty_words(self.offsets[len(xs)] * self.width)
        self.positions = short_zeros(len(rows) * len(xs))  # of the values, row by row
        self.open_rows = zeros(len(rows))
        self.mark(store, xs, rows)

    def mark(self, store: Store, xs: Sequence[int], rows: Sequence[Sequence[int]]) -> None:
        for number in range(len(rows)):
            row = rows[number]
            for column in range(len(xs)):
                position = store.position(xs[column], row[column])
                self.positions[number * len(xs) + column] = position
                slot = self.offsets[column] + position
                self.masks[slot * self.width + (number >> 6)] |= bit(number)

    def explain(self, past: Recorder, xs: "array[int]", x: int, value: int) -> None:
        """Lost values that rule out each row with x = value, or for x = 0 each row at all."""
        count = self.open_rows_of(past, xs, x, value)
        for column in range(len(xs)):
            y = xs[column]
            if not count or y == x:
                continue
            past.work += 10 * count
            past.clear_unwanted(y)
            kept = 0
            for k in range(count):
                position = self.positions[self.open_rows[k] + column]
                is_known = past.unwanted[position >> 6] & bit(position) != 0
                if not is_known and past.has_then(y, past.value_at(y, position)):
                    self.open_rows[kept] = self.open_rows[k]
                    kept += 1
                else:
                    past.unwanted[position >> 6] |= bit(position)
            if kept < count:
                past.need_none_unwanted(y)
            count = kept

    def open_rows_of(self, past: Recorder, xs: "array[int]", x: int, value: int) -> int:
        """Lists where those rows begin in `positions`, without the ones that the root has lost."""
        slot = -1
        for column in range(len(xs)):
            if xs[column] == x:
                slot = self.offsets[column] + past.position(x, value)
        count = 0
        for w in range(self.width):
            rows_left = self.row_count - 64 * w
            word = bits_below(rows_left) if rows_left < 64 else 0xFFFFFFFFFFFFFFFF
            if slot >= 0:
                word = self.masks[slot * self.width + w]
            while word:
                self.open_rows[count] = (64 * w + lowest_bit(word)) * len(xs)
                count += self.is_in_root(past, xs, self.open_rows[count])
                word &= word - 1
        past.work += self.width + 2 * count * len(xs)
        return count

    def is_in_root(self, past: Recorder, xs: "array[int]", row: int) -> bool:
        for column in range(len(xs)):
            position = self.positions[row + column]
            if not past.root_word(xs[column], position >> 6) & bit(position):
                return False
        return True


class CompactTable(Propagator):
    """The variables are distinct, and every row lies within their first domains."""

    def __init__(self, store: Store, xs: Sequence[int], supports: Supports) -> None:
        super().__init__(store, xs, ON_DOMAIN, QUICK if supports.width <= 4 else LINEAR)
        self.supports = supports
        self.masks = supports.masks
        self.offsets = supports.offsets
        self.width = supports.width
        self.steps = 0
        self.residues = zeros(supports.offsets[len(xs)])
        self.scratch = empty_words(self.width)
        self.order = integers(range(self.width))  # the words that are not zero come first
        self.live_count = store.allocate(1 + self.width)  # of those words
        self.live = self.live_count + 1
        self.store.cells[self.live_count] = self.width
        for k in range(self.width):
            rows_left = supports.row_count - 64 * k
            self.store.words[self.live + k] = (
                bits_below(rows_left) if rows_left < 64 else 0xFFFFFFFFFFFFFFFF
            )
        self.seen = zeros(len(xs))
        for column in range(len(xs)):
            self.seen[column] = store.allocate(_WORDS + self.store.word_count[self.xs[column]])

    def propagate(self) -> bool:
        store = self.store
        steps, self.steps = self.steps, 0  # of the last run
        self.spend(steps)
        changed = 0
        spared = -1
        unfixed = 0
        self.lost_rows = False
        for column in range(len(self.xs)):
            x = self.xs[column]
            known = store.cells[self.seen[column] + _SIZE]
            if store.size[x] != known:
                changed += 1 if known else 2
                spared = column
                if not known and not self.cut_off(column):
                    return False
                if not self.drop_rows(column, known):
                    return False
                self.remember(column)
        if not self.lost_rows:
            return True
        for column in range(len(self.xs)):
            x = self.xs[column]
            # A column that alone has changed keeps the support of each of its values.
            if store.size[x] > 1 and (changed > 1 or column != spared):
                self.drop_values(column)
            unfixed += store.size[x] > 1
        return True if unfixed > 1 else self.entailed()

    def cut_off(self, column: int) -> bool:
        """On the first run, remove the values past the last that has a mask."""
        self.lost_rows = True
        last = self.offsets[column + 1] - self.offsets[column] - 1
        return self.store.at_most(self.xs[column], self.store.value_at(self.xs[column], last))

    def drop_rows(self, column: int, known: int) -> bool:
        """Mask by the lost values or by the remaining ones, whichever are fewer."""
        store = self.store
        x = self.xs[column]
        limit = store.cells[self.live_count]
        by_loss = known != 0 and known - store.size[x] <= store.size[x]
        for i in range(limit):
            self.scratch[i] = 0
        for k in range(store.word_count[x]):
            word = store.bits[x + k]
            if by_loss:
                word ^= store.words[self.seen[column] + _WORDS + k]
            while word:
                row = (self.offsets[column] + 64 * k + lowest_bit(word)) * self.width
                word &= word - 1
                self.steps += limit
                for i in range(limit):
                    self.scratch[i] |= self.masks[row + self.order[i]]
        remaining = limit
        for i in range(limit - 1, -1, -1):
            w = self.order[i]
            old = store.words[self.live + w]
            new = old & ~self.scratch[i] if by_loss else old & self.scratch[i]
            if new != old:
                self.lost_rows = True
                store.write_word(self.live + w, new)
                if not new:
                    remaining -= 1
                    self.order[i] = self.order[remaining]
                    self.order[remaining] = w
        if remaining != limit:
            store.write(self.live_count, remaining)
        return remaining > 0

    def drop_values(self, column: int) -> None:
        """Cannot fail: a live row supports one value of each column."""
        store = self.store
        x = self.xs[column]
        limit = store.cells[self.live_count]
        for k in range(store.word_count[x]):
            word = store.bits[x + k]
            unsupported = word
            while word:
                slot = self.offsets[column] + 64 * k + lowest_bit(word)
                row = slot * self.width
                w = self.residues[slot]
                found = store.words[self.live + w] & self.masks[row + w]
                i = 0
                while not found and i < limit:
                    w = self.order[i]
                    found = store.words[self.live + w] & self.masks[row + w]
                    i += 1
                self.steps += 2 + i
                if found:
                    self.residues[slot] = w
                    unsupported ^= bit(lowest_bit(word))
                word &= word - 1
            if unsupported:
                store.discard(x, k, unsupported)
        if store.size[x] != store.cells[self.seen[column] + _SIZE]:
            self.remember(column)

    def remember(self, column: int) -> None:
        store = self.store
        x = self.xs[column]
        seen = self.seen[column]
        store.write(seen + _SIZE, store.size[x])
        store.words[seen + _WORDS] = store.bits[x]
        for k in range(1, store.word_count[x]):
            if store.words[seen + _WORDS + k] != store.bits[x + k]:
                store.write_word(seen + _WORDS + k, store.bits[x + k])

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        self.supports.explain(self.past, self.xs, x, value)
