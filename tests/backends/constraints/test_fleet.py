"""Sequences that share their elements, as one circuit, against trying every set of routes."""

import itertools
import random

import pytest

from cparena.backends import Model, count_solutions, solve, total
from cparena.backends import constraints as c
from cparena.backends.solving.session import Session
from tests.support import slow


def random_fleet(seed):
    """Two activities and a lone stop, between the ends 5 and 6. Vehicles differ now and then."""
    rng, m = random.Random(seed), Model()
    uneven, framed, optional = (rng.random() < share for share in (0.4, 0.8, 0.25))

    def matrix():
        return [[rng.choice([0, 1, 2, 2, 6]) for _ in range(7)] for _ in range(7)]

    def differs():
        return uneven and rng.random() < 0.3

    lows = rng.choices(range(6), k=5)
    times = [m.int_var(range(low, low + rng.randint(3, 12))) for low in lows]
    travel, distance, stays = matrix(), matrix(), rng.choices([0, 1], k=7)
    distance[5][6] = rng.choice([0, 0, 3])
    m.add(times[1] - times[0] <= rng.randint(2, 9))
    routes, lengths, longest = [], [], rng.randint(6, 25)
    for _ in range(rng.randint(2, 3)):
        route = m.sequence_var(7, [5, 6] * framed, [4] * differs() + [5, 6] * (not framed))
        out, back = m.int_var(range(differs() * 2, 9)), m.int_var(range(25))
        m.add([c.First(route, 5), c.Last(route, 6)] * framed, back - out <= longest)
        m.add(
            c.TransitionTimes(route, [*times, out, back], stays, matrix() if differs() else travel)
        )
        m.add(c.Cumulative(route, [0, 2], [3, 1] if differs() else [1, 3], [1, 1], 2 - differs()))
        lengths.append(m.int_var(range(9 if differs() else 40)))
        m.add(c.TotalDistance(route, matrix() if differs() else distance, lengths[-1]))
        if differs():
            m.add(c.Before(route, 4, 0) | (times[4] >= 6))
        routes.append(route)
    m.add(c.Partition(routes, range(5), optional))
    served = total(route.members[e] for route in routes for e in range(5))
    m.minimize(total((1 + differs()) * x for x in lengths) - 7 * optional * served)
    return m


@pytest.mark.parametrize(
    ("solver", "seeds"),
    [("cpsat", range(60)), ("sat", range(10)), ("highs", range(4)), slow("cpsat", range(60, 500))],
)
def test_the_optimum_is_that_of_the_sequence_variables(solver, seeds):
    optima = set()
    for seed in seeds:
        ours, expected = solve(m := random_fleet(seed), solver), solve(m, "native")
        assert (ours.status, ours.objective) == (expected.status, expected.objective), seed
        optima.add(ours.objective)
    assert len(optima) > 2


@pytest.mark.parametrize("optional", [False, True])
def test_each_way_to_share_the_elements_is_one_solution(backend, optional):
    m = Model()
    routes = [m.sequence_var(2) for _ in range(2)]
    m.add(c.Partition(routes, [0, 1], optional))
    orders = [o for size in range(3) for o in itertools.permutations(range(2), size)]
    sizes = [len(a + b) for a in orders for b in orders if len({*a, *b}) == len(a + b)]
    assert count_solutions(m, backend).solutions == (len(sizes) if optional else sizes.count(2))


def test_a_fleet_is_one_circuit_whatever_its_size():
    def arcs(vehicles):
        m = Model()
        m.add(c.Partition([m.sequence_var(20) for _ in range(vehicles)], range(20)))
        session = Session(m, "cpsat", None, 0, {})
        session.load()
        constraints = session.backend.hand_over().proto.constraints
        [circuit] = [own.circuit for own in constraints if own.has_circuit()]
        return len(circuit.tails)

    assert arcs(5) < 1.5 * arcs(2)
