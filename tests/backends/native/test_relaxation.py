"""Our simplex against HiGHS, and our cuts against every integer point."""

import itertools
import math
from random import Random

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.relaxation.program import Program
from cparena.backends.native.relaxation.rounding import Rounding
from cparena.backends.native.relaxation.simplex import Simplex


def random_program(seed, width, height):
    rng = Random(seed)
    lows = [rng.randint(-2, 1) for _ in range(width)]
    highs = [low + rng.randint(1, 3) for low in lows]
    point, rows = list(map(rng.randint, lows, highs)), []
    for _ in range(height):
        terms = {j: rng.choice([-7, -3, -1, 1, 2, 5]) for j in rng.sample(range(width), 4)}
        level = sum(weight * point[j] for j, weight in terms.items())
        most = level + rng.randint(-1, 6)
        rows.append((terms, rng.choice([-INFINITE, -INFINITE, min(level, most)]), most))
    return lows, highs, rows, [rng.randint(-9, 9) for _ in range(width)]


def simplex_of(lows, highs, rows, costs):
    program = Program(lows, highs)
    for row in rows:
        program.add_row(*row)
    return Simplex(program, costs)


def ours(simplex, lows, highs):
    for column, bounds in enumerate(zip(lows, highs, strict=True)):
        simplex.set_bounds(column, *bounds)
    is_optimal = simplex.solve(math.inf, 10**9) == 0  # the first of its outcomes
    return simplex.objective * simplex.cost_scale if is_optimal else None


def theirs(lows, highs, rows, costs):
    matrix = [[terms.get(j, 0) for j in range(len(costs))] for terms, _, _ in rows]
    leasts = [-math.inf if least == -INFINITE else least for _, least, _ in rows]
    limits = LinearConstraint(matrix, leasts, [most for _, _, most in rows])
    return milp(costs, constraints=limits, bounds=Bounds(lows, highs)).fun


@pytest.mark.parametrize(("width", "height"), [(6, 4), (25, 12), (60, 50)])
def test_the_simplex_follows_changing_bounds_to_the_optimum_of_highs(width, height):
    outcomes = set()
    for seed in range(10):
        lows, highs, rows, costs = random_program(seed, width, height)
        simplex, rng = simplex_of(lows, highs, rows, costs), Random(seed)
        for fixed in (0, 1, 3, 2, 0):
            own_lows, own_highs = list(lows), list(highs)
            for j in rng.sample(range(width), fixed):
                own_lows[j] = own_highs[j] = rng.randint(lows[j], highs[j])
            expected = theirs(own_lows, own_highs, rows, costs)
            assert ours(simplex, own_lows, own_highs) == pytest.approx(expected, abs=1e-3)
            outcomes.add(expected is None)
    assert outcomes == {False, True}


def test_a_cut_removes_the_fractional_solution_and_no_whole_one():
    count = 0
    for seed in range(40):
        lows, highs, rows, costs = random_program(seed, 6, 3)
        if ours(simplex := simplex_of(lows, highs, rows, costs), lows, highs) is None:
            continue

        def activity(terms, point):
            return sum(weight * point[j] for j, weight in terms.items())

        points = itertools.product(*map(range, lows, [high + 1 for high in highs]))
        whole = [p for p in points if all(a <= activity(row, p) <= b for row, a, b in rows)]
        for cut in Rounding(simplex, lows, highs).cuts():
            count += 1
            assert activity(cut.terms, simplex.solution()) > cut.most
            assert all(activity(cut.terms, point) <= cut.most for point in whole)
    assert count > 20
