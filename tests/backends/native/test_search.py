import itertools
import tracemalloc

import pytest

from cparena.backends import (
    Arc,
    Branching,
    Decision,
    ExtendPath,
    Geometric,
    Luby,
    Model,
    ModelError,
    Phase,
    count_solutions,
    maximum,
    solutions,
    solve,
)
from cparena.backends.modelling.search import SELECTIONS, VALUE_ORDERS
from cparena.backends.native import COMPILED
from cparena.experiments.benchmarks.speed.workloads import golomb, queens


@pytest.mark.parametrize("select", SELECTIONS)
@pytest.mark.parametrize("value", VALUE_ORDERS)
@pytest.mark.parametrize("last_conflict", [False, True])
def test_every_heuristic_counts_the_queens(select, value, last_conflict):
    m = queens(7)
    m.search(Phase(m.variables, select, value), last_conflict=last_conflict, restarts=Luby(1))
    assert count_solutions(m).solutions == 40


@pytest.mark.parametrize("restarts", [None, Luby(1), Geometric(1, 1.2)])
@pytest.mark.parametrize("select", SELECTIONS)
def test_restarts_still_prove_the_shortest_ruler(restarts, select):
    m = golomb(5)
    m.search(Phase(m.variables, select, "random"), restarts=restarts, last_conflict=True)
    result = solve(m)
    assert (result.status, result.objective) == ("optimal", 11)
    assert (result.statistics["restarts"] > 0) == (restarts is not None)


def test_a_restart_at_the_root_keeps_the_new_bound():
    m = Model()
    m.minimize(m.int_var([4]))
    m.search(restart_on_solution=True)
    assert solve(m, time_limit=60).statistics["nodes"] == 1


def test_restart_schedules():
    assert list(itertools.islice(Luby(1), 15)) == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
    assert list(itertools.islice(Geometric(100, 1.5), 4)) == [100, 150, 225, 337]


def test_a_seed_fixes_the_random_search():
    m = queens(9)
    m.search(Phase(m.variables, "random", "random"))
    boards = [tuple(solve(m, seed=seed).solution.values.values()) for seed in (0, 0, 1, 2, 3)]
    assert boards[0] == boards[1] and len(set(boards)) > 2


@pytest.mark.parametrize(("select", "last_conflict"), [("dom/wdeg", False), ("input-order", True)])
def test_learning_heuristics_find_a_conflict_that_comes_last(select, last_conflict):
    m = Model()
    xs = [m.bool_var() for _ in range(13)]
    for x, y in itertools.combinations(xs[10:], 2):
        m.add(x != y)
    m.search(Phase(xs))
    assert solve(m).statistics["failures"] == 2**11
    m.search(Phase(xs, select), last_conflict=last_conflict)
    assert solve(m).statistics["failures"] < 30


def test_extend_path_takes_the_first_open_arc_at_the_end_of_the_path():
    m = Model()
    used = {arc: m.bool_var() for arc in itertools.permutations(range(4), 2)}
    for node in range(4):
        m.add(sum(x for (tail, _), x in used.items() if tail == node) <= 1)
        m.add(sum(x for (_, head), x in used.items() if head == node) <= (node > 0))
    m.search(ExtendPath(0, [Arc(*arc, used[arc]) for arc in sorted(used, reverse=True)]))
    result = solve(m)
    assert {arc for arc, x in used.items() if result[x]} == {(0, 3), (3, 2), (2, 1)}


def test_a_python_branching_is_followed_and_must_split_the_domain():
    class Middle(Branching):
        def choose(self, domains):
            return Decision(x, self.pivot) if domains.size(x) == 9 else None

    m, branching = Model(), Middle()
    x = m.int_var(range(9))
    m.search(branching)
    branching.pivot = 4
    assert [s[x] for s in solutions(m)] == [4, 0, 1, 2, 3, 5, 6, 7, 8]
    branching.pivot = 11
    with pytest.raises(ModelError, match="does not split"):
        solve(m)


@pytest.mark.parametrize("value", [None, "random", "split"])
def test_wide_ranges(value):
    m = Model()
    x, y = m.int_var(range(-(10**15), 10**15)), m.int_var(range(10**15))
    m.add(x + y == 10**12)
    m.add(x != 5)
    m.add(x >= 3)
    m.add(x <= 7)
    if value:
        m.search(Phase([x], value=value))
    assert sorted(s[x] for s in solutions(m)) == [3, 4, 6, 7]


def test_an_endless_propagation_obeys_the_time_limit():
    m = Model()
    x, y = m.int_var(range(10**17)), m.int_var(range(10**17))
    m.add(x < y)
    m.add(y < x)
    assert solve(m).status == solve(m, learning=False).status == "infeasible"
    x, y, z = m.int_array(3, range(10**17))
    m.constraints[:] = [x == maximum([y, z]), x < y]  # no sum of rows shows this cycle
    assert solve(m, time_limit=0.1, learning=False).status == "unknown"


def test_a_search_100_000_levels_deep():
    m = Model()
    xs = [m.bool_var() for _ in range(100_000 if COMPILED else 3000)]
    assert solve(m, learning=False).statistics["nodes"] == len(xs) + 1
    assert solve(m).statistics["nodes"] == len(xs)  # the root is no decision


@pytest.mark.skipif(not COMPILED, reason="a million nodes take minutes uncompiled")
def test_a_search_of_a_million_nodes_allocates_no_more_than_a_short_one():
    def peak(width):
        m = Model()
        xs = [m.int_var(range(width)) for _ in range(2)] + [m.int_var(range(width * 100))]
        m.add(xs[0] + xs[1] <= xs[2])
        tracemalloc.start()
        nodes = count_solutions(m, learning=False).statistics["nodes"]
        allocated = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return nodes, allocated

    peak(2)
    (_, short), (nodes, long) = peak(3), peak(20)
    assert nodes > 1_000_000
    assert long < short + 20_000
