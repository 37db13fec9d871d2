import functools
import itertools
import operator

import numpy as np
import pytest

import cparena as cp
from cparena.backends.solving.session import Session
from tests.support import slow


def test_the_magic_square_of_the_manual(backend):
    m = cp.Model()
    x = m.int_array((3, 3), range(1, 10), name="x")
    m.add(cp.AllDifferent(x))
    m.add(x.sum(axis=0) == 15, x.sum(axis=1) == 15)
    m.add((x[0, 0] < x[0, 2]) | ~(x[1, 1] == 5))
    m.maximize(x[0, 0] * x[2, 2] - abs(x[0, 1] - x[2, 1]))
    result = cp.solve(m, backend)
    best = max(
        p[0] * p[8] - abs(p[1] - p[7])
        for p in itertools.permutations(range(1, 10))
        if sum(p[:3]) == 15 and sum(p[3:6]) == sum(p[::3]) == sum(p[1::3]) == 15
        if p[0] < p[2] or p[4] != 5
    )
    assert (result.status, result.objective) == ("optimal", best)
    assert result[x].dtype.kind == "i" and sorted(result[x].flat) == list(range(1, 10))


@pytest.mark.parametrize("length", [2000, slow(20_000)])
@pytest.mark.parametrize(
    ("step", "expected"),
    [
        (operator.add, lambda n: n),
        (operator.or_, lambda n: 1),
        (operator.and_, lambda n: 1),
        (operator.xor, lambda n: n % 2),
        (lambda a, b: (a | b) & b, lambda n: 1),
        (lambda a, b: b.implies(a), lambda n: 1),
        (lambda a, b: cp.maximum([a, b]), lambda n: 1),
        (lambda a, b: abs(a - b), lambda n: n % 2),
        (lambda a, b: a // b, lambda n: 1),
        (lambda a, b: cp.if_then_else(b, a, 0), lambda n: 1),
    ],
)
def test_a_long_chain_meets_no_recursion_limit(step, expected, length):
    m = cp.Model()
    flags = m.bool_array(length)
    chain, value = functools.reduce(step, flags), m.int_var(range(length + 1))
    m.add(flags == 1, value == chain)
    result = cp.solve(m)
    assert result[value] == result[chain] == expected(length)
    assert repr(m.constraints[-1])


def lowered(m):
    session = Session(m, "cpsat", None, 0, {})
    session.set_objective()
    session.load()
    return session.backend.hand_over().proto


def test_equal_subexpressions_are_shared():
    m = cp.Model()
    x, y = m.int_array(2, range(-9, 10))
    m.add(x * y <= 20, y * x >= 3, abs(x - y) >= 2, abs(x - y) <= 7)
    assert len(lowered(m).variables) == 5  # a product, a difference and its magnitude


def test_a_condition_of_one_sign_is_half_reified():
    def rows(write):
        m = cp.Model()
        x, y, z = m.int_array(3, range(10))
        m.add(write(cp.total([x < y, y < z, z < x])))
        return len(lowered(m).constraints)

    assert (rows(lambda count: count >= 2), rows(lambda count: count == 2)) == (4, 7)


def test_arrays_take_variable_indices_and_numpys_functions():
    m = cp.Model()
    x = m.int_array((2, 3), range(6))
    i, j = m.int_var(range(-1, 4)), m.int_var(range(-1, 4))
    m.add(x == np.arange(6).reshape(2, 3), x[i, j] == 3)
    [solution] = cp.solutions(m)
    assert solution[[i, j]] == [1, 0]
    assert solution[x[i]].tolist() == [3, 4, 5]
    assert solution[x @ np.array([1, 0, 2])].tolist() == [4, 13]
    assert solution[np.where(x > 2, x, -1).max(axis=0)].tolist() == [3, 4, 5]


def test_constraints_still_go_by_identity():
    m = cp.Model()
    x = m.int_var(range(3))
    c, d = x <= 1, x <= 1
    assert c == c and c != d and not (c == d)  # noqa: SIM201
    assert c in [d, c] and c not in [d] and [d, c].index(c) == 1
    assert {c: 1, d: 2}[d] == 2


def test_things_print_as_they_were_written():
    m = cp.Model()
    x, y, b = m.int_var(range(5), "x"), m.int_var([1, 3], "y"), m.bool_var("b")
    a = m.int_array(3, range(2), "a")
    names = {"x": x, "y": y, "b": b, "a": a} | {name: getattr(cp, name) for name in dir(cp)}
    for text in [
        "2*x + y >= 3", "(x < y) | ~(x == 2)", "b.implies(x != y)", "abs(x - y)", "x*y",
        "(x + 1) // y", "a[x] == 1", "maximum([x, y])", "if_then_else(b, x, y)",
        "AllDifferent([x, y], ignoring=[0])", "is_in(x, [1, 4])",
    ]:  # fmt: skip
        assert repr(eval(text, names)) == text
    m.add(x + y == 7)
    m.minimize(b + a.sum())
    assert "x in 0..4\n  y in {1, 3}" in repr(m) and "x + y == 7" in repr(m)
    assert "x = 4\ny = 3\nb = 0\na = [0, 0, 0]" in repr(cp.solve(m))


@pytest.mark.parametrize("seed", range(25))
def test_a_conflict_is_infeasible_and_has_nothing_spare(seed):
    rng, m = np.random.default_rng(seed), cp.Model()
    xs = m.int_array(4, range(3))
    points = [dict(zip(xs, p, strict=True)) for p in itertools.product(range(3), repeat=4)]

    def is_feasible(constraints):
        return any(all(map(cp.Assignment(p).satisfies, constraints)) for p in points)

    while is_feasible(m.constraints):
        a, b, c = xs[rng.permutation(4)[:3]]
        m.add([a < b, (a == b) | (c == 0), cp.AllDifferent([a, b, c]), a * b != c][rng.integers(4)])
    found = cp.conflict(m)
    assert all(c in m.constraints for c in found) and not is_feasible(found)
    assert all(is_feasible([c for c in found if c is not spare]) for spare in found)


def test_a_feasible_model_has_no_conflict():
    with pytest.raises(cp.ModelError, match="has a solution"):
        cp.conflict(cp.Model())


def test_a_gantt_chart_has_a_bar_for_each_present_task(tmp_path):
    m = cp.Model()
    tasks = [m.interval_var(k, 2, present=k != 1, name=f"$x_{k}") for k in range(3)]
    figure = cp.gantt(cp.solve(m), {"$oven": tasks}, tmp_path / "chart.png")
    [bars] = figure.axes[0].collections
    assert [path.vertices[:, 0].min() for path in bars.get_paths()] == [0, 2]
    assert (tmp_path / "chart.png").stat().st_size and figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("select", "value", "first"),
    [
        ("smallest", "min", [2, 0, 3]),
        ("largest", "max", [3, 5, 9]),
        ("anti-first-fail", "median", [2, 1, 5]),
    ],
)
def test_the_first_solution_follows_the_phase(select, value, first):
    m = cp.Model()
    xs = [m.int_var([2, 3]), m.int_var([0, 1, 5]), m.int_var([3, 4, 5, 6, 9])]
    m.search(cp.Phase(xs, select, value))
    assert cp.solve(m)[xs] == first


class Spread(cp.Constraint):
    def __init__(self, xs, most):
        self.scope, self.most = xs, most

    def holds(self, value):
        return all(value[x] - value[y] <= self.most for x in self.scope for y in self.scope)

    def decompose(self, lowering):
        return [x - y <= self.most for x in self.scope for y in self.scope]


@pytest.mark.parametrize("solver", ["native", "sat"])
def test_a_users_constraint_takes_expressions_numbers_and_arrays(solver):
    m = cp.Model()
    x = m.int_array(3, range(4), "x")
    m.add(Spread([x[0] + 1, x[1] * x[2], 3], 2), ~Spread(x, 1))
    expected = sum(
        max(a + 1, b * c, 3) - min(a + 1, b * c, 3) <= 2 and max(a, b, c) - min(a, b, c) > 1
        for a, b, c in itertools.product(range(4), repeat=3)
    )
    assert cp.count_solutions(m, solver).solutions == expected > 0
    assert repr(Spread(x, 1)) == "Spread([x[0], x[1], x[2]], 1)"


def test_a_model_prints_its_tasks():
    m = cp.Model()
    m.interval_var(range(5), 3, name="wash")
    m.interval_var(2, range(4), m.bool_var("wet"), "dry")
    assert "wash starts at wash.start and lasts 3\n" in repr(m)
    assert repr(m).endswith("dry starts at 2 and lasts dry.duration, if wet")


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda m, xs: m.minimize(xs), "cp.total"),
        (lambda m, xs: m.interval_var(0, 3, "wash"), "name='wash'"),
        (lambda m, xs: m.violation({xs[0]: 0}), r"xs\[1\] has none"),
        (lambda m, xs: cp.solve(m, timelimit=1), "`time_limit`"),
        (lambda m, xs: cp.solve(m, "cpsat", timeout=1), r"and \d+ more. The limit on time is"),
        (lambda m, xs: operator.iadd(m, xs[0] == 1), r"`m.add\(constraint\)`"),
    ],
)
def test_a_likely_mistake_gets_advice(mistake, advice):
    m = cp.Model()
    with pytest.raises((cp.ModelError, cp.OptionError), match=advice):
        mistake(m, m.bool_array(2, "xs"))


@pytest.mark.parametrize("learning", [False, True])
def test_a_capacity_may_also_be_a_demand(learning):
    m = cp.Model()
    small, capacity = m.bool_var(), m.int_var(range(1, 4))
    tasks = [m.interval_var(small, 1), m.interval_var(small, 1)]
    m.add(cp.Cumulative(tasks, [small, capacity], capacity))
    found = [(own[small], own[capacity]) for own in cp.solutions(m, learning=learning)]
    assert sorted(found) == [(0, 1), (0, 2), (0, 3)]
