"""Pack the items into as few bins as will hold them."""

import cparena as cp

sizes = [48, 41, 36, 33, 30, 27, 24, 22, 19, 12, 8]
capacity = 100

m = cp.Model()
bins = m.int_array(len(sizes), range(len(sizes)), name="bin")
loads = m.int_array(len(sizes), range(capacity + 1), name="load")
m.add(cp.BinPacking(bins, sizes, loads))
m.add(loads[:-1] >= loads[1:])  # the bins are alike, so take the fullest first
m.minimize((loads > 0).sum())

result = cp.solve(m, "cpsat")
print(result.status, result.objective, "bins", result[bins])
