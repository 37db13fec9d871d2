"""Models that a user would write, and that once got a wrong answer or one of Python's errors."""

import itertools
import resource
from random import Random

import numpy as np
import pytest

import cparena as cp
from cparena.backends.formats import read_model
from tests.support import CASES

HUGE = range(-(10**9), 10**9 + 1)


def test_a_negated_soft_constraint_whose_cut_is_found_twice_in_a_round(backend):
    m = cp.Model()
    xs, ys = m.int_array(7, range(6)), m.int_array(4, range(5))
    m.add(~cp.SoftCardinality(xs, {0: (1, 7)}, 0))
    m.add(xs[1:] >= 1, cp.AllDifferent(ys), ys @ [3, 5, 7, 2] <= 30)
    m.minimize(20 * xs.sum() - ys @ [4, 5, 9, 1])
    assert cp.solve(m, backend).objective == 104


def test_cpsat_says_that_it_followed_a_search_only_where_it_does():
    m = read_model(CASES / "holes.fzn")
    assert "search" not in cp.solve(m, "cpsat").followed
    m.search(cp.Phase(list(m.outputs.values()), value="max"))
    alone = cp.solve(m, "cpsat", follow_search=True)
    assert "search" in alone.followed and alone[m.outputs] == {"y": 4, "x": 10}
    assert "search" not in cp.solve(m, "cpsat", follow_search=True, threads=4).followed


def test_numpy_counts_the_variables_that_are_not_0_or_says_that_it_cannot():
    m = cp.Model()
    xs = m.bool_array(3)
    m.add(np.count_nonzero(xs) == 1)
    assert cp.count_solutions(m).solutions == 3
    m.add(np.count_nonzero(m.int_array((2, 2), range(3)), axis=0) == [1, 2])
    assert cp.count_solutions(m).solutions == 3 * 4 * 4
    for slip in (lambda: np.count_nonzero(list(xs)), lambda: np.flatnonzero(xs)):
        with pytest.raises(cp.ModelError, match=r"cp\.total"):
            slip()


@pytest.mark.parametrize("learning", [True, False])
@pytest.mark.parametrize(("least", "optimum"), [(0, None), (-5, -1)])
def test_bounds_do_not_creep(least, optimum, learning):
    m = cp.Model()
    x, y, z = m.int_array(3, HUGE)
    m.add(x + y - z <= -1, z - x + 2 * y <= -1, y >= least)
    m.maximize(y)
    result = cp.solve(m, "native", 60, learning=learning)
    assert (result.objective, result.status in ("optimal", "infeasible")) == (optimum, True)


@pytest.mark.parametrize("learning", [True, False])
def test_sums_of_creeping_rows_keep_their_conditions(learning):
    m = cp.Model()
    (x, y, z), flags = m.int_array(3, HUGE), m.bool_array(2)
    m.add(flags[0].implies(x == 2 * y), flags[1].implies(x == 2 * z + 1))
    m.search(cp.Phase(flags, value="max"), cp.Phase([x, y, z], value="split"))
    found = {
        tuple(own[flags]) for own in cp.solutions(m, over=flags, time_limit=60, learning=learning)
    }
    assert found == set(itertools.product((0, 1), repeat=2)) - {(1, 1)}


@pytest.mark.parametrize("learning", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_sums_of_creeping_rows_lose_no_solution(seed, learning):
    """Each flag orders two variables, so a set of flags is feasible unless it closes a circle."""
    rng, m = Random(seed), cp.Model()
    xs, flags, slack = m.int_array(3, HUGE), m.bool_array(5), m.int_var(range(10**6))
    arcs = [(*rng.sample(range(3), 2), rng.randint(0, 1)) for _ in flags]
    for flag, (a, b, value) in zip(flags, arcs, strict=True):
        m.add((flag == value).implies(xs[a] + rng.randint(1, 3) * slack < xs[b]))
    m.search(cp.Phase(flags, "random", "random"), cp.Phase([slack, *xs]))
    walk = cp.solutions(m, over=flags, time_limit=60, seed=seed, learning=learning)
    assert {tuple(own[flags]) for own in walk} == {
        row
        for row in itertools.product((0, 1), repeat=5)
        for place in itertools.permutations(range(3))
        if all(v != on or place[a] < place[b] for v, (a, b, on) in zip(row, arcs, strict=True))
    }


def test_a_solution_is_a_start():
    m = cp.Model()
    m.maximize(x := m.int_var(range(5)))
    m.start_from(cp.solve(m).solution)
    assert m.start == {x: 4} and "start" in cp.solve(m).followed
    with pytest.raises(cp.ModelError, match="give a solution"):
        m.start_from(None)


def test_a_users_constraint_may_give_one_part_and_is_told_of_a_missing_return():
    class Even(cp.Constraint):
        def __init__(self, x):
            self.scope = (x,)

        def holds(self, value):
            return value[self.scope[0]] % 2 == 0

        def decompose(self, lowering):
            return self.scope[0] % 2 == 0

    m = cp.Model()
    m.add(Even(x := m.int_var(range(5))).implies(x > 0), Even(x))
    assert cp.count_solutions(m).solutions == 2
    Even.holds = lambda *_: None
    with pytest.warns(cp.ModelWarning, match="returned nothing"):
        assert m.violation({x: 2}) is not None
    Even.decompose, m.constraints = lambda *_: None, [Even(x)]
    with pytest.raises(cp.ModelError, match="returned nothing"):
        cp.solve(m)


def queens(size):
    m = cp.Model()
    xs = m.int_array(size, range(size))
    m.add(cp.AllDifferent(xs + slope * np.arange(size)) for slope in (-1, 0, 1))
    return m, xs


@pytest.fixture
def choco():
    pytest.importorskip("cparena.backends.choco.backend")
    return "choco"


def test_choco_enumerates_in_one_process_beside_free_variables(choco, monkeypatch):
    m = cp.Model()
    m.add(~cp.Circuit(m.int_array(4, range(4))))
    monkeypatch.setattr(cp.load_backend(choco), "search", None)
    assert cp.count_solutions(m, choco).solutions == 4**4 - 6
    m.int_array(12, range(9))
    over = m.variables[:2]
    found = [tuple(own[over]) for own in cp.solutions(m, choco, over=over)]
    assert sorted(found) == list(itertools.product(range(4), repeat=2))


def test_a_seed_changes_the_search_of_choco_and_sat(choco):
    m, xs = queens(10)
    assert len({tuple(cp.solve(m, choco, seed=seed)[xs]) for seed in range(4)}) > 1
    m = cp.Model()
    m.add(a != b for a, b in itertools.combinations(m.int_array(9, range(8)), 2))
    assert len({cp.solve(m, "sat", seed=seed).statistics["failures"] for seed in range(4)}) > 1


def test_choco_names_the_limit_that_stops_it(choco, monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (4 * 2**30, -1))
    with pytest.raises(cp.SolverError, match="`ulimit -v` allows 4 GB"):
        cp.solve(queens(4)[0], choco)


def test_the_hint_for_gurobi_leaves_out_the_faulty_version():
    assert "!=14.0.0" in cp.known_backends()["gurobi"].install_command
