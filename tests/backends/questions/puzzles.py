"""Small random models whose every rule and cost is also a plain Python function."""

import itertools
import random
from fractions import Fraction

import cparena as cp


class Even(cp.Constraint):
    """It has no negation, so lowering leaves one to a table or to lazy cuts."""

    def __init__(self, xs):
        self.scope = tuple(xs)

    def holds(self, value):
        return sum(value[x] for x in self.scope) % 2 == 0

    def decompose(self, lowering):
        yield cp.total(self.scope) % 2 == 0


class Puzzle:
    def __init__(self, seed, rules=2):
        self.random = rng = random.Random(seed)
        self.model = m = cp.Model()
        domains = [range(2), range(-1, 3), [0, 1, 3], range(rng.randint(2, 4))]
        self.xs = [m.int_var(values) for values in domains]
        self.points = list(itertools.product(*domains))
        self.tests = {}  # by the identity of the constraint, which they keep alive
        if seed % 2:
            barred = set(rng.sample(self.points, len(self.points) // 3))
            self.points = [point for point in self.points if point not in barred]
            m.add_lazy_cuts(lambda own: self._cuts(own, barred))
        self.rules = [self.rule() for _ in range(rules)]
        m.add(self.rules)

    def _cuts(self, solution, barred):
        if (point := self.point(solution)) in barred:
            yield cp.any_of(x != v for x, v in zip(self.xs, point, strict=True))

    def point(self, solution):
        return tuple(solution[self.xs])

    def rule(self):
        rng, xs = self.random, self.xs
        (i, j, k), v = rng.sample(range(4), 3), rng.randint(0, 2)
        x, y, z = xs[i], xs[j], xs[k]
        build, test = rng.choice([
            (lambda: xs[0], lambda p: p[0] == 1),
            (lambda: ~xs[0], lambda p: p[0] == 0),
            (lambda: x == v, lambda p: p[i] == v),
            (lambda: x != v, lambda p: p[i] != v),
            (lambda: x <= v, lambda p: p[i] <= v),
            (lambda: x >= v, lambda p: p[i] >= v),
            (lambda: x < y, lambda p: p[i] < p[j]),
            (lambda: x + y - z == v, lambda p: p[i] + p[j] - p[k] == v),
            (lambda: 0.5 * x + 0.25 * y > 0.25 * v, lambda p: 2 * p[i] + p[j] > v),
            (lambda: (x == v) | (y > z), lambda p: p[i] == v or p[j] > p[k]),
            (lambda: x * y >= v, lambda p: p[i] * p[j] >= v),
            (lambda: 3 // x <= v, lambda p: p[i] != 0 and 3 // p[i] <= v),
            (lambda: cp.AllDifferent([x, y, z]), lambda p: len({p[i], p[j], p[k]}) == 3),
            (lambda: ~Even([x, y]), lambda p: (p[i] + p[j]) % 2 == 1),
            (lambda: cp.symmetry_breaking(x <= y), lambda p: p[i] <= p[j]),
        ])  # fmt: skip
        constraint = build()
        self.tests[id(constraint)] = test, constraint
        return constraint

    def cost(self):
        """An objective, and its function, which gives None where it is undefined."""
        rng, xs = self.random, self.xs
        (i, j), weights = rng.sample(range(4), 2), [rng.randint(-3, 3) for _ in xs]

        def weighted(point):
            return sum(w * v for w, v in zip(weights, point, strict=True))

        return rng.choice([
            (weighted(xs) + 1, lambda p: weighted(p) + 1),
            (weighted(xs), weighted),
            (0.1 * weighted(xs) - 0.25, lambda p: float(Fraction(2 * weighted(p) - 5, 20))),
            (-xs[i], lambda p: -p[i]),
            (abs(xs[i] - xs[j]), lambda p: abs(p[i] - p[j])),
            (cp.maximum([xs[i], xs[j]]), lambda p: max(p[i], p[j])),
            (5 // xs[i], lambda p: 5 // p[i] if p[i] else None),
        ])  # fmt: skip

    def costs(self, count):
        pairs = [self.cost() for _ in range(count)]
        return [objective for objective, _ in pairs], [function for _, function in pairs]

    def solutions(self, rules, costs=()):
        tests = [self.tests[id(rule)][0] for rule in rules]
        tests += [lambda point, own=own: own(point) is not None for own in costs]
        return [point for point in self.points if all(test(point) for test in tests)]


def has(items, wanted):
    return any(item is wanted for item in items)
