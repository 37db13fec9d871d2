"""Fill the grid so that no row, column or box of 3 by 3 holds a digit twice."""

import cparena as cp

CLUES = "..49....2..9...48..5...7....42.9...3...24....8..1..........6.7...3.7..19...8....."

m = cp.Model()
cells = m.int_array((9, 9), range(1, 10), name="cell")
m.add(cell == int(clue) for cell, clue in zip(cells.flat, CLUES, strict=True) if clue != ".")
m.add(cp.AllDifferent(line) for line in [*cells, *cells.T])
m.add(cp.AllDifferent(cells[i : i + 3, j : j + 3]) for i in (0, 3, 6) for j in (0, 3, 6))

print(cp.solve(m)[cells])
print(cp.count_solutions(m).solutions, "solution")
