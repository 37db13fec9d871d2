"""Inputs on which some solver is known to have gone wrong."""

import itertools
import random
from collections import Counter

import pytest

from cparena.backends import Model, ModelError, Unsupported, solutions, solve, total
from cparena.backends.constraints import AllDifferent, Cardinality, Dfa, Element, Regular, Table


def dot(factors, xs):
    return sum(factor * x for factor, x in zip(factors, xs, strict=True))


def listed(m, backend):
    return sorted(tuple(s[x] for x in m.variables) for s in solutions(m, backend))


def test_automaton_rejects_values_outside_its_alphabet(backend):
    m = Model()
    contains_one = Dfa(0, [1], [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 1)])
    m.add(Regular([m.int_var(range(size)) for size in (2, 3, 4)], contains_one))
    assert len(listed(m, backend)) == 7


def test_automaton_with_no_accepting_state(backend):
    m = Model()
    m.add(Regular([m.bool_var(), m.bool_var()], Dfa(0, [], [(0, 0, 0), (0, 1, 0)])))
    assert solve(m, backend).status == "infeasible"


def test_two_transitions_on_one_value_are_an_error_and_a_repeated_one_is_not(backend):
    with pytest.raises(ModelError, match="not deterministic"):
        Dfa(0, [1], [(0, 0, 0), (0, 0, 1)])
    m = Model()
    m.add(Regular([m.bool_var()], Dfa(0, [1], [(0, 0, 1), (0, 0, 1)])))
    assert listed(m, backend) == [(0,)]


@pytest.mark.parametrize("arity", [0, 1, 2])
def test_table_with_no_rows(backend, arity):
    m = Model()
    m.add(Table([m.int_var(range(3)) for _ in range(arity)], []))
    assert solve(m, backend).status == "infeasible"


def test_table_whose_rows_fall_in_holes(backend):
    m = Model()
    z, x = m.int_var(range(6)), m.int_var([0, 1, 5])
    m.add(z == 3)
    m.add(Table([z, x], [(3, 2), (3, 4), (1, 0), (2, 5)]))
    assert solve(m, backend).status == "infeasible"


def test_all_different_on_no_or_one_variable(backend):
    m = Model()
    m.add(AllDifferent([]))
    m.add(AllDifferent([m.int_var([4, 6])]))
    assert listed(m, backend) == [(4,), (6,)]


def test_cardinality_over_constants_repeats_and_holes(backend):
    m = Model()
    x, y, n = m.int_var([-1, 2, 5]), m.int_var([2, 3, 5]), m.int_var([0, 1, 3])
    m.add(Cardinality([x, 2, x, y, 5], {2: n, 5: (1, 2), 9: (0, 1)}))
    expected = [
        (a, b, c)
        for a, b, c in itertools.product(x.domain, y.domain, n.domain)
        if (taken := Counter([a, 2, a, b, 5]))[2] == c and 1 <= taken[5] <= 2
    ]
    assert len(expected) > 1
    assert listed(m, backend) == expected


def test_minimising_a_negated_variable(backend):
    m = Model()
    m.minimize(-m.int_var(range(2, 101)))
    assert solve(m, backend).objective == -100


def test_no_value_from_a_hole(backend):
    m = Model()
    x = m.int_var([-5, 0, 10])
    m.add(x >= 1)
    m.minimize(x)
    assert solve(m, backend).objective == 10


def test_a_variable_in_no_constraint_multiplies_the_count(backend):
    m = Model()
    x, _ = m.bool_var(), m.int_var([3, 4, 8])
    m.add(x == 1)
    assert listed(m, backend) == [(1, 3), (1, 4), (1, 8)]


def test_a_negative_constant_index_does_not_wrap(backend):
    m = Model()
    m.add(Element(-1, [m.bool_var(), m.bool_var()], m.bool_var()))
    assert solve(m, backend).status == "infeasible"


def test_the_optimum_that_cbc_preprocesses_away(backend):
    m = Model()
    a, b = m.int_var(range(6)), m.int_var(range(6))
    for row in (63 * a + 127 * b >= 65, 63 * a + 127 * b <= 128, a + b <= 5):
        m.add(row)
    m.minimize(9856 * a + 444 * b)
    result = solve(m, backend)
    assert (result.status, result.objective) == ("optimal", 444)


def narrow_knapsack():
    m = Model()
    a, b, c = m.int_var(range(5)), m.bool_var(), m.int_var(range(3))
    m.add(116 * a + 82 * b + 3 * c >= 416)
    m.add(116 * a + 82 * b + 3 * c <= 468)
    m.minimize(-45 * a + 99 * b - 77 * c)
    return m


def test_the_model_that_cbc_calls_infeasible(backend):
    result = solve(narrow_knapsack(), backend)
    assert (result.status, result.objective) == ("optimal", -257)


def test_a_tiny_time_limit_never_gives_infeasible(backend):
    rng, m = random.Random(0), Model()
    xs = [m.bool_var() for _ in range(40)]
    for _ in range(12):
        weights = [rng.randint(1, 99) for _ in xs]
        m.add(total(w * x for w, x in zip(weights, xs, strict=True)) == sum(weights[::2]))
    statuses = {solve(m, backend, time_limit=ms / 1000).status for ms in range(26)}
    assert statuses <= {"feasible", "unknown"}


@pytest.mark.parametrize("partial", [False, True])
def test_maximising_a_negative_objective_from_a_start(backend, partial):
    m = Model()
    a, b = m.int_var(range(4)), m.int_var(range(4))
    m.add(2 * a + 3 * b >= 3)
    m.maximize(-45 * a - 77 * b)
    m.start_from({a: 3} if partial else {a: 3, b: 2})
    result = solve(m, backend)
    assert (result.status, result.objective) == ("optimal", -77)


def test_nine_digits_are_exact_or_refused(backend):
    m = Model()
    x = m.int_var(range(123456000, 123457000))
    m.add(x >= 123456789)
    m.minimize(x)
    if backend in ("cbc", "highs", "scip", "gurobi"):
        with pytest.raises(Unsupported, match="limit 99,999,999"):
            solve(m, backend)
    else:
        assert solve(m, backend).objective == 123456789


@pytest.mark.parametrize("hidden", [False, True])
def test_an_equation_with_no_integer_solution(backend, hidden):
    """Lowering sees through 2x = 3, so the hidden form is the one that reaches the solver."""
    m = Model()
    x, y = m.int_var(range(10)), m.int_var(range(10))
    m.add(2 * x + 3 * y == 3 if hidden else 2 * x == 3)
    m.add(y <= 0)
    assert solve(m, backend).status == "infeasible"


def test_large_coefficients_are_exact(backend):
    for seed in range(8):
        rng, m = random.Random(seed), Model()
        xs = [m.int_var(range(4)) for _ in range(4)]
        weights, costs = ([rng.randint(-(10**6), 10**6) for _ in xs] for _ in range(2))
        bound = dot(weights, [rng.randrange(4) for _ in xs]) - 1
        m.add(dot(weights, xs) <= bound)
        m.minimize(dot(costs, xs))
        rows = [row for row in itertools.product(range(4), repeat=4) if dot(weights, row) <= bound]
        assert solve(m, backend).objective == min((dot(costs, row) for row in rows), default=None)


@pytest.mark.parametrize(
    ("highs", "weights", "right", "costs", "optimum"),
    [
        ([4, 1, 1, 1], [988, 915, -927, 947], 3899, [18, 8, -2, 11], 71),
        ([3, 3, 1, 4, 1, 2, 1], [-97, 93, -97, -91, 93, 90, -94], 368,
         [-4, 15, -14, 18, 2, 1, 7], 52),
    ],
)  # fmt: skip
def test_an_equation_of_nearly_equal_weights(backend, highs, weights, right, costs, optimum):
    """Gurobi 14.0.0 calls the first infeasible, and 55 the optimum of the second."""
    points = itertools.product(*(range(high + 1) for high in highs))
    fitting = [point for point in points if dot(weights, point) == right]
    assert min(dot(costs, point) for point in fitting) == optimum
    m = Model()
    xs = [m.int_var(range(high + 1)) for high in highs]
    m.add(dot(weights, xs) == right)
    assert listed(m, backend) == fitting
    m.minimize(dot(costs, xs))
    result = solve(m, backend)
    assert (result.status, result.objective) == ("optimal", optimum)
