"""What the Slide paper claims, beyond what the conformance driver checks."""

import itertools
import random

import pytest

from cparena.backends import Model, ModelError, Unsupported, count_solutions, propagate, solutions
from cparena.backends.constraints import CardPath, Slide, Stretch, interleave

A, B = 0, 1


@pytest.mark.parametrize(
    ("encoding", "fourth"),
    [("auto", [A]), ("graph", [A]), ("intersection", [A]), ("decomposition", [A, B])],
)
def test_the_papers_example_needs_more_than_the_decomposition(encoding, fourth):
    m = Model()
    xs = [m.int_var([A]), *(m.int_var([A, B]) for _ in range(4))]
    m.add(Slide(lambda *window: window.count(A) == 2, xs, 3, encoding=encoding))
    domains = propagate(m)
    assert [domains[x] for x in xs] == [[A], [A, B], [A, B], fourth, [A, B]]


@pytest.mark.parametrize("encoding", ["auto", "graph", "intersection"])
@pytest.mark.parametrize(
    ("width", "step"), [(width, step) for width in (2, 3, 4) for step in range(1, width + 2)]
)
def test_random_rules_prune_exactly_as_enumeration_does(width, step, encoding):
    rng, pruned = random.Random(f"{width} {step}"), 0
    for _ in range(25):
        rows = {row for row in itertools.product(range(3), repeat=width) if rng.random() < 0.45}
        given = [rng.sample(range(3), rng.choice([1, 2, 2, 3])) for _ in range(rng.randint(4, 9))]
        starts = range(0, len(given) - width + 1, step)
        words = [w for w in itertools.product(*given) if all(w[i:][:width] in rows for i in starts)]
        m = Model()
        xs = [m.int_var(values) for values in given]
        m.add(Slide(rows, xs, width, step, encoding))
        domains = propagate(m)
        expected = [sorted(set(column)) for column in zip(*words, strict=True)]
        assert ([domains[x] for x in xs] if domains else []) == expected
        pruned += bool(words) and expected != list(map(sorted, given))
    assert pruned


def test_the_decomposition_is_chosen_only_where_it_loses_nothing():
    m = Model()
    xs = [m.int_var(range(3)) for _ in range(9)]
    assert Slide(lambda a, b: a != b, xs, 2).is_decomposed
    assert Slide(lambda a, b, c: a + b == c, xs, 3, step=2).is_decomposed
    assert Slide(lambda *window: sum(window) <= 3, xs, 4).is_decomposed
    assert not Slide(lambda *window: sum(window) == 3, xs, 4).is_decomposed


@pytest.mark.parametrize("encoding", ["decomposition", "intersection", "graph"])
def test_a_rule_is_evaluated_once_for_all_windows_and_rows(encoding):
    calls = []

    def rule(*window):
        calls.append(window)
        return sum(window) == 2

    m = Model()
    for _ in range(3):
        m.add(Slide(rule, [m.bool_var() for _ in range(12)], 3, encoding=encoding))
    assert len(list(solutions(m))) == 27
    assert len(calls) == len(set(calls))


def test_a_rule_that_is_too_large_is_refused_before_any_evaluation():
    m = Model()
    xs = [m.int_var(range(10)) for _ in range(12)]
    with pytest.raises(Unsupported, match=r"100,000,000 rows.*Regular"):
        Slide(lambda *_: pytest.fail("evaluated"), xs, 8)


def test_interleaved_sequences(backend):
    m = Model()
    sums, xs = [m.int_var(range(4)) for _ in range(4)], [m.bool_var() for _ in range(3)]
    m.add(Slide(lambda before, x, after: before + x == after, interleave(sums, xs), 3, step=2))
    m.add(sums[-1] - sums[0] == 3)
    assert [[found[s] for s in sums] for found in solutions(m, backend)] == [[0, 1, 2, 3]]
    with pytest.raises(ModelError, match="one length"):
        interleave(xs, sums)


def test_cardpath_makes_holes_in_its_count():
    m = Model()
    xs = [m.int_var([0]), *(m.bool_var() for _ in range(4)), m.int_var([0])]
    changes = m.int_var(range(6))
    m.add(CardPath(changes, lambda a, b: a != b, xs, 2))
    assert propagate(m)[changes] == [0, 2, 4]


def test_the_last_run_of_a_stretch_needs_its_shortest_length():
    m = Model()
    m.add(Stretch([m.bool_var() for _ in range(5)], {0: (2, 3), 1: (2, 3)}))
    assert count_solutions(m).solutions == 4  # 2 + 3 and 3 + 2, from either value
