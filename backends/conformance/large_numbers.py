"""Tiny models with large numbers, of the kinds on which solvers give false proofs."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

from cparena.backends.constraints import Dfa, Implies, Regular, Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.expressions import IntVar, Sum, total
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Result, Status
from cparena.backends.solving.backend import Limits

Points = Iterable[Sequence[int]]

# (model, random numbers, magnitude, limits): fills the model, and gives points among which an
# optimum lies, if there is a solution at all.
Family = Callable[[Model, Random, int, Limits], Points]


def _dot(weights: Iterable[int], xs: Iterable[IntVar | int]) -> Sum:
    return total(weight * x for weight, x in zip(weights, xs, strict=True))


def _box(m: Model) -> Points:
    return itertools.product(*(x.domain for x in m.variables))


def _planted_rows(m: Model, rng: Random, weight: Callable[[], int], relations: str) -> None:
    """Rows that a hidden point meets, or misses by 1."""
    xs = m.variables
    point = [rng.choice(x.domain) for x in xs]
    for _ in range(rng.randint(1, 3)):
        weights = [weight() for _ in xs]
        left = _dot(weights, xs)
        right = _dot(weights, point).linear()[1] + rng.choice([0, 0, 0, -1, 1])
        rows = {"=": left == right, "<": left <= right, ">": left >= right, "!": left != right}
        m.add(rows[rng.choice(relations)])


def _small_costs(m: Model, rng: Random, least: int = -20) -> None:
    m.minimize(_dot([rng.randint(least, 20) for _ in m.variables], m.variables))


def _small_variables(m: Model, rng: Random, low: int = 0) -> None:
    count = rng.randint(3, 6)
    for _ in range(count):
        m.int_var(range(low, low + rng.randint(2, 6 if count < 5 else 3)))


def _near(rng: Random, magnitude: int) -> int:
    return magnitude - rng.randint(0, min(magnitude // 10, 1000))


def coefficients(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """Of any size up to the magnitude, also mixed with small ones."""
    top = min(magnitude, limits.activity // 32)
    sizes = rng.choice([[top], [top, top, 9]])
    _small_variables(m, rng)
    _planted_rows(m, rng, lambda: rng.choice([-1, 1]) * rng.randint(1, rng.choice(sizes)), "=<>!")
    _small_costs(m, rng)
    return _box(m)


def close_coefficients(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """Nearly equal, so that rows are nearly parallel."""
    top = min(magnitude, limits.activity // 32)
    _small_variables(m, rng)
    _planted_rows(m, rng, lambda: rng.choice([-1, 1]) * _near(rng, top), "===<>")
    _small_costs(m, rng)
    return _box(m)


def knapsacks(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """Rows of 0/1 variables that share some of their weights."""
    top = min(magnitude, limits.activity // 8)
    xs = [m.bool_var() for _ in range(rng.randint(5, 7))]
    shared = [rng.randint(top // 5, top) for _ in xs]
    for _ in range(rng.randint(2, 3)):
        weights = [w if rng.random() < 0.5 else rng.randint(0, top) for w in shared]
        m.add(_dot(weights, xs) <= sum(weights) * rng.randint(50, 80) // 100)
    m.minimize(_dot([-rng.randint(1, 11) for _ in xs], xs))
    return _box(m)


def costs(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """Small rows, and an objective whose large coefficients nearly tie."""
    top = min(magnitude, limits.activity // 32)
    _small_variables(m, rng, min(rng.choice([0, 0, 100, 9000]), limits.activity // (32 * top) - 1))
    _planted_rows(m, rng, lambda: rng.randint(-9, 9), "=<>")
    spread, signs = min(rng.choice([3, 1000, top]), top - 1), rng.choice([[1], [-1], [-1, 1]])
    weights = [rng.choice(signs) * (top - rng.randint(0, spread)) for _ in m.variables]
    m.minimize(_dot(weights, m.variables))
    return _box(m)


def far_domains(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """A few values each, far from 0."""
    top = min(magnitude, limits.value, limits.activity // 128)
    for _ in range(rng.randint(2, 4)):
        low = rng.choice([-1, 1]) * max(_near(rng, top) - 5, 0)
        m.int_var(range(low, low + 5))
    _planted_rows(m, rng, lambda: rng.randint(-20, 20), "=<>!")
    _small_costs(m, rng)
    return _box(m)


def big_m(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """Tasks that must lie apart on a long horizon. Packed to the left, they end by their sum."""
    top = max(min(magnitude, limits.coefficient - 3, limits.activity // 32), 8)
    xs = [m.int_var(range(top + 1)) for _ in range(4)]
    if rng.random() < 0.5:
        for x, y in itertools.combinations(xs, 2):
            m.add(x != y)
        m.minimize(_dot(rng.sample(range(1, 8), 4), xs))
        return itertools.permutations(range(4))
    lengths = [rng.randint(1, 2) for _ in xs]
    pairs = list(itertools.combinations(range(4), 2))
    for i, j in pairs:
        first = m.bool_var()
        m.add(Implies(first, xs[i] + lengths[i] <= xs[j]))
        m.add(Implies(~first, xs[j] + lengths[j] <= xs[i]))
    m.minimize(_dot(rng.sample(range(1, 8), 4), xs))
    return (
        (*starts, *(int(starts[i] < starts[j]) for i, j in pairs))
        for starts in itertools.permutations(range(7), 4)
    )


def fixed_charges(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """A big-M that the user wrote. No amount need pass the demand, since all cost something."""
    top = max(min(magnitude, limits.value, limits.activity // 64), 5)
    amounts = [m.int_var(range(top + 1)) for _ in range(3)]
    opened = [m.bool_var() for _ in amounts]
    for amount, is_open in zip(amounts, opened, strict=True):
        m.add(amount <= top * is_open)
    demand = rng.randint(1, 5)
    m.add(_dot([rng.randint(1, 3) for _ in amounts], amounts) >= demand)
    _small_costs(m, rng, least=1)
    return itertools.product(*[range(demand + 1)] * 3, *[range(2)] * 3)


def equation(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """a x - b y = c on long ranges. It minimises x, whose planted value is among its first."""
    top = min(magnitude, limits.value, limits.activity // 32)
    heaviest = max(min(rng.choice([30, 1000, 10_000]), limits.activity // (2 * top), top), 2)
    a, b = rng.randint(1, heaviest), rng.randint(1, heaviest)
    planted, low = rng.randint(0, top), rng.randint(0, 20)
    x, y = m.int_var(range(max(planted - low, 0), top + 1)), m.int_var(range(top + 1))
    c = a * planted - b * rng.randint(0, top)
    m.add(a * x - b * y == c)
    m.minimize(x)
    return ((v, (a * v - c) // b) for v in range(x.low, planted + 1))


def _far_values(rng: Random, magnitude: int, limits: Limits, count: int) -> list[int]:
    """Close to each other, or far apart."""
    top = max(min(magnitude, limits.value, limits.activity // 256), count + 5)
    return sorted(rng.sample(range(rng.choice([0, top - count - 3]), top), count))


def priced_word(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """An automaton, and a price for each two neighbours: one flow, with the costs on its arcs."""
    word = [m.int_var(range(3)) for _ in range(4)]
    values = _far_values(rng, magnitude, limits, 5)
    steps = itertools.product(range(3), repeat=2)
    prices = {pair: rng.choice(values) for pair in steps if rng.random() < 0.85}
    for pair in itertools.pairwise(word):
        m.add(Table([*pair, m.int_var(values)], [(*own, price) for own, price in prices.items()]))
    moves = [(state, letter, rng.randrange(3)) for state in range(3) for letter in range(3)]
    m.add(Regular(word, Dfa(0, [0, 1], moves)))
    m.minimize(_dot(rng.choices([-7, -1, 1, 1, 1, 2, 20], k=3), m.variables[4:]))
    return (
        (*letters, *(prices.get(pair, values[0]) for pair in itertools.pairwise(letters)))
        for letters in itertools.product(range(3), repeat=4)
    )


def counted_choices(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """Literals that imply relations on a few large values, and a table that forbids little."""
    values = _far_values(rng, magnitude, limits, 3)
    centre, *others = (m.int_var(values) for _ in range(3))
    flags = [m.bool_var() for _ in range(4)]
    gaps = [b - a for a, b in itertools.combinations_with_replacement(values, 2)]
    for flag, x in zip(flags, others * 2, strict=True):
        m.add(Implies(flag, abs(centre - x) == rng.choice(gaps)))
    m.add(Implies(flags[:2], abs(others[0] - others[1]) == rng.choice(gaps)), total(flags) == 2)
    m.add(Table(others, rng.sample(list(itertools.product(values, repeat=2)), 7)))
    _small_costs(m, rng)
    return _box(m)


def time_windows(m: Model, rng: Random, magnitude: int, limits: Limits) -> Points:
    """Only the order has a cost, so times may be coarse. Some orders fit by 0, or miss by 1."""
    top = max(min(magnitude, limits.value, limits.coefficient, limits.activity // 32), 24) // 2
    pairs = list(itertools.permutations(range(4), 2))
    lags = {pair: rng.randint(top // 8, top // 4) for pair in pairs}
    opens = [rng.randint(0, top // 4) for _ in range(4)]

    def earliest(order: Sequence[int]) -> list[int]:
        times = list(opens)
        for a, b in itertools.combinations(order, 2):
            times[b] = max(times[b], times[a] + lags[a, b])
        return times

    planted = [earliest(rng.sample(range(4), 4)) for _ in range(2)]
    closes = [max(own) - (rng.random() < 0.3) for own in zip(*planted, strict=True)]
    xs = [m.int_var(range(a, max(a, b) + 1)) for a, b in zip(opens, closes, strict=True)]
    first = {(a, b): m.bool_var() for a, b in pairs if a < b}
    for (a, b), flag in first.items():
        m.add(Implies(flag, xs[a] + lags[a, b] <= xs[b]))
        m.add(Implies(~flag, xs[b] + lags[b, a] <= xs[a]))
    m.minimize(_dot([rng.randint(-20, 20) for _ in first], first.values()))
    return (
        (*earliest(order), *(int(order.index(a) < order.index(b)) for a, b in first))
        for order in itertools.permutations(range(4))
    )


FAMILIES: tuple[Family, ...] = (
    coefficients, close_coefficients, knapsacks, costs, far_domains, big_m, fixed_charges, equation,
    priced_word, counted_choices, time_windows,
)  # fmt: skip


@dataclass(frozen=True)
class LargeCase:
    """The seed picks the family. Its numbers come near `magnitude`, as far as the limits allow."""

    seed: int
    magnitude: int
    limits: Limits

    @property
    def family(self) -> Family:
        return FAMILIES[self.seed % len(FAMILIES)]

    @cached_property
    def _built(self) -> tuple[Model, Points]:
        m, rng = Model(), Random(f"{self.seed} {self.magnitude}")
        size = rng.randint(max(self.magnitude // 3, 2), self.magnitude)
        if self.family not in (far_domains, equation):
            size = min(size, self.limits.coefficient)
        return m, self.family(m, rng, size, self.limits)

    @property
    def model(self) -> Model:
        return self._built[0]

    @cached_property
    def optimum(self) -> int | None:
        """By enumeration. None if there is no solution."""
        m, points = self._built
        assert m.objective is not None
        assignments = (Assignment(dict(zip(m.variables, point, strict=True))) for point in points)
        return min((a[m.objective] for a in assignments if not m.violation(a)), default=None)

    def is_false(self, result: Result) -> bool:
        """Whether the result claims anything that enumeration refutes."""
        if self.optimum is None:
            return result.solution is not None
        if result.status == Status.OPTIMAL and result.objective != self.optimum:
            return True
        too_high = result.bound is not None and result.bound > self.optimum
        return too_high or result.status == Status.INFEASIBLE


def magnitudes(limits: Limits) -> list[int]:
    """The powers of ten from 100, up to the first past the largest value."""
    return [10**exponent for exponent in range(2, len(str(limits.value)) + 1)]
