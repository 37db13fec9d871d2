import shutil

import pytest

from tests.experiments.artifacts.support import copy_project
from tests.support import invoke, python

GRID = """problem = "scheduling"
generate = { jobs = 3, machines = 3, longest = 9, count = 2 }
models = ["intervals"]
backends = ["native", "cpsat"]
time_limit = 20
certify = true
"""


@pytest.fixture(scope="session")
def _made_grid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    (folder / "grid.toml").write_text(GRID)
    assert invoke("run", folder / "grid.toml", "--out", folder / "out").exit_code == 0
    return folder / "out"


@pytest.fixture
def grid(_made_grid, tmp_path):
    """The results of a config with one of our problems, far from that config."""
    return shutil.copytree(_made_grid, tmp_path / "out")


@pytest.fixture(scope="session")
def made_project(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("project") / "mine")
    done = python("study.py", cwd=folder)
    assert done.returncode == 0, done.stderr
    (folder / "started").unlink()
    return folder


@pytest.fixture
def project(made_project, tmp_path):
    """A script's project, moved with its results."""
    moved = shutil.copytree(made_project, tmp_path / "moved")
    (moved / "started").unlink(missing_ok=True)
    return moved
