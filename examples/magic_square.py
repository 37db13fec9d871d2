"""Place 1 to n² so that every row, column and diagonal has the same sum."""

import numpy as np

import cparena as cp

n = 4
magic = n * (n * n + 1) // 2

m = cp.Model()
square = m.int_array((n, n), range(1, n * n + 1), name="square")
m.add(cp.AllDifferent(square))
m.add(square.sum(axis=0) == magic, square.sum(axis=1) == magic)
m.add(square.diagonal().sum() == magic, np.fliplr(square).diagonal().sum() == magic)

print(cp.solve(m)[square])
print(cp.count_solutions(m).solutions, "squares")
