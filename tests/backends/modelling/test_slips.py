"""Python that runs, but would build another model than was meant."""

import pytest

from cparena.backends import (
    Model,
    ModelWarning,
    any_of,
    count_solutions,
    if_then_else,
    is_in,
    total,
)
from cparena.backends.constraints import Clause, Implies

SLIPS = [
    (lambda m, x, y, a, b: m.add(any([a, b])), "cp.any_of"),
    (lambda m, x, y, a, b: m.add(not a), "~a"),
    (lambda m, x, y, a, b: m.add(x in {1, 2}), "cp.is_in"),
    (lambda m, x, y, a, b: m.add(x == (3 if a else 1)), "cp.if_then_else"),
    (lambda m, x, y, a, b: m.add((a or b) == 1), r"a \| b"),
    (lambda m, x, y, a, b: m.add((x - y and a) == 1), "a & b"),
    (lambda m, x, y, a, b: m.add(Implies(x in {1, 2}, y == 0)), "cp.is_in"),
    (lambda m, x, y, a, b: m.add(Clause([a, x not in {0}])), "cp.is_in"),
    (lambda m, x, y, a, b: m.add(a | (x in {0})), "cp.is_in"),
    (lambda m, x, y, a, b: m.add(x == 1 | b), r"\(x == 1\) \| b"),
    (lambda m, x, y, a, b: m.add(x + y <= 1 & (y == 2)), "bind more tightly"),
]


def model():
    m = Model()
    return m, m.int_var(range(4)), m.int_var(range(4)), m.bool_var(), m.bool_var()


@pytest.mark.parametrize(("slip", "spelling"), SLIPS)
def test_a_slip_warns_at_the_users_line_with_the_right_spelling(slip, spelling):
    with pytest.warns(ModelWarning) as caught:
        slip(*model())
    assert {(w.filename, w.lineno) for w in caught} == {(__file__, slip.__code__.co_firstlineno)}
    with pytest.raises(ModelWarning, match=spelling):
        slip(*model())


@pytest.mark.parametrize(
    ("spelled", "meant"),
    [
        (lambda x, a, b: any_of([a, b]), 48),
        (lambda x, a, b: ~a, 32),
        (lambda x, a, b: is_in(x, {1, 2}), 32),
        (lambda x, a, b: x == if_then_else(a, 3, 1), 16),
        (lambda x, a, b: (x == 2) != (a + b == 2), 24),
        (lambda x, a, b: total([]) <= 3, 64),
    ],
)
def test_the_spellings_that_the_warnings_give_mean_it(spelled, meant):
    m, x, _, a, b = model()
    m.add(spelled(x, a, b))
    assert count_solutions(m).solutions == meant


def test_correct_programs_that_warn_keep_their_meaning():
    m, x, *_ = model()
    with pytest.warns(ModelWarning):
        m.add(sum([]) <= 3)
        if x:
            m.add(x >= 2)
    assert count_solutions(m).solutions == 32
