"""Four nurses and five days, for the manual's page on asking a model more than once."""

import cparena as cp

m = cp.Model()
ann, bo, cy, di = nurses = cp.array([m.bool_array(5, name) for name in ("ann", "bo", "cy", "di")])
m.add(nurses.sum(axis=0) >= 2, name="cover")
m.add(nurses[:, :-2] + nurses[:, 1:-1] + nurses[:, 2:] <= 2, name="rest")
m.add(~ann[1], name="Ann's course")
m.add(~bo[1], name="Bo's exam")

shifts = nurses.sum(axis=1)
wages = shifts @ [1.25, 1.1, 1.5, 2.4]
spread = shifts.max() - shifts.min()

fussy = m.copy()
fussy.add(cy[2] & cy[3], name="Cy's wish")
