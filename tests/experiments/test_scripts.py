import json
import re
from dataclasses import asdict, replace

import nbclient
import nbformat
import pandas as pd
import pytest

from cparena.backends.formats import Sources
from cparena.backends.solving.minizinc_program import run_minizinc
from cparena.experiments.commands.script import CONFIGS
from cparena.experiments.rivals import own_flatzinc, own_library
from cparena.experiments.robot_grids import cell_differences
from cparena.experiments.robot_grids.verdicts import factor, sentences
from cparena.models import Source, solve_instance
from tests.support import ROOT, script

SOLUTION = {"type": "solution", "output": {"json": {"_objective": 7}}}


def test_a_benchmark_records_the_versions_of_minizinc_and_its_solver(gecode, tmp_path):
    assert script("slide_bibd", "--preset", "smoke", "--out", tmp_path).returncode == 0
    (recorded,) = json.loads((tmp_path / "environment.json").read_text())["environments"]
    compiler, solver = recorded["versions"]["minizinc+gecode"].split(", ")
    assert f"version {compiler}" in run_minizinc(["--version"]).stdout
    assert f"Gecode {solver} " in run_minizinc(["--solvers"]).stdout


@pytest.mark.slow
def test_the_figures_share_runs_and_one_line_changes_the_backends(tmp_path):
    config = tmp_path / "mine.toml"
    backends = 'backends = ["native", { name = "sat", label = "$at_" }]'
    text = (CONFIGS / "robot/figures.toml").read_text()
    config.write_text(re.sub(r"backends = \[.*?\n\]", backends, text, flags=re.DOTALL))
    notes = []
    for name in ("fig6", "fig5", "fig4"):
        done = script(name, "--config", config, "--preset", "smoke", "--out", tmp_path)
        assert done.stdout == f"{tmp_path / name}.png\n", done.stderr
        if name == "fig6":
            verdicts = done.stderr.splitlines()[-2:]
            assert [line.split(",")[0] for line in verdicts] == ["On native", "On $at_"]
        notes.append("24 of 24 runs are stored already" in done.stderr)
    assert notes == [False, True, True]
    assert set(pd.read_csv(tmp_path / "runs.csv")["backend"]) == {"native", "$at_"}
    (tmp_path / "fig6.png").unlink()
    script("fig6", "--redraw", "--backend", "native", "--out", tmp_path)
    assert (tmp_path / "fig6.png").exists()


@pytest.mark.parametrize(
    ("ending", "status", "objective"),
    [
        ([{"type": "status", "status": "UNSATISFIABLE"}], "infeasible", None),
        ([{"type": "status", "status": "UNKNOWN"}], "unknown", None),
        ([SOLUTION], "feasible", 7),
        ([SOLUTION, {"type": "status", "status": "OPTIMAL_SOLUTION"}], "optimal", 7),
    ],
)
def test_a_solver_on_its_own_library_claims_only_what_it_printed(ending, status, objective):
    def replayed(budget, _):
        figures = {"type": "statistics", "statistics": {"objective": -1, "solveTime": 0.25}}
        yield from own_library.solutions_in([figures, *ending], budget)

    problem = replace(own_library.PROBLEM, formulations={"replayed": replayed}, instance_sense=None)
    run = solve_instance(problem, None, "replayed", "heuristic")
    assert (run.status, run.objective, run.solving_seconds) == (status, objective, 0.25)


def test_a_solver_on_its_own_library_solves_a_model(gecode, tmp_path):
    (path := tmp_path / "a.mzn").write_text("var 1..9: x; constraint 2 * x < 9; solve maximize x;")
    instance = own_library.read(Source("a", json.dumps(asdict(Sources.open(path)))))
    run = solve_instance(
        own_library.PROBLEM, instance, "free", "heuristic", 60, 0, {"solver": "gecode"}
    )
    assert (run.status, run.objective, run.solution["x"]) == ("optimal", 4, 4)


@pytest.mark.parametrize(
    ("rest", "status", "objective"),
    [
        ("solve maximize 2 * x;", "optimal", 8),
        ("solve satisfy;", "feasible", None),
        ("constraint x * x = y + 20; solve minimize y;", "infeasible", None),
    ],
)
def test_a_solvers_own_program_runs_on_flatzinc(gecode, tmp_path, rest, status, objective):
    (path := tmp_path / "a.mzn").write_text(
        f"var 1..9: x; var 1..9: y; constraint x + y < 6; {rest}"
    )
    instance = own_flatzinc.read(own_flatzinc.compiled_for("gecode", "a", Sources.open(path)))
    options = {"solver": "gecode"}
    run = solve_instance(own_flatzinc.PROBLEM, instance, "free", "heuristic", 60, 0, options)
    assert (run.status, run.objective) == (status, objective)


def runs_with(times):
    """From flow's and the automaton's times, by waste and collectors. The limit is 10."""
    return pd.DataFrame(
        {
            "backend": "b", "waste": cell[0], "collectors": cell[1], "instance": f"{cell}-{i}",
            "seed": 0, "model": model, "time": time, "solved": time < 10,
            "status": "optimal" if time < 10 else "feasible",
        }
        for cell, pair in times.items()
        for model, own in zip(("flow", "automaton"), pair, strict=True)
        for i, time in enumerate(own)
    )  # fmt: skip


def test_a_time_out_makes_its_cell_a_bound():
    times = {1: ((1, 3), (2, 1)), 2: ((10, 2), (1, 1)), 3: ((1, 1), (10, 1)), 4: ((10, 1), (1, 10))}
    cells = cell_differences(runs_with({(5, count): pair for count, pair in times.items()}))
    assert list(cells["mark"]) == ["", "≥", "≤", "?"]
    assert list(cells["value"])[:3] == [0.5, 5, -4.5]


def test_the_verdict_of_a_cell_comes_from_the_test_and_is_put_in_words():
    times = {  # of flow and of the automaton, on ten floors
        (4, 1): ([2] * 10, [1] * 10),
        (4, 3): ([1, 2] * 5, [2, 1] * 5),
        (5, 1): ([0.1] * 9 + [10], [0.3] * 8 + [10, 10]),  # a time-out on each side
        (5, 3): ([0.1] * 9 + [10], [0.2] * 9 + [0.1]),  # the mean has the other sign
    }
    runs = runs_with(times)
    cells = cell_differences(runs)
    assert list(cells["clear"]) == [True, False, True, True]
    assert list(cells["mark"]) == ["", "", "≈", "≥"]
    assert sentences(cells) == [
        "On b, flow is 2.0 to 3.0 times as fast with 5 waste; the automaton is 2.0 times as fast "
        "with 4 waste and 1 collector; neither is clearly faster with 4 waste and 3 collectors."
    ]


def test_factors_that_round_alike_read_alike():
    assert list(map(factor, (1.06, 1.098, 1.12, 9.97, 1 / 10.2))) == [
        "1.06",
        "1.1",
        "1.1",
        "10",
        "10",
    ]


@pytest.mark.slow
def test_the_notebook_runs_and_draws():
    notebook = nbformat.read(ROOT / "results" / "analysis.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(ROOT / "results"), kernel_name="python3")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 3
