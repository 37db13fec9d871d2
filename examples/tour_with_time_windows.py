"""The shortest tour that reaches each customer within their time window."""

import math

from cparena.backends import InsertionLns, Insertions, Model, solve
from cparena.backends.constraints import First, Last, TotalDistance, TransitionTimes

# x, y, opens, closes. The depot is both the first and the last element.
PLACES = [
    (0, 0, 0, 0),
    (20, 5, 20, 90),
    (35, 25, 100, 160),
    (10, 30, 30, 60),
    (-15, 20, 140, 220),
    (-5, -20, 0, 260),
    (25, -15, 60, 130),
    (0, 0, 0, 300),
]
SERVICE = 5

count = len(PLACES)
distances = [[round(math.dist(a[:2], b[:2])) for b in PLACES] for a in PLACES]

m = Model()
tour = m.sequence_var(count, required=range(count))
starts = [m.int_var(range(opens, closes + 1)) for _, _, opens, closes in PLACES]
length = m.int_var(range(1000))
m.add(First(tour, 0))
m.add(Last(tour, count - 1))
m.add(TransitionTimes(tour, starts, [SERVICE] * count, distances))
m.add(TotalDistance(tour, distances, length))
m.minimize(length)
m.search(Insertions([tour], order="cost", lns=InsertionLns()))

for backend in ("native", "cpsat", "highs"):
    result = solve(m, backend, time_limit=60)
    print(backend, result.status, result.objective, result[tour])
