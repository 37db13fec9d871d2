"""`tests/installed.sh` unpacks a study in a new environment too."""

import json
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import pytest

from tests.experiments.artifacts.support import RULERS, copy_project, faults, rows
from tests.support import environment, invoke, python, tiny_text


def packed(folder, tmp_path, *flags):
    done = invoke("pack", folder, "--out", tmp_path / "artifact.zip", *flags)
    assert done.exit_code == 0, done.output
    with zipfile.ZipFile(tmp_path / "artifact.zip") as archive:
        archive.extractall(top := tmp_path / "the referee's copy")
    return top


def files_in(folder):
    return {own.relative_to(folder).as_posix() for own in folder.rglob("*") if own.is_file()}


def follow_readme(top):
    """Its two commands, as they stand there."""
    settings = environment(CPARENA_DATA=top / "no-data")
    settings["PATH"] = f"{Path(sys.executable).parent}:{settings['PATH']}"
    text = (top / "README.md").read_text()
    for heading in ("Check it", "Run it again"):
        command = text.partition(f"## {heading}\n\n")[2].splitlines()[0]
        done = subprocess.run(
            command, shell=True, cwd=top, env=settings, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stdout + done.stderr
    assert "stored already" not in done.stderr


def answers(folder):
    return sorted((x["model"], x["backend"], x["status"], x["objective"]) for x in rows(folder))


def test_a_scripts_study_has_just_its_files_and_works_without_the_original(tmp_path):
    project = copy_project(tmp_path / "mine")
    (project / "diary.txt").write_text("private")
    assert python("study.py", cwd=project).returncode == 0
    top = packed(project / "results/study", tmp_path)
    shutil.rmtree(project)
    own = {"study.py", "rulers.py", "settings.json"}
    assert files_in(top / "study") == own | {f"data/{x}.txt" for x in ("four", "five", "power")}
    pins = (top / "requirements.txt").read_text().split()
    assert {f"{x}=={metadata.version(x)}" for x in ("cparena", "highspy", "numpy")} <= set(pins)
    done = invoke("audit", top / "results", "--run-code")
    assert done.exit_code == 0 and "not checked" not in done.stdout, done.stdout
    follow_readme(top)
    again = rows(top / "study/results/study")
    assert sorted(int(row["objective"]) for row in again) == sorted(2 * [*RULERS.values()])
    assert {row["certificate"] for row in again} == {"checked"}
    (top / "study/data/five.txt").write_text("4")
    assert "five.txt is missing, or has changed since it was packed" in faults(top / "results")


PLUGIN = """
import cparena as cp
from shared.limits import SLACK

def mine(m, instance):
    decoding = cp.get_problem("scheduling").formulation("intervals")(m, instance)
    m.add(m.objective <= SLACK)
    return decoding

cp.register_formulation("scheduling", "mine", mine)
"""


@pytest.mark.slow
def test_a_config_with_parts_a_plugin_sets_and_awkward_names(tmp_path, monkeypatch):
    project, sets = tmp_path / "a $(touch hit) `b`", tmp_path / "sets"
    for file in (project / "in put/it's.txt", sets / "shop/one.txt", sets / "shop/unused.txt"):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(tiny_text("scheduling"))
    (project / "shared").mkdir()
    (project / "shared/limits.py").write_text("SLACK = 99")
    (project / "mine.py").write_text(PLUGIN)
    (config := project / "my; grid.toml").write_text(
        'problem = "scheduling"\nmodels = ["mine"]\nbackends = ["native"]\ntime_limit = 20\n'
        f'plugins = ["mine.py"]\n[parts.own]\ninstances = ["{tmp_path}/*/in put/*.txt"]\n'
        '[parts.public]\ninstances = ["$CPARENA_DATA/shop/o*.txt"]\n'
    )
    monkeypatch.setenv("CPARENA_DATA", str(sets))
    monkeypatch.chdir(tmp_path)
    assert invoke("run", config, "--out", "out", "--certify").exit_code == 0
    top = packed("out", tmp_path)
    for folder in (project, sets):
        shutil.rmtree(folder)
    assert files_in(top / "data") == {"shop/one.txt"}
    done = invoke("audit", top, "--run-code")
    assert done.exit_code == 0 and "not checked" not in done.stdout, done.stdout
    follow_readme(top)
    for part in ("own", "public"):
        assert answers(top / "again" / part) == answers(tmp_path / "out" / part)
        assert rows(top / "again" / part)[0]["certificate"] == "checked"
    assert not [*tmp_path.rglob("hit")]


@pytest.mark.slow
def test_a_built_in_experiment(tmp_path):
    flags = "--preset", "smoke", "--backend", "native", "--certify"
    done = python("-m", "experiments.fig6", *flags, "--out", "out", cwd=tmp_path)
    assert done.returncode == 0 and "Certified:" in done.stderr, done.stderr
    follow_readme(top := packed(tmp_path / "out", tmp_path))
    assert answers(top / "again") == answers(tmp_path / "out")
    assert all((top / own / "fig6.png").exists() for own in ("again", "results"))


@pytest.mark.slow
def test_an_experiment_without_a_grid(tmp_path):
    done = python("-m", "experiments.slide_bibd", "--preset=smoke", "--out=out", cwd=tmp_path)
    assert done.returncode == 0
    follow_readme(top := packed(tmp_path / "out", tmp_path))
    assert files_in(top / "again") == files_in(top / "results")


PROGRAMS = """
import cparena as cp
models = {"mzn": "model.mzn", "mine": cp.Command(["./solver.sh", "{instance}"])}
cp.compare(models, ["three.dzn"], "native", certify=True, out="out")
"""


@pytest.mark.slow
def test_a_minizinc_model_and_a_program(tmp_path, gecode):
    (project := tmp_path / "mine").mkdir()
    texts = {
        "study.py": PROGRAMS,
        "model.mzn": 'include "part.mzn"; constraint x > n; solve minimize x;',
        "part.mzn": "int: n; var 0..9: x;",
        "three.dzn": "n = 3;",
        "solver.sh": "#!/bin/sh\necho '{\"objective\": 4}'\n",
    }
    for name, text in texts.items():
        (project / name).write_text(text)
    (project / "solver.sh").chmod(0o755)
    assert python("study.py", cwd=project).returncode == 0
    top = packed(project / "out", tmp_path)
    shutil.rmtree(project)
    assert files_in(top / "study") == set(texts)
    follow_readme(top)
    assert answers(top / "study/out") == answers(top / "results")
    shown = invoke("audit", top / "results", "--run-code").stdout
    assert "checked (1): a certificate, against its row and its model" in shown, shown


@pytest.mark.slow
def test_a_script_that_writes_above_its_folder_does_not_resume_the_packed_results(tmp_path):
    project = copy_project(tmp_path / "mine/code")
    (project / "settings.json").write_text('{"out": "../results"}')
    assert python("study.py", cwd=project).returncode == 0
    follow_readme(top := packed(tmp_path / "mine/results", tmp_path))
    assert answers(top / "study/results") == answers(top / "results")


@pytest.mark.slow
def test_a_notebook_is_named_by_its_author(tmp_path, monkeypatch):
    monkeypatch.chdir(project := copy_project(tmp_path / "mine"))
    code = (project / "study.py").read_text().replace("Path(__file__).parent", "Path()")
    cell = {"cell_type": "code", "source": code, "metadata": {}, "outputs": [], "id": "a"}
    book = {"cells": [cell | {"execution_count": 1}], "metadata": {}, "nbformat": 4}
    (project / "study.ipynb").write_text(json.dumps(book | {"nbformat_minor": 5}))
    assert python("-m", "IPython", "study.ipynb", cwd=project).returncode == 0
    assert "--script" in invoke("pack", "results/study").stderr
    top = packed("results/study", tmp_path, "--script", "study.ipynb")
    assert not faults(top / "results", "--run-code")
    follow_readme(top)


@pytest.mark.slow
def test_rows_that_the_code_no_longer_gives_are_refused(tmp_path):
    project = copy_project(tmp_path / "mine")
    assert python("study.py", cwd=project).returncode == 0
    (project / "data/power.txt").write_text("3")
    (out := tmp_path / "artifact.zip").write_text("an earlier one")
    done = invoke("pack", project / "results/study", "--out", out)
    assert done.exit_code == 2 and "4 rows are stale, since data/power.txt changed" in done.stderr
    assert out.read_text() == "an earlier one" and len(rows(project / "results/study")) == 4
    top = packed(project / "results/study", tmp_path, "--force")
    assert "4 rows are stale" in (top / "README.md").read_text()


@pytest.mark.slow
def test_hidden_files_and_links_go_along_only_on_request(tmp_path):
    project = copy_project(tmp_path / "mine")
    for name in (".env", ".wanted"):
        (project / name).write_text("a secret")
    with (project / "study.py").open("a") as script:
        script.write(f"open('.env').read(), open('.wanted').read(), '{project}/data/'\n")
    assert python("study.py", cwd=project).returncode == 0
    (project / "results/study/link").symlink_to(project / ".env")
    top = packed(project / "results/study", tmp_path, "--include", project / ".wanted")
    assert {x.name for x in top.rglob("*") if x.is_file() and b"a secret" in x.read_bytes()} == {
        ".wanted"
    }
    readme = (top / "README.md").read_text()
    assert ".env is hidden" in readme and "which other machines lack" in readme


def test_bad_arguments_are_refused_before_anything_is_written(grid, tmp_path):
    before = (grid / "runs.csv").read_bytes()
    for flags in (
        ["--out", grid / "runs.csv"],
        ["--include", tmp_path / "none"],
        ["--script", grid],
    ):
        assert invoke("pack", grid, "--out", tmp_path / "a.zip", *flags).exit_code == 2
    assert (grid / "runs.csv").read_bytes() == before and not (tmp_path / "a.zip").exists()
