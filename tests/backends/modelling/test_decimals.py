import itertools
import math
import operator
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import cparena as cp
from tests.support import slow

COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]


def random_term(rng):
    """A function of (x, y, z), of the type of its numbers and of the language's functions."""
    a, b, c = (Fraction(rng.randint(-30, 30), rng.choice([1, 4, 10, 20])) for _ in range(3))
    return rng.choice([
        lambda x, y, z, n, f: n(a) * x + y * n(b) - n(c),
        lambda x, y, z, n, f: n(a) * (x - n(b) * z) + n(c),
        lambda x, y, z, n, f: f.element([n(a), n(b), n(c)], y) + x,
        lambda x, y, z, n, f: f.maximum([n(a) * x, n(b), z]) - f.minimum([y, n(c) * z]),
        lambda x, y, z, n, f: abs(n(a) * x - y),
        lambda x, y, z, n, f: (n(a) * x + 1) * (y - n(0.5)) + (n(0.5) * z) ** 2,
        lambda x, y, z, n, f: f.if_then_else(x > 0, n(a) * y, n(b)) + n(c) * (z == 1),
    ])  # fmt: skip


class Plain:
    element, maximum, minimum = staticmethod(operator.getitem), max, min

    @staticmethod
    def if_then_else(condition, then, otherwise):
        return then if condition else otherwise


@pytest.mark.parametrize("seeds", [range(12), slow(range(12, 50))])
def test_decimals_mean_what_fractions_do(backend, seeds):
    domains = range(-2, 3), range(3), range(4)
    for seed in seeds:
        rng, m = random.Random(seed), cp.Model()
        xs = [m.int_var(values) for values in domains]
        left, goal, test = random_term(rng), random_term(rng), rng.choice(COMPARISONS)
        points = list(itertools.product(*domains))
        right = left(*rng.choice(points), Fraction, Plain)
        m.add(test(left(*xs, float, cp), float(right)))
        allowed = [p for p in points if test(left(*p, Fraction, Plain), right)]
        (m.minimize, m.maximize)[seed % 2](objective := goal(*xs, float, cp))
        best = (min, max)[seed % 2]((goal(*p, Fraction, Plain) for p in allowed), default=None)
        result = cp.solve(m, backend)
        assert result.objective == result.bound == (None if best is None else float(best))
        assert best is None or result[objective] == float(best)
        assert cp.count_solutions(m).solutions == len(allowed)


@pytest.mark.parametrize(
    "tenth", [0.1, np.float64(0.1), np.float32(0.1), Decimal("0.1"), Fraction(1, 10)], ids=repr
)
def test_three_tenths_are_three_times_a_tenth(tenth):
    m = cp.Model()
    x, xs = m.int_var(range(9), "x"), m.int_array(2, range(2))
    costs = np.array([tenth, tenth])
    m.add(row := tenth * x == 0.3, costs @ xs == 0.2, cp.array(costs)[xs[0]] == 0.1)
    m.maximize((xs * costs).sum() + tenth)
    assert repr(row) == "0.1*x == 0.3"
    assert (result := cp.solve(m))[x] == 3 and result.objective == 0.3
    assert result[xs * costs].tolist() == [0.1, 0.1]


def test_a_whole_float_is_an_integer():
    m = cp.Model()
    x = m.int_var([1.0, 2.0, 3.0])
    m.add(cp.AllDifferent([2.0 * x, 0.5 * x + 0.5 * x + 3]), (x > 1) == 1.0)
    m.maximize(2.0 * x)
    assert repr(cp.solve(m).objective) == "4"


def test_a_long_constant_needs_no_rounding(backend):
    m = cp.Model()
    x = m.int_var(range(100))
    m.add(0.5 * x <= math.sqrt(50), x != 10 / 3)
    m.maximize(x + math.pi)
    assert cp.solve(m, backend).objective == pytest.approx(14 + math.pi, abs=1e-12)


def test_twelve_places_are_exact_and_more_are_refused():
    m = cp.Model()
    x, y = m.int_array(2, range(1000))
    m.add(x + 1e-12 * y >= 5.000000000007, x <= 5)
    m.minimize(y)
    assert cp.solve(m).objective == 7
    with pytest.raises(cp.Unsupported, match=r"round\(cost, 3\)"):
        cp.solve(m, "highs")
    uses = [m.minimize, abs, lambda term: term <= 1, lambda _: cp.element([1, math.sqrt(2)], x)]
    for use, factor in itertools.product(uses, [math.sqrt(2), 1e-13, 0.1 + 0.2]):
        with pytest.raises(cp.ModelError, match=r"too many decimal places.*round\(cost, 3\)"):
            use(factor * x + y)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda m, x: m.int_var([0.5, 1]), "must be an integer"),
        (lambda m, x: m.interval_var(x, 1.5), "must be an integer"),
        (lambda m, x: cp.AllDifferent([0.5 * x, x]), "0.5.x must be an integer"),
        (lambda m, x: (0.5 * x) % 2, "must be an integer"),
        (lambda m, x: cp.element([1, 2], 0.5 * x), "must be an integer"),
        (lambda m, x: x * math.nan, "must be finite"),
        (lambda m, x: x <= math.inf, "must be finite"),
        (lambda m, x: m.minimize([]), "at least one"),
        (lambda m, x: m.minimize(cp.array([x, x])), "cp.total"),
    ],
)
def test_what_must_be_whole_says_so(use, message):
    m = cp.Model()
    with pytest.raises(cp.ModelError, match=message):
        use(m, m.int_var(range(4), "x"))


def test_bounds_and_the_relaxation_are_in_the_users_units():
    m, bounds = cp.Model(), []
    x = m.int_var(range(10))
    m.add(row := 0.5 * x + 0.25 * m.int_var(range(2)) <= 2)
    m.maximize(1.5 * x + 0.1)
    m.bound_callback = bounds.append
    assert cp.solve(m).objective == 6.1 and 6.1 <= min(bounds) <= max(bounds) <= 13.6
    relaxed = cp.relax(m)
    assert (relaxed.bound, relaxed.duals[row]) == pytest.approx((6.1, 3))
