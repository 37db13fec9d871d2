"""The problem `flatzinc` on the command line, and `fzn-cparena`."""

import json
import os
import signal
import subprocess
import time

import pandas as pd
import pytest

import cparena as cp
from cparena.experiments.benchmarks.arena.known import against_known
from cparena.experiments.benchmarks.time_limits import market_split
from cparena.experiments.commands import flatzinc_solver
from cparena.experiments.report.challenge import challenge_scores, standings_against
from tests.support import invoke, wait_until

PAIRS = """var 1..3: x :: output_var; var 1..3: y; var bool: b;
array [1..2] of var bool: flags :: output_array([0..1]) = [b, true];
constraint int_lt(x, y);
constraint int_eq_reif(y, 3, b);
solve :: int_search([x], input_order, indomain_min, complete) {};
"""
MODEL = "int: n; array[1..n] of var 0..n: x; constraint sum(x) = 4; solve maximize x[1] - x[2];"


def fzn(capsys, tmp_path, text, *flags):
    (tmp_path / "m.fzn").write_text(text)
    status = flatzinc_solver.run([*flags, str(tmp_path / "m.fzn")])
    return status, capsys.readouterr().out


@pytest.mark.parametrize(
    ("goal", "flags", "count", "is_complete"),
    [
        ("satisfy", [], 1, False),
        ("satisfy", ["-a"], 3, True),
        ("satisfy", ["-n", "2", "-f", "-r", "-7"], 2, False),
        ("maximize x", [], 1, True),
        ("maximize x", ["-a"], 2, True),
        ("maximize x", ["-n", "1"], 1, False),
        ("maximize x", ["--backend", "sat", "-p", "2", "-t", "60000"], 1, True),
    ],
)
def test_the_standard_flags(goal, flags, count, is_complete, capsys, tmp_path):
    status, out = fzn(capsys, tmp_path, PAIRS.format(goal), *flags)
    assert (status, out.count("-" * 10), out.endswith("=" * 10 + "\n")) == (0, count, is_complete)
    assert "flags = array1d(0..1, [" in out


def test_the_other_endings(capsys, tmp_path):
    _, out = fzn(capsys, tmp_path, "var 1..2: x; constraint int_lt(x, 1); solve satisfy;", "-s")
    assert out.startswith("=====UNSATISFIABLE=====\n%%%mzn-stat: ")
    assert out.endswith("%%%mzn-stat-end\n")
    assert fzn(capsys, tmp_path, "var x;") == (1, "=====ERROR=====\n")


@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_brings_the_best_solution_so_far(kind, family, tmp_path):
    lines = [f"var 1..40: x{k};" for k in range(30)] + ["var 1..40: top :: output_var;"]
    lines += [f"constraint int_ne(x{a}, x{b});" for a in range(30) for b in range(a)]
    lines += [f"constraint int_le(x{k}, top);" for k in range(30)] + ["solve minimize top;"]
    (tmp_path / "m.fzn").write_text("\n".join(lines))
    process = family.start("-m", flatzinc_solver.__name__, "-v", tmp_path / "m.fzn")
    assert "objective" in process.stderr.readline()
    process.send_signal(kind)
    assert process.communicate()[0].endswith(";\n----------\n") and process.returncode == 0


@pytest.mark.slow
def test_a_signal_to_the_whole_group_loses_no_solution(backend, family, tmp_path):
    path = cp.export(market_split(), tmp_path / "m.fzn").path
    flags = ["--backend", backend, "-v"]
    process = family.start("-m", flatzinc_solver.__name__, *flags, path)
    if backend == "cbc":  # it reports only as it ends
        wait_until(lambda: family.is_running("cbc"))
        time.sleep(2)
    else:
        assert "objective" in process.stderr.readline()
    os.killpg(process.pid, signal.SIGTERM)
    assert process.communicate()[0].endswith(";\n----------\n") and process.returncode == 0
    family.assert_gone()


@pytest.mark.slow
def test_solve_shows_its_best_solution_on_sigterm(family, tmp_path):
    path = cp.export(market_split(), tmp_path / "m.fzn").path
    process = family.start("-m", "experiments", "solve", "flatzinc", path, "--backend", "native")
    while "objective" not in process.stderr.readline():
        assert process.poll() is None
    os.killpg(process.pid, signal.SIGTERM)
    assert process.communicate()[0].startswith("status     feasible")


def test_constant_sets_are_read_and_shown(capsys, tmp_path):
    text = """var set of 1..3: s :: output_var = {1,3}; var set of {}: none :: output_var;
    array [1..2] of var set of int: both :: output_array([1..2]) = [{}, 1..2];
    var 2..3: x :: output_var; constraint set_in(x, s); solve satisfy;"""
    lines = ["x = 3;", "s = {1, 3};", "none = {};", "both = array1d(1..2, [{}, 1..2]);"]
    assert fzn(capsys, tmp_path, text)[1].splitlines()[:-1] == lines
    assert "UNSATISFIABLE" in fzn(capsys, tmp_path, text.replace("of 1..3", "of 1..2"))[1]


@pytest.mark.parametrize(
    ("arguments", "count"),
    [("2, y, 1024", 1), ("x, 2, 1024", 2), ("x, y, 1024", 6), ("2, y, 1", 1)],
)
def test_a_power_bounds_its_base_and_exponent(arguments, count, capsys, tmp_path):
    names = "".join(f"var int: {name} :: output_var;" for name in "xy" if name in arguments)
    out = fzn(capsys, tmp_path, f"{names} constraint int_pow({arguments}); solve satisfy;", "-a")[1]
    assert out.count("-" * 10) == count and out.endswith("=" * 10 + "\n")


def test_minizinc_runs_us_after_the_configuration(gecode, tmp_path):
    assert invoke("minizinc-config", "--out", tmp_path / "my solvers").exit_code == 0
    (tmp_path / "m.mzn").write_text(MODEL)
    out = subprocess.check_output(
        ["minizinc", "--solver", "cparena", "--backend", "sat", "-D", "n=3", tmp_path / "m.mzn"],
        env=os.environ | {"MZN_SOLVER_PATH": str(tmp_path / "my solvers")}, text=True,
    )  # fmt: skip
    assert out == "x = [3, 0, 1];\n----------\n==========\n"


def test_solve_and_check_with_a_data_file(gecode, tmp_path):
    (model := tmp_path / "m.mzn").write_text(MODEL)
    (tmp_path / "d.dzn").write_text("n = 3;")
    data, out = ("--data", tmp_path / "d.dzn"), tmp_path / "out.json"
    invoke("solve", "flatzinc", model, *data, "--backend", "native", "--out", out)
    assert json.loads(out.read_text())["solution"]["x"] == [3, 0, 1]
    assert invoke("check", "flatzinc", model, out, *data).stdout == "valid, objective 3\n"
    out.write_text('{"x": [3, 1, 1]}')
    assert "int_lin_eq" in invoke("check", "flatzinc", model, out, *data).stdout
    assert "write --data d.dzn" in invoke("solve", "flatzinc", model, "d.dzn").stderr


def test_minizincs_name_for_the_objective_stands_for_its_output(tmp_path):
    (model := tmp_path / "m.fzn").write_text(PAIRS.format("maximize x"))
    verdicts = []
    for named in ({"_objective": 2}, {"x": 2, "_objective": 2}, {"x": 1, "_objective": 2}, {}):
        (out := tmp_path / "out.json").write_text(json.dumps({"flags": [True, True]} | named))
        verdicts.append(invoke("check", "flatzinc", model, out).stdout)
    assert verdicts[:2] == ["valid, objective 2\n"] * 2
    assert "contradicts" in verdicts[2] and "the output x has no value" in verdicts[3]


def test_the_score_and_the_contradictions_of_the_arena():
    runs = pd.DataFrame(
        [
            ("fast", "optimal", 17, 17, True, 1), ("slow", "optimal", 17, 17, True, 3),
            ("weak", "feasible", 20, 5, False, 10), ("false", "optimal", 18, 18, True, 0.1),
        ],
        columns=["method", "status", "objective", "bound", "solved", "time"],
    ).assign(instance="golomb", seed=0, sense="min")  # fmt: skip
    scores = challenge_scores(against_known(runs)).to_dict()
    assert scores == {"fast": 2.75, "slow": 2.25, "weak": 1, "false": 0}


def test_the_standings_count_better_answers_and_proofs_but_not_time():
    runs = pd.DataFrame(
        [
            ("a", "max", "ours", "feasible", 100, False),
            ("a", "max", "other", "feasible", 89, False),
            ("b", "min", "ours", "feasible", 7, False),
            ("b", "min", "other", "optimal", 7, True),
            ("c", "min", "ours", "unknown", None, False),
            ("c", "min", "other", "feasible", 1, False),
            ("d", "satisfy", "ours", "infeasible", None, True),
            ("d", "satisfy", "other", "unknown", None, False),
            ("e", "min", "ours", "unknown", None, False),
            ("e", "min", "other", "unknown", None, False),
            ("f", "min", "ours", "optimal", 3, True),
            ("f", "min", "other", "optimal", 3, True),
        ],
        columns=["instance", "sense", "method", "status", "objective", "solved"],
    ).assign(seed=0)  # fmt: skip
    table = standings_against(runs, "ours").set_index("method")
    assert table["closed"].tolist() == [2, 2, 2] and table["far_off"].tolist()[:2] == [1, 1]
    assert table.loc["other", ["we_win", "we_lose"]].tolist() == [2, 2]
