import itertools
import random

import pytest

from cparena.backends import Interrupted, Model, load_backend, solve, total
from cparena.backends.constraints import AllDifferent, Element
from cparena.backends.solving.neighbourhoods import Adaptation

RNG = random.Random(0)
COSTS = [[RNG.randrange(30) for _ in range(6)] for _ in range(6)]


def assignment_model(seen):
    """No one keeps their own number, which only a lazy cut says."""
    m = Model()
    xs, costs = ([m.int_var(range(size)) for _ in COSTS] for size in (6, 30))
    m.add(AllDifferent(xs))
    for x, row, cost in zip(xs, COSTS, costs, strict=True):
        m.add(Element(x, row, cost))
    m.minimize(total(costs))
    m.add_lazy_cuts(lambda value: [x != i for i, x in enumerate(xs) if value[x] == i])

    def some(_, share, rng):
        seen.append(share)
        return rng.sample(xs, round(share * len(xs)))

    m.search_neighbourhoods(xs, {"some": some})
    return m


def optimum():
    orders = (p for p in itertools.permutations(range(6)) if all(p[i] != i for i in range(6)))
    return min(sum(row[k] for row, k in zip(COSTS, order, strict=True)) for order in orders)


@pytest.mark.parametrize("takes_fixings", [True, False])
def test_neighbourhoods_grow_until_the_optimum_is_proven(backend, takes_fixings):
    solver = type("Solver", (load_backend(backend),), {"takes_fixings": takes_fixings})
    shares = []
    result = solve(assignment_model(shares), solver)
    assert (result.status, result.objective, result.bound) == ("optimal", optimum(), optimum())
    assert shares[0] < 0.2 < 0.7 < max(shares)
    assert "lns" in result.followed


def test_what_a_neighbourhood_proves_is_not_claimed_of_the_model(backend):
    m = Model()
    xs = [m.int_var(range(5)) for _ in range(4)]
    m.minimize(total(xs))
    m.start_from(dict.fromkeys(xs, 4))
    rounds = itertools.count()

    def first(*_):
        if next(rounds) == 2:
            raise KeyboardInterrupt
        return xs[:1]

    m.search_neighbourhoods(xs, {"first": first})
    with pytest.raises(Interrupted) as stopped:
        solve(m, backend)
    result = stopped.value.result
    assert (result.status, result.bound) == ("feasible", 0)
    assert result.objective >= 12


def test_a_neighbourhood_that_runs_out_of_time_shrinks():
    adaptation = Adaptation({"easy": lambda *_: [], "hard": lambda *_: []}, 0)
    before = adaptation.records["hard"].share
    adaptation.learn("hard", complete=False, improved=True)
    adaptation.learn("easy", complete=True, improved=False)
    assert adaptation.records["hard"].share < before < adaptation.records["easy"].share
