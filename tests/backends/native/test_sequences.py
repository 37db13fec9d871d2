"""The paper's examples, without their misprints, and the search on sequences."""

import itertools
import random

import pytest

from cparena.backends import InsertionLns, Insertions, Model, ModelError, solutions, solve, total
from cparena.backends.conformance.insertions import derives
from cparena.backends.constraints import (
    Cumulative,
    First,
    Partition,
    TotalDistance,
    TransitionTimes,
)
from cparena.backends.modelling.search import INSERTION_ORDERS
from cparena.backends.native.propagators.sequence.cumulative import LoadProfile
from cparena.backends.solving.session import Session

LETTERS = "abcdefgh"


def domain_with(size, members, inserts):
    """Elements are letters, and _ is the paper's ⊥."""
    m = Model()
    sequence = m.sequence_var(size)
    session = Session(m, "native", None, 0, {})
    session.load()
    domain = session.backend.builder.routes[sequence].domain
    number = (LETTERS[:size] + "_").index
    for before, element in itertools.pairwise("_" + members):
        assert domain.insert(number(element), number(before))
    for element, before in domain.inserts():
        if LETTERS[element] + (LETTERS[:size] + "_")[before] not in inserts.split():
            assert domain.remove_insert(element, before)
    return session.backend.engine, domain


def spelled(elements, ends=None):
    return "".join("_" if e == ends else LETTERS[e] for e in elements)


def sequences_of(domain):
    allowed, inserts = [*domain.required(), *domain.possible()], domain.inserts()
    orders = (p for n in range(len(allowed) + 1) for p in itertools.permutations(allowed, n))
    return {
        spelled(order)
        for order in orders
        if set(domain.required()) <= set(order)
        and derives(domain.members(), inserts, order, domain.ends)
    }


def test_example_1():
    _, domain = domain_with(5, "abc", "db eb ed")
    assert domain.current_inserts(4) == [1]
    assert not domain.insert(4, 3)
    assert domain.insert(3, 1) and domain.insert(4, 3)
    assert spelled(domain.members()) == "abdec" and domain.is_bound()


def test_example_2_has_five_sequences():
    engine, domain = domain_with(6, "fb", "c_ ce cf ec ef")
    assert domain.require(4) and engine.fixpoint()
    parts = (domain.possible(), domain.required(), domain.excluded())
    assert [spelled(sorted(part)) for part in parts] == ["c", "bef", "ad"]
    assert sequences_of(domain) == {"feb", "cfeb", "fceb", "fecb", "cefb"}


def test_example_4_keeps_d_after_b():
    inserts = "d_ da db dg gd ge gf gh ha hc he hd hg"
    engine, domain = domain_with(8, "abcef", inserts)
    engine.post(cumulative := LoadProfile(domain, [(k, k + 4, 1) for k in range(4)], 3, True))
    assert engine.fixpoint()
    assert cumulative.profile() == [0, 1, 2, 3, 2, 0]
    assert set(inserts.split()) - {spelled(pair, 8) for pair in domain.inserts()} == {"hc", "he"}
    assert derives(domain.members(), domain.inserts(), list(map(LETTERS.index, "abdhcegf")), 8)


@pytest.mark.parametrize(
    ("depth", "threshold", "excluded"), [(3, 10, [2]), (3, 0, []), (0, 10, [])]
)
def test_algorithm_2_excludes_what_no_single_insertion_does(depth, threshold, excluded):
    m = Model()
    sequence = m.sequence_var(3, required=[0, 1])
    starts = [m.int_var(range(4)) for _ in range(3)]
    m.add(TransitionTimes(sequence, starts, [1] * 3, [[1] * 3] * 3, depth, threshold))
    session = Session(m, "native", None, 0, {})
    session.load()
    assert session.backend.engine.settle_root()
    assert session.backend.builder.routes[sequence].domain.excluded() == excluded


def test_a_detour_that_is_quicker_than_the_direct_way_is_not_lost():
    m = Model()
    sequence = m.sequence_var(3, required=[0, 2])
    times = [[0, 1, 9], [9, 0, 1], [9, 9, 0]]
    m.add(TransitionTimes(sequence, [0, 1, 2], [0] * 3, times))
    assert [found[sequence] for found in solutions(m)] == [[0, 1, 2]]


def two_couriers(seed):
    rng, m = random.Random(seed), Model()
    matrix = [[rng.randint(1, 9) for _ in range(5)] for _ in range(5)]
    starts = [m.int_var(range(low, low + 22)) for low in (0, *rng.sample(range(20), 4))]
    routes, lengths = [m.sequence_var(5) for _ in "ab"], [m.int_var(range(60)) for _ in "ab"]
    for route, length in zip(routes, lengths, strict=True):
        m.add(First(route, 0))
        m.add(TransitionTimes(route, starts, [1] * 5, matrix))
        m.add(Cumulative(route, [1, 3], [2, 4], [1, 1], 1 + seed % 2))
        m.add(TotalDistance(route, matrix, length))
    m.add(Partition(routes, range(1, 5)))
    m.minimize(total(lengths))
    return m, routes


@pytest.mark.parametrize("order", INSERTION_ORDERS)
@pytest.mark.parametrize("paired", [False, True])
def test_every_search_proves_what_cp_sat_does(order, paired):
    settings = [
        None,
        InsertionLns(),
        InsertionLns(accept="first"),
        InsertionLns((1, 2), True, accept="anneal"),
    ]
    for seed, lns in enumerate(settings * 2):
        m, routes = two_couriers(seed)
        expected = solve(m, "cpsat")
        m.search(
            Insertions(
                routes, order, ["fewest", "random"][seed // 4], paired, [[1, 2], [3, 4]], lns
            )
        )
        result = solve(m)
        assert (result.status, result.objective) == (expected.status, expected.objective)


@pytest.mark.parametrize("paired", [False, True])
def test_independent_sequences_are_enumerated_once_each(paired):
    m = Model()
    routes = [m.sequence_var(3) for _ in "ab"]
    m.add(Cumulative(routes[0], [0], [1], [1], 1))
    m.search(Insertions(routes, paired=paired))
    found = [str([solution[route] for route in routes]) for solution in solutions(m)]
    assert len(found) == len(set(found)) == 6 * 16
    assert len(list(solutions(m, over=routes[:1]))) == 6


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda s: First(s, 2), "elements 0 to 1"),
        (lambda s: TotalDistance(s, [[0]], 0), "a matrix of 1 rows"),
        (lambda s: TotalDistance(s, [[0, 0.5], [1, 0]], 0), "scale and round"),
        (lambda s: TransitionTimes(s, [0], [0], [[0, 1], [1, 0]]), "as many starts"),
        (lambda s: Cumulative(s, [0], [0], [1], 1), "only one activity"),
        (lambda s: s.spell([1, 1]), "occurs twice"),
    ],
)
def test_a_malformed_constraint_is_named(build, message):
    with pytest.raises(ModelError, match=message):
        build(Model().sequence_var(2))
