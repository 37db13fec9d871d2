"""Backtrackable state: one buffer of integer cells, and the log that restores it."""

from backends.native.buffers import grown, zeros


class Trail:
    """Cells are saved in lines of four, once a level, so a variable is usually one entry.

    Each allocation starts a new line. One that is never saved is plain storage.
    """

    def __init__(self) -> None:
        self.depth = 0
        self.allocated = 4  # so that no cell has the number 0
        self.log_size = 0
        self.log = zeros(1536)
        self.marks = zeros(64)
        self.saved_at = zeros(256)
        self.buffer = zeros(1024)
        self.refresh_views()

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
            self.log[top] = self.cells[first]
            self.log[top + 1] = self.cells[first + 1]
            self.log[top + 2] = self.cells[first + 2]
            self.log[top + 3] = self.cells[first + 3]
            self.log[top + 4] = line
            self.log[top + 5] = self.saved_at[line]
            self.saved_at[line] = self.depth
            self.log_size = top + 6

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
            top -= 6
            line = self.log[top + 4]
            first = line << 2
            self.cells[first] = self.log[top]
            self.cells[first + 1] = self.log[top + 1]
            self.cells[first + 2] = self.log[top + 2]
            self.cells[first + 3] = self.log[top + 3]
            self.saved_at[line] = self.log[top + 5]
        self.log_size = mark
