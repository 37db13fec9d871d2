"""`format1/` is what version 0.1 wrote for `format1.toml`.

`study-0.2/` is what version 0.2 wrote for `study.py`.
"""

import csv
import json
import platform
import shutil
from pathlib import Path

import pandas as pd
import pytest

from cparena.experiments.harness import plan
from cparena.experiments.report import load_runs, load_traces, summarize
from tests.support import invoke, python

HERE = Path(__file__).parent
METHODS = {"automaton / native", "automaton / cadical", "ruin-recreate / heuristic"}


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(HERE / "format1", tmp_path / "old")


@pytest.mark.slow
def test_it_loads_and_reports(folder):
    runs = load_runs(folder)
    assert (len(runs), runs["solved"].sum(), set(runs["method"])) == (6, 4, METHODS)
    assert set(load_traces(folder)["key"]) == set(runs["key"])
    assert set(summarize(runs)["method"]) >= METHODS
    assert invoke("report", folder).exit_code == 0
    assert "ruin-recreate / heuristic" in (folder / "report/report.html").read_text()


def test_a_lost_column_makes_no_solver_a_heuristic(folder):
    pd.read_csv(path := folder / "runs.csv").drop(columns="model_name").to_csv(path, index=False)
    assert set(load_runs(folder)["method"]) == METHODS


def test_its_solutions_still_check(folder):
    [row, *_] = [row for row in rows(folder / "runs.csv") if row["instance"].endswith("seed0")]
    invoke("generate", "robot", "--waste", 3, "--collectors", 2, "--out", folder / "floor.json")
    done = invoke("check", "robot", folder / "floor.json", folder / f"solutions/{row['key']}.json")
    assert done.stdout == f"valid, objective {row['objective']}\n"


def test_it_resumes_under_newer_code_and_keeps_each_old_row(folder):
    old = rows(folder / "runs.csv")
    assert invoke("run", HERE / "format1.toml", "--out", folder).exit_code == 0
    kept = rows(folder / "superseded.csv")
    assert [{name: row[name] for name in old[0]} for row in kept] == old
    runs = load_runs(folder)
    assert (len(runs), set(runs["method"])) == (6, METHODS)


def test_a_run_that_has_not_changed_keeps_its_key_and_is_not_repeated(folder, monkeypatch):
    old = [row for row in rows(folder / "runs.csv") if row["model"] == "automaton"]
    versions = {row["backend_name"]: row["solver_version"] for row in old}
    monkeypatch.setattr(plan, "source_version", lambda *_: old[0]["source_version"])
    monkeypatch.setattr(plan, "solver_version", versions.get)
    config = folder / "exact.toml"
    lines = (HERE / "format1.toml").read_text().splitlines()
    config.write_text("\n".join([*lines[:2], 'models = ["automaton"]', *lines[3:]]))
    assert "4 of 4 runs are stored already" in invoke("run", config, "--out", folder).stderr
    assert len(load_runs(folder)) == 6


def test_keep_stored_accepts_every_row(folder):
    old = load_runs(folder)
    done = invoke("run", HERE / "format1.toml", "--out", folder, "--keep-stored")
    assert "6 of 6 runs are stored already" in done.stderr
    assert load_runs(folder)[["key", "seconds"]].equals(old[["key", "seconds"]])


@pytest.mark.slow
@pytest.mark.parametrize(("edit", "stored"), [("", 4), (" + 1", 0)])
def test_keep_stored_accepts_a_releases_study_unless_it_is_edited(edit, stored, tmp_path):
    folder = shutil.copytree(HERE / "study-0.2", tmp_path / "old")
    [written] = json.loads((folder / "environment.json").read_text())["environments"]
    if written["versions"]["python"] != platform.python_version():
        pytest.skip("a function's digest is of its bytecode, which is another in this Python")
    text = (HERE / "study.py").read_text()
    (tmp_path / "study.py").write_text(text.replace("(box.side)", f"(box.side{edit})"))
    done = python("study.py", folder, "keep_stored", cwd=tmp_path)
    assert ("4 of 6 runs are stored" in done.stderr) == bool(stored), done.stderr
    assert done.stdout.startswith("2") and ("Versions are mixed" in done.stdout) == bool(stored)
    assert len(load_runs(folder)) == 6
