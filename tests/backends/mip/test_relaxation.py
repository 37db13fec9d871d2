import numpy as np
import pytest
from scipy.optimize import linprog

from cparena.backends import Model, relax, total


@pytest.mark.parametrize("maximizing", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_bound_reduced_costs_and_duals_match_scipy(seed, maximizing):
    rng, m = np.random.default_rng(seed), Model()
    matrix, costs = 2 * rng.integers(1, 40, (4, 7)), rng.integers(1, 90, 7)
    limits = 2 * rng.integers(100, 200, 4)
    matrix[:, 0] = 2  # so that lowering divides each row by just 2
    xs = [m.int_var(range(6)) for _ in costs]
    rows = [
        total(w * x for w, x in zip(row, xs, strict=True)) <= b
        for row, b in zip(matrix, limits, strict=True)
    ]
    for row in rows:
        m.add(row)
    gain, sign = total(c * x for c, x in zip(costs, xs, strict=True)), -1 if maximizing else 1
    m.maximize(gain + 7) if maximizing else m.minimize(7 - gain)
    found, expected = relax(m), linprog(-costs, matrix, limits, bounds=(0, 5))
    assert found.bound == pytest.approx(sign * expected.fun + 7)
    assert [found.values[x] for x in xs] == pytest.approx(expected.x)
    assert [found.duals[row] for row in rows] == pytest.approx(sign * expected.ineqlin.marginals)
    reduced = sign * (expected.lower.marginals + expected.upper.marginals)
    assert [found.reduced_costs[x] for x in xs] == pytest.approx(reduced)


def test_an_infeasible_relaxation_is_none():
    m = Model()
    x, y = m.bool_var(), m.bool_var()
    m.add(x - y >= 1)
    m.add(y - x >= 1)
    m.minimize(x)
    assert relax(m) is None
