"""Find the shortest ruler on which no two pairs of marks are equally far apart."""

from itertools import combinations

import cparena as cp

n = 8

m = cp.Model()
marks = m.int_array(n, range(n * n), name="mark")
m.add(marks[0] == 0, marks[:-1] < marks[1:])
m.add(cp.AllDifferent(right - left for left, right in combinations(marks, 2)))
m.add(cp.symmetry_breaking(marks[1] - marks[0] < marks[-1] - marks[-2]))  # no mirror image
m.minimize(marks[-1])

result = cp.solve(m)
print(result.status, result[marks])
