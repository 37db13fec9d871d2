"""Time limits and Ctrl-C. How soon a backend stops is for `experiments.time_limits` to measure."""

import os
import random
import signal
import time
from dataclasses import replace

import pytest

from cparena.backends import Deadline, Model, TimeUp, solve
from cparena.backends.constraints import Constraint, SoftSame
from cparena.backends.solving.session import Session
from cparena.experiments.benchmarks.time_limits import market_split
from cparena.models import Source, solve_instance
from cparena.models.robot import PROBLEM
from tests.support import python, slow, tiny_text, wait_until

SCRIPT = """
import sys
from cparena.backends import Interrupted, load_backend, solve
from cparena.experiments.benchmarks.time_limits import market_split
m = market_split()
load_backend(sys.argv[1])
print("solving", flush=True)
try:
    solve(m, sys.argv[1])
except Interrupted as stop:
    print(stop.result.status, stop.result.objective)
"""


def test_a_model_too_hard_gets_a_true_status(backend):
    """The model has a planted solution of cost 0, which no solver finds."""
    result = solve(market_split(), backend, time_limit=0.7)
    assert result.status in ("feasible", "unknown")
    assert result.bound <= 0 < (result.objective or 1)


@pytest.mark.parametrize("whole_group", [True, slow(False)])
def test_ctrl_c_keeps_the_best_solution_and_leaves_nothing(backend, family, tmp_path, whole_group):
    process = family.start("-c", SCRIPT, backend, TMPDIR=tmp_path)
    assert process.stdout.readline() == "solving\n"
    time.sleep(1.5)
    (os.killpg if whole_group else os.kill)(process.pid, signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    assert output.startswith("feasible "), errors
    family.assert_gone()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["cbc", "highs"])
def test_killing_python_kills_the_solver(name, family, tmp_path):
    process = family.start("-c", SCRIPT, name, TMPDIR=tmp_path)
    wait_until(lambda: len(family.living()) == 2)
    time.sleep(0.2)
    process.kill()
    process.communicate()
    family.assert_gone()


class Endless(Constraint):
    scope = ()

    def holds(self, value):
        while True:
            pass


def test_the_limit_stops_a_users_own_loop_in_building_and_in_lowering():
    m = Model()
    m.add(Endless())
    assert solve(m, time_limit=0.01).status == "unknown"
    endless = replace(PROBLEM, formulations={"endless": lambda m, _: Endless().holds(None)})
    arena = PROBLEM.read(Source("arena", tiny_text("robot")))
    assert solve_instance(endless, arena, "endless", "native", 0.01).status == "unknown"


class Countdown(Deadline):
    """It passes at the given look, so that no test depends on the machine's speed."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def check(self):
        self.looks -= 1
        if self.looks < 0:
            raise TimeUp


def soft_same():
    rng, m = random.Random(0), Model()
    xs, ys = ([m.int_var(rng.sample(range(k, 150 + k), 4)) for _ in range(300)] for k in (0, 50))
    m.add(SoftSame(xs, ys, z := m.int_var(range(400))))
    session = Session(m, "native", None, 0, {})
    session.load()
    return session.backend, z


def test_one_long_propagation_is_cut_short_and_a_later_search_finishes_it():
    whole, z = soft_same()
    whole.engine.settle_root()
    cut, same_z = soft_same()
    cut.engine.store.deadline = Countdown(2)
    with pytest.raises(TimeUp):
        cut.engine.settle_root()
    assert cut.engine.propagations == 1 and cut.domains.low(same_z) == 0
    cut.engine.store.deadline = Deadline()
    assert cut.engine.settle_root() and cut.domains.low(same_z) == whole.domains.low(z) > 0


CREEPING = """
import resource, cparena as cp
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
m = cp.Model()
(x, y, z), flag = m.int_array(3, range(300_000)), m.bool_var()
m.add(x == cp.maximum([y, z]), flag.implies(x < y))
m.search(cp.Phase([flag], value="max"))
print(cp.solve(m, time_limit=1, learning=True).status)
"""


@pytest.mark.slow
def test_the_limit_holds_inside_the_analysis_of_one_failure():
    """Its reason runs through 600,000 steps, and would take many minutes."""
    assert python("-c", CREEPING).stdout in ("unknown\n", "feasible\n")
