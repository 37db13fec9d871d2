"""The inverse of a basis, kept only for the tight rows and the basic columns.

Most rows of a constraint model are slack, and here cost nothing. The inverse is dense, but an
update visits only the entries that change.
"""

from cparena.backends.native.kernel.buffers import grown, integers, reals, zeros

_TINY = 1e-11


class Basis:
    """`inverse[c * room + r]` is how the basic column at c moves with the tight row at r.

    Variables number the columns first and then the rows. `place` gives c or r, or -1.
    """

    def __init__(self, column_count: int) -> None:
        self.column_count = column_count
        self.size = self.room = 0
        self.place = integers([-1]) * column_count
        self.inverse = reals([])
        self.columns = zeros(0)
        self.rows = zeros(0)
        self.across = reals([])  # how the leaving variable moves with each tight row
        self.down = reals([])  # how each basic column moves with the entering variable
        self.nonzero = zeros(0)
        self.steps = 0
        self.make_room(32)

    def make_room(self, room: int) -> None:
        old = self.inverse
        self.inverse = grown(reals([]), room * room)
        for c in range(self.size):
            for r in range(self.size):
                self.inverse[c * room + r] = old[c * self.room + r]
        self.room = room
        self.columns = grown(self.columns, room)
        self.rows = grown(self.rows, room)
        self.across = grown(self.across, room)
        self.down = grown(self.down, room)
        self.nonzero = zeros(room)

    def admit(self, variable_count: int) -> None:
        known = len(self.place)
        self.place = grown(self.place, variable_count)
        for variable in range(known, variable_count):
            self.place[variable] = -1

    def clear(self) -> None:
        for k in range(self.size):
            self.place[self.columns[k]] = self.place[self.rows[k]] = -1
        self.size = 0

    def is_basic(self, variable: int) -> bool:
        return (self.place[variable] >= 0) == (variable < self.column_count)

    def add_across(self, c: int, factor: float) -> None:
        first = c * self.room
        self.steps += self.size >> 2
        for r in range(self.size):
            self.across[r] += factor * self.inverse[first + r]

    def add_down(self, r: int, factor: float) -> None:
        self.steps += self.size
        for c in range(self.size):
            self.down[c] += factor * self.inverse[c * self.room + r]

    def exchange(self, leaving: int, entering: int, pivot: float) -> None:
        """`across` and `down` must be those of the two."""
        size = self.size
        if size == self.room:
            self.make_room(size + (size >> 1) + 1)
        self.eliminate(pivot)
        c = self.place[leaving] if leaving < self.column_count else size
        r = self.place[entering] if entering >= self.column_count else size
        self.place[leaving] = self.place[entering] = -1
        if entering < self.column_count:
            self.columns[c] = entering
            self.place[entering] = c
            for k in range(size):
                self.inverse[c * self.room + k] = -self.across[k] / pivot
        if leaving >= self.column_count:
            self.rows[r] = leaving
            self.place[leaving] = r
            for k in range(size):
                self.inverse[k * self.room + r] = self.down[k] / pivot
            if entering < self.column_count:
                self.inverse[c * self.room + r] = 1 / pivot
                self.size += 1
        elif entering >= self.column_count:
            self.close_gaps(c, r)

    def eliminate(self, pivot: float) -> None:
        count = 0
        for r in range(self.size):
            if self.across[r]:
                self.nonzero[count] = r
                count += 1
        for c in range(self.size):
            if self.down[c]:
                factor = self.down[c] / pivot
                first = c * self.room
                self.steps += count >> 1
                for k in range(count):
                    r = self.nonzero[k]
                    entry = self.inverse[first + r] - factor * self.across[r]
                    self.inverse[first + r] = entry if abs(entry) > _TINY else 0.0

    def close_gaps(self, c: int, r: int) -> None:
        last = self.size - 1
        if c != last:
            for k in range(self.size):
                self.inverse[c * self.room + k] = self.inverse[last * self.room + k]
            self.columns[c] = self.columns[last]
            self.place[self.columns[c]] = c
        if r != last:
            for k in range(last):
                self.inverse[k * self.room + r] = self.inverse[k * self.room + last]
            self.rows[r] = self.rows[last]
            self.place[self.rows[r]] = r
        self.size = last
