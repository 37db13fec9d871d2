"""Each propagator prunes what it claims. These run compiled, and again uncompiled."""

import itertools
import random

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from cparena.backends import Model, count_solutions, propagate
from cparena.backends.conformance import (
    cases,
    check_consistency,
    check_semantics,
    constraint_classes,
)
from cparena.backends.constraints import Cardinality, Dfa, Regular, Table
from cparena.backends.native import COMPILED
from tests.support import slow

KINDS = [kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")]


@pytest.mark.parametrize("count", [12, slow(150 if COMPILED else 60)])
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_claimed_consistency_at_the_root_and_after_backtracking(kind, count):
    for case in cases(kind, count):
        check_consistency(case)
    for case in () if COMPILED else cases(kind, 4, 100):  # compiled, `test_semantics` has these
        check_semantics(case, "native")


def has_assignment(domains, ranges):
    """By two maximum flows: one that places every variable, and one that meets every minimum."""
    values = sorted({v for domain in domains for v in domain} | set(ranges))
    count, sink = len(domains), len(domains) + len(values) + 1
    for end, needed in ((1, count), (0, sum(low for low, _ in ranges.values()))):
        capacity = np.zeros((sink + 1, sink + 1), np.int32)
        capacity[0, 1 : count + 1] = 1
        for i, domain in enumerate(domains, 1):
            capacity[i, [count + 1 + values.index(v) for v in domain]] = 1
        capacity[count + 1 : sink, sink] = [ranges.get(v, (0, count))[end] for v in values]
        if maximum_flow(csr_array(capacity), 0, sink).flow_value < needed:
            return False
    return True


@pytest.mark.parametrize("spacing", [1, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_cardinality_over_more_values_than_one_word(seed, spacing):
    rng, m = random.Random(seed), Model()
    values = [spacing * v for v in range(-10, 70)]
    hidden = rng.sample(values, 70)
    domains = [sorted({v, *rng.sample(values, rng.choice([0, 1, 1, 2]))}) for v in hidden]
    ranges = {v: (int(v in hidden and rng.random() < 0.4), 1) for v in values[:-3]}
    xs = [m.int_var(domain) for domain in domains]
    m.add(Cardinality(xs, ranges))
    expected = [
        [v for v in domain if has_assignment([*domains[:i], [v], *domains[i + 1 :]], ranges)]
        for i, domain in enumerate(domains)
    ]
    assert expected != domains
    pruned = propagate(m)
    assert [pruned[x] for x in xs] == expected


@pytest.mark.parametrize("spacing", [1, 1000])
def test_tables_of_many_words_count_as_a_join_does(spacing):
    rng, m = random.Random(0), Model()
    values = [spacing * v for v in range(-30, 100)]
    first, second = ({tuple(rng.choices(values, k=3)) for _ in range(n)} for n in (640, 300))
    a, b, c, d, e = (m.int_var(values) for _ in range(5))
    m.add(Table([a, b, c], sorted(first)))
    m.add(Table([c, d, e], sorted(second)))
    m.add(a + e <= 40 * spacing)
    joined = itertools.product(first, second)
    expected = sum(p[2] == q[0] and p[0] + q[2] <= 40 * spacing for p, q in joined)
    assert count_solutions(m).solutions == expected


def test_regular_with_more_states_than_one_word_never_fails():
    m = Model()
    xs = [m.int_var(range(0, 200, 17)) for _ in range(4)]
    sums = Dfa(0, [3], [(s, v, (7 * s + v) % 101) for s in range(101) for v in xs[0].domain])
    m.add(Regular(xs, sums))
    count = count_solutions(m)
    assert count.solutions == sum(map(sums.accepts, itertools.product(xs[0].domain, repeat=4)))
    assert count.statistics["failures"] == 0
