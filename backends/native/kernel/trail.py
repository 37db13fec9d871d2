"""Backtrackable state: one buffer of integer cells, and the log that restores it."""

from array import array

import cython

from cparena.backends.native.kernel.buffers import grown, zeros

if not cython.compiled:
    # An entry of the log: a line's four cells, its number, and where it was saved before.
    _CELL_0, _CELL_1, _CELL_2, _CELL_3, _LINE, _SAVED_BEFORE, _ENTRY_SIZE = range(7)

_SHELF = 4096  # entries


class Trail:
    """Cells are saved in lines of four, once a level, so a variable is usually one entry.

    Each allocation starts a new line. One that is never saved is plain storage.
    """

    def __init__(self) -> None:
        self.depth = 0
        self.allocated = 4  # so that no cell has the number 0
        self.log_size = 0
        self.log = zeros(256 * _ENTRY_SIZE)
        self.marks = zeros(64)
        self.saved_at = zeros(256)
        self.buffer = zeros(1024)
        self.shelf = zeros(0)
        self.shelved = 0
        self.refresh_views()

    def shelve(self, values: list[int]) -> "array[int]":
        """Plain storage that never moves. An array of its own would cost 400 bytes more."""
        count = len(values)
        if self.shelved + count > len(self.shelf):
            self.shelf = zeros(max(count, min(2 * len(self.shelf), _SHELF) + 16))
            self.shelved = 0
        for k in range(count):
            self.shelf[self.shelved + k] = values[k]
        self.shelved += count
        return self.shelf[self.shelved - count : self.shelved]

    def refresh_views(self) -> None:
        self.cells = self.buffer
        self.words = memoryview(self.buffer).cast("B").cast("Q")

    def allocate(self, count: int) -> int:
        """The first of `count` new cells, all zero. What is written now holds at the root."""
        first = self.allocated
        self.allocated += (count + 3) & ~3
        if self.allocated > len(self.buffer):
            self.buffer = grown(self.buffer, 2 * self.allocated)
            self.saved_at = grown(self.saved_at, self.allocated >> 1)
            self.refresh_views()
        return first

    def save(self, cell: int) -> None:
        """Call before changing a cell that backtracking must restore."""
        line = cell >> 2
        if self.saved_at[line] != self.depth:
            top = self.log_size
            if top == len(self.log):
                self.grow_log()
            first = line << 2
            self.log[top + _CELL_0] = self.cells[first]
            self.log[top + _CELL_1] = self.cells[first + 1]
            self.log[top + _CELL_2] = self.cells[first + 2]
            self.log[top + _CELL_3] = self.cells[first + 3]
            self.log[top + _LINE] = line
            self.log[top + _SAVED_BEFORE] = self.saved_at[line]
            self.saved_at[line] = self.depth
            self.log_size = top + _ENTRY_SIZE

    def grow_log(self) -> None:
        self.log = grown(self.log, 2 * self.log_size)

    def write(self, cell: int, value: int) -> None:
        if self.saved_at[cell >> 2] != self.depth:
            self.save(cell)
        self.cells[cell] = value

    def write_word(self, cell: int, word: int) -> None:
        if self.saved_at[cell >> 2] != self.depth:
            self.save(cell)
        self.words[cell] = word

    def push(self) -> None:
        if self.depth == len(self.marks):
            self.marks = grown(self.marks, 2 * self.depth)
        self.marks[self.depth] = self.log_size
        self.depth += 1

    def pop(self) -> None:
        self.depth -= 1
        top = self.log_size
        mark = self.marks[self.depth]
        while top > mark:
            top -= _ENTRY_SIZE
            line = self.log[top + _LINE]
            first = line << 2
            self.cells[first] = self.log[top + _CELL_0]
            self.cells[first + 1] = self.log[top + _CELL_1]
            self.cells[first + 2] = self.log[top + _CELL_2]
            self.cells[first + 3] = self.log[top + _CELL_3]
            self.saved_at[line] = self.log[top + _SAVED_BEFORE]
        self.log_size = mark
