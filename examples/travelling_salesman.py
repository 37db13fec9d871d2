"""Visit every city once, and return, by the shortest way."""

import math

import cparena as cp

cities = [(0, 0), (20, 40), (50, 10), (60, 60), (90, 20), (30, 80), (80, 90), (10, 60)]
distance = cp.array([[round(math.dist(a, b)) for b in cities] for a in cities])

m = cp.Model()
following = m.int_array(len(cities), range(len(cities)), name="following")
m.add(cp.Circuit(following))
m.minimize(sum(distance[city, after] for city, after in enumerate(following)))

result = cp.solve(m)
print(result.status, result.objective, result[following])
