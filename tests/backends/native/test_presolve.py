"""Presolve on random models of the forms that it looks for, against brute force."""

import itertools
from collections import Counter
from random import Random

import pytest

import cparena as cp
from cparena.backends import Assignment
from cparena.backends.constraints import ValueFlag
from cparena.backends.native import backend


def draw(seed):
    rng, m = Random(seed), cp.Model()
    xs = [m.int_var(rng.choice([range(-2, 3), range(4), [0, 2, 3, 6]])) for _ in range(4)]
    flags = [m.bool_var() for _ in range(3)]
    forms = [
        lambda x, y, z, a, b: x == rng.choice([-1, 1, 2]) * y + rng.randint(-1, 1),
        lambda x, y, z, a, b: x + rng.choice([-2, 1]) * y - z <= rng.randint(0, 3),
        lambda x, y, z, a, b: ValueFlag(rng.choice([a, ~a]), x, rng.randint(0, 3)),
        lambda x, y, z, a, b: cp.Implies(a, rng.choice([x <= y, x != 2, x + y == z])),
        lambda x, y, z, a, b: cp.Clause([a, ~b]),
        lambda x, y, z, a, b: a + b + x >= 2,
    ]
    for form in rng.choices(forms, k=rng.randint(2, 5)):
        m.add(form(*rng.sample(xs, 3), *rng.sample(flags, 2)))
    m.minimize(cp.total(rng.randint(-2, 2) * x for x in rng.sample(m.variables, 2)))
    return m


def test_presolve_keeps_the_optimum(monkeypatch):
    counts, presolve = Counter(), backend.presolve

    def watched(model, searched):
        before = len(model.constraints)
        presolve(model, searched)
        tests = model.absent & model.tests.keys()
        counts.update(
            views=len(model.views), tests=len(tests), rows=len(model.constraints) - before
        )

    monkeypatch.setattr(backend, "presolve", watched)
    for seed in range(120):
        m = draw(seed)
        rows = itertools.product(*(x.domain for x in m.variables))
        points = (Assignment(dict(zip(m.variables, row, strict=True))) for row in rows)
        costs = (own[m.objective] for own in points if all(map(own.satisfies, m.constraints)))
        best, result = min(costs, default=None), cp.solve(m, "native", check_reasons=True)
        assert (result.status, result.objective) == (
            "infeasible" if best is None else "optimal",
            best,
        )
    assert min(counts.values()) > 10


@pytest.mark.parametrize("length", [2, 3, 4, 5, 9])
@pytest.mark.parametrize("step", [1, -1])
def test_a_chain_of_large_factors_does_not_overflow(length, step):
    m = cp.Model()
    xs, (a, b) = m.int_array(length, range(-1, 2)), m.int_array(2, range(-5, 6))
    m.add([x == 2**19 * y for x, y in itertools.pairwise(xs)][::step])
    m.add(2**20 * xs[0] + 3 * a + 5 * b == 7)
    m.maximize(a - b)
    result = cp.solve(m, "native")
    assert (result.status, result.objective) == ("optimal", 5)


@pytest.mark.parametrize("seed", range(40))
def test_a_row_under_a_test_of_its_own_variable_has_true_reasons(seed):
    rng, m = Random(seed), cp.Model()
    xs, rules = m.int_array(3, range(5)), []
    for i, j in itertools.permutations(range(3), 2):
        value, gap, is_equal = rng.randrange(5), rng.randint(-2, 1), rng.random() < 0.7
        flag, tested = m.bool_var(), rng.choice([i, j])
        m.add(ValueFlag(flag, xs[tested], value))
        m.add(cp.Implies(flag if is_equal else ~flag, xs[i] - xs[j] <= gap))
        rules.append((tested, value, is_equal, i, j, gap))
    m.maximize(xs[0] + 2 * xs[1] - xs[2])
    values = [
        row[0] + 2 * row[1] - row[2]
        for row in itertools.product(range(5), repeat=3)
        if all((row[k] == v) != on or row[i] - row[j] <= gap for k, v, on, i, j, gap in rules)
    ]
    result = cp.solve(m, "native", check_reasons=True, propagators=False)
    assert result.status == ("optimal" if values else "infeasible")
    assert result.objective == max(values, default=None)


def test_counting_keeps_the_solutions_that_presolve_would_drop():
    m = cp.Model()
    x, y = m.int_array(2, range(4))
    m.add(x <= y)
    assert cp.count_solutions(m, "native").solutions == 10
