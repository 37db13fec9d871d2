"""A linear program over integers, with a scaled copy in floating point."""

from collections.abc import Mapping, Sequence

import cython

from cparena.backends.native.kernel.buffers import grown, integers, reals, zeros

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, sqrt


class Program:
    """Each row lies between `least` and `most`, which may be `INFINITE`. Rows can be added."""

    def __init__(self, lows: Sequence[int], highs: Sequence[int]) -> None:
        self.column_count = len(lows)
        self.row_count = 0
        self.reach = reals([max(-low, high, 1) for low, high in zip(lows, highs, strict=True)])
        self.column_scale = reals([sqrt(max(highs[j] - lows[j], 1)) for j in range(len(lows))])
        self.starts = zeros(65)
        self.least = zeros(64)
        self.most = zeros(64)
        self.row_scale = reals([0.0] * 64)
        self.magnitude = reals([0.0] * 64)  # that no sum of its terms and its limit can pass
        self.columns = zeros(64)
        self.weights = zeros(64)
        self.scaled = reals([0.0] * 64)
        # The same entries by column, once `index_columns` has run.
        self.column_starts = zeros(self.column_count + 1)
        self.rows = zeros(0)
        self.scaled_by_column = reals([])

    def add_row(self, terms: Mapping[int, int], least: int, most: int) -> None:
        row = self.row_count
        self.row_count += 1
        if row == len(self.least):
            self.starts = grown(self.starts, 2 * row + 1)
            self.least = grown(self.least, 2 * row)
            self.most = grown(self.most, 2 * row)
            self.row_scale = grown(self.row_scale, 2 * row)
            self.magnitude = grown(self.magnitude, 2 * row)
        end = self.starts[row]
        if end + len(terms) > len(self.columns):
            self.columns = grown(self.columns, 2 * (end + len(terms)))
            self.weights = grown(self.weights, len(self.columns))
            self.scaled = grown(self.scaled, len(self.columns))
        largest = 0.0
        magnitude = float(max(abs(least) % INFINITE, abs(most) % INFINITE))
        for column, weight in terms.items():
            self.columns[end] = column
            self.weights[end] = weight
            self.scaled[end] = weight * self.column_scale[column]
            largest = max(largest, abs(self.scaled[end]))
            magnitude += abs(weight) * self.reach[column]
            end += 1
        for entry in range(self.starts[row], end):
            self.scaled[entry] /= largest
        self.starts[row + 1] = end
        self.least[row] = least
        self.most[row] = most
        self.row_scale[row] = 1 / largest
        self.magnitude[row] = magnitude

    def index_columns(self) -> None:
        size = self.starts[self.row_count]
        self.column_starts = zeros(self.column_count + 1)
        for entry in range(size):
            self.column_starts[self.columns[entry] + 1] += 1
        for column in range(self.column_count):
            self.column_starts[column + 1] += self.column_starts[column]
        ends = integers(self.column_starts)
        self.rows = zeros(size)
        self.scaled_by_column = grown(reals([]), size)
        for row in range(self.row_count):
            for entry in range(self.starts[row], self.starts[row + 1]):
                place = ends[self.columns[entry]]
                ends[self.columns[entry]] += 1
                self.rows[place] = row
                self.scaled_by_column[place] = self.scaled[entry]

    def row(self, row: int) -> tuple[dict[int, int], int, int]:
        entries = range(self.starts[row], self.starts[row + 1])
        return {self.columns[k]: self.weights[k] for k in entries}, self.least[row], self.most[row]
