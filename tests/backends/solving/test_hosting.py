"""Inside a program that has threads, pools and solvers of its own."""

import threading

import pytest

from cparena.backends import Geometric, Luby, Model, Phase, solutions, solve, total
from cparena.backends.constraints import AllDifferent
from cparena.backends.sat import backend as sat
from tests.support import python

OWN_HIGHS = """
import multiprocessing, highspy
from cparena.backends import Model, relax, solve

def best(backend):
    m = Model()
    x, y = m.int_var(range(9)), m.int_var(range(9))
    m.add(3 * x + 5 * y <= 22)
    m.maximize(2 * x + 3 * y)
    return solve(m, backend).objective, round(relax(m).bound, 2)

own = highspy.Highs()
own.setOptionValue("output_flag", False)
own.setOptionValue("threads", 2)
own.maximize(own.addIntegral(0, 4) + own.addIntegral(0, 3))
print(best("highs"))
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(set(pool.map(best, ["highs", "highs", "cbc", "sat", "choco", "cpsat", "native"])))
"""


def test_solving_after_the_users_own_highs_and_in_a_pool_forked_after_that():
    done = python("-c", OWN_HIGHS)
    assert done.stdout == "(14, 14.67)\n{(14, 14.67)}\n", done.stderr


def test_an_iterator_outlives_the_thread_that_began_it(backend, monkeypatch):
    monkeypatch.setattr(sat, "_DETACH_FROM", 0)
    m = Model()
    # Choco gets more solutions than a pipe holds, so that its process is still at work.
    xs = [m.int_var(range(7 if backend == "choco" else 2)) for _ in range(4)]
    walk, found = solutions(m, backend), []
    first = threading.Thread(target=lambda: found.append(next(walk)))
    first.start()
    first.join()
    found += walk
    assert walk.complete and len({tuple(s[x] for x in xs) for s in found}) == xs[0].size ** 4


@pytest.mark.parametrize("restarts", [Luby(2), Geometric(2, 1.5)])
def test_choco_restarts(restarts):
    m = Model()
    xs = [m.int_var(range(5)) for _ in range(5)]
    m.add(AllDifferent(xs))
    m.maximize(total(i * x for i, x in enumerate(xs)))
    m.search(Phase(xs, "input-order", "max"), restarts=restarts)
    result = solve(m, "choco")
    assert (result.status, result.objective) == ("optimal", 30)
    assert result.statistics["restarts"] > 0
