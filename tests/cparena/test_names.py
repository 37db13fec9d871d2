"""Our packages beside a user's own files, as the Python that runs the tests has installed them."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, copy_source, python, slow

STUDY = """
import cparena as cp
def model(m, n): m.maximize(m.int_var(range(size(n))))
study = cp.compare(model, [2], "native", out="out")
assert cp.Problem and cp.Model
print(*study.runs["objective"])
"""
RELEASED = """
import backends.constraints, models, cparena as cp
from backends import *
from experiments.report import load_runs
from models import *
from models.robot import PROBLEM
assert (Model, backends.constraints.Table, load_runs) == (cp.Model, cp.Table, cp.load_runs)
assert PROBLEM is get_problem("robot") and models.files.Source is cp.Source
"""
SIZE = "def size(n): return n + 3\n"


def run(folder, files, *arguments):
    """No PYTHONPATH, so that only the installation counts."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).mkdir() if text is None else (folder / name).write_text(text)
    command = [sys.executable, "-E", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("file", "module"),
    [
        ("models.py", "models"),
        slow("backends.py", "backends"),
        slow("experiments/__init__.py", "experiments"),
        slow("models/queens.py", "models.queens"),
        slow("models/robot.py", "models.robot"),
    ],
)
def test_a_study_uses_a_users_module_that_has_one_of_our_names(file, module, tmp_path):
    code = f"from {module} import size{STUDY}"
    assert float(run(tmp_path, {file: SIZE}, "-c", code)) == 4
    assert float(run(tmp_path, {file: SIZE.replace("3", "40")}, "-c", code)) == 41


@pytest.mark.slow
def test_folders_of_data_hide_nothing(tmp_path):
    folders = dict.fromkeys(["backends", "experiments/report", "models/robot", "cparena"])
    files = folders | {"models/queens.mzn": ""}
    assert float(run(tmp_path, files, "-c", RELEASED + SIZE + STUDY)) == 4
    assert "--preset" in run(tmp_path, {}, "-m", "experiments.fig6", "--help")
    assert "solve" in run(tmp_path, {}, "-m", "experiments", "--help")


def test_a_users_folder_imports_without_loading_us(tmp_path):
    code = "import models.queens, sys; print(models.queens.size(1), 'cparena' in sys.modules)"
    assert run(tmp_path, {"models/queens.py": SIZE}, "-c", code) == "4 False\n"


def test_a_users_package_has_none_of_our_modules(tmp_path):
    code = "import importlib.util as u; print(u.find_spec('experiments.fig6'))"
    assert run(tmp_path, {"experiments/__init__.py": ""}, "-c", code) == "None\n"
    assert "--preset" in run(tmp_path, {}, "-m", "cparena.experiments.fig6", "--help")


SAME_MODULES = """
import models.robot.flow as flow, backends.native.custom as custom, experiments, sys
for own in (flow, custom, experiments, sys.modules["models"], sys.modules["backends"]):
    assert own is sys.modules[own.__spec__.name] and own.__name__.startswith("cparena."), own
print(flow.__file__)
"""


def test_a_released_name_is_the_same_module(tmp_path):
    assert run(tmp_path, {}, "-c", SAME_MODULES).endswith("cparena/models/robot/flow.py\n")


def test_a_checkout_works_without_being_installed(tmp_path):
    copy_source(tmp_path)
    libraries = ":".join(folder for folder in sys.path if folder.endswith("-packages"))
    done = python("-S", "-c", SAME_MODULES, cwd=tmp_path, PYTHONPATH=libraries)
    assert done.stdout == f"{tmp_path}/cparena/models/robot/flow.py\n", done.stderr
    done = python("-S", "-m", "experiments.fig6", "--help", cwd=tmp_path, PYTHONPATH=libraries)
    assert "--preset" in done.stdout, done.stderr


@pytest.mark.parametrize(
    ("plugin", "start", "beside"),
    [
        ("models.py", "", {}),
        ("mine.py", "", {"models.py": "raise SystemExit('not this one')"}),
        ("mine.py", "import models\nassert models.size(1) == 4\n", {"models.py": SIZE}),
        ("mine.py", "from backends.own import size\n", {"backends/own.py": SIZE}),
    ],
)
@pytest.mark.slow
def test_the_command_gives_a_plugin_the_module_that_it_means(plugin, start, beside, tmp_path):
    text = (ROOT / "examples/knapsack/knapsack.py").read_text()
    text = text.replace("from __future__ import annotations", "")
    text = start + text if start else text.replace("from cparena.", "from ")
    command = Path(sys.executable).parent / "cparena"
    listed = run(tmp_path, {plugin: text, **beside}, command, "list", "--plugin", plugin)
    assert "knapsack" in listed
