"""Time limits and Ctrl-C. How soon a backend stops is for `experiments.time_limits` to measure."""

import os
import signal
import time

import pytest

from backends import solve
from experiments.time_limits import market_split
from tests.support import wait_until

SCRIPT = """
import sys
from backends import Interrupted, load_backend, solve
from experiments.time_limits import market_split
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


@pytest.mark.parametrize("whole_group", [True, False])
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
