import tomllib

import pandas as pd
import pytest

from tests.support import ROOT, cparena, python

EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("python_propagator", "after propagation: [7, 13]\non cpsat: [(7, 13), (13, 7)]"),
        ("soft_nested_quotas", "native optimal 4 measure 4"),
        ("tour_with_time_windows", "highs optimal"),
        ("python_branching", "feasible"),
        ("fewest_long_runs", "optimal 3 long runs"),
        ("search_heuristics", "geometric restarts  feasible"),
        ("sudoku", "\n1 solution"),
        ("magic_square", "7040 squares"),
        ("golomb_ruler", "optimal [ 0  1  4  9 15 22 32 34]"),
        ("bin_packing", "optimal 3 bins"),
        ("travelling_salesman", "optimal 324"),
        ("job_shop", "optimal 12 hours"),
        ("flexible_job_shop", "optimal, objective 13,"),
        ("project_scheduling", "optimal 14 days"),
    ],
)
@pytest.mark.slow
def test_example_prints_its_answer(name, expected, tmp_path):
    done = python(EXAMPLES / f"{name}.py", cwd=tmp_path)
    assert expected in done.stdout, done.stderr


def test_a_python_propagator_passes_the_conformance_driver():
    code = """
from examples.python_propagator import Product
from cparena.backends.conformance import cases, check_consistency, check_semantics
for case in cases(Product, 40):
    check_consistency(case)
    check_semantics(case, "native")
    check_semantics(case, "sat")
"""
    done = python("-c", code)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_an_outside_backend_loads_through_its_entry_point(tmp_path):
    package = EXAMPLES / "scipy_backend"
    assert len((package / "cparena_scipy.py").read_text().splitlines()) < 100
    project = tomllib.loads((package / "pyproject.toml").read_text())["project"]
    installed = tmp_path / "cparena_scipy-1.0.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text(f"Name: {project['name']}\nVersion: 1.0\n")
    [(group, entries)] = project["entry-points"].items()
    lines = [f"[{group}]", *(f"{name} = {target}" for name, target in entries.items())]
    (installed / "entry_points.txt").write_text("\n".join(lines))
    code = """
from cparena.backends.conformance import cases, check_semantics, constraint_classes
for kind in constraint_classes():
    for case in cases(kind, 2, max_solutions=4):
        check_semantics(case, "scipy")
"""
    done = python("-c", code, PYTHONPATH=f"{ROOT}:{package}:{tmp_path}")
    assert done.returncode == 0, done.stderr


def test_a_problem_from_a_plugin_file_runs(tmp_path):
    done = cparena("run", EXAMPLES / "knapsack" / "knapsack.toml", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert list(runs["status"]) == ["optimal"] * 12
    assert (runs.groupby("instance")["objective"].nunique() == 1).all()
