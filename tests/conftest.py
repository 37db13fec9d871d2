import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from cparena.backends import known_backends
from cparena.backends.solving.registry import _registered as registered_backends
from cparena.experiments.datasets import data_folder
from cparena.experiments.harness import plugins
from cparena.models import get_problem, registry
from tests.support import ROOT, TINY, Family, slow

DATA = data_folder().resolve()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and would pass that on to the processes under test.
signal.signal(signal.SIGINT, signal.default_int_handler)


def _installed(name):
    if not known_backends()[name].installed:
        pytest.skip(f"{name} is not installed: {known_backends()[name].install_command}")
    return name


# The quick tests have one solver of each kind. `gecode` stands for `minizinc`.
@pytest.fixture(
    params=[
        name if name in ("native", "cpsat", "highs", "sat") else slow(name)
        for name in known_backends()
        if name != "minizinc"
    ]
)
def backend(request):
    return _installed(request.param)


@pytest.fixture
def gecode():
    return _installed("gecode")


@pytest.fixture
def newest_minizinc(monkeypatch):
    """A native program if `CPARENA_NEWEST_MINIZINC` names one, since WebAssembly is slow."""
    if not (program := os.environ.get("CPARENA_NEWEST_MINIZINC")):
        if not (ROOT / "build/npm/node_modules/minizinc").exists():
            pytest.skip("run `make install-minizinc`")
        program = str(ROOT / "tests/newest_minizinc.cjs")
    monkeypatch.setenv("CPARENA_MINIZINC", program)


@pytest.fixture(params=["gecode", slow("newest_minizinc")], ids=["installed", "newest"])
def either_minizinc(request):
    request.getfixturevalue(request.param)


class Data:
    """`data / "darp/a2-16.txt"` is that path. The test is skipped if its set is missing."""

    def __truediv__(self, relative):
        if not (DATA / Path(relative).parts[0]).is_dir():
            pytest.skip(f"run `make data`, or set CPARENA_DATA: {DATA} lacks {relative}")
        return DATA / relative


@pytest.fixture
def data():
    return Data()


def pytest_collection_modifyitems(items):
    for item in items:
        if "data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    gc.freeze()  # or each full collection, also in a solver's process, walks every test


@pytest.fixture(autouse=True)
def plugins_forgotten():
    """A plugin that one test loads must not add its problems, models or backends to the next."""
    backends = dict(known_backends())
    problems = [get_problem(name) for name in TINY]
    before = [dict(problem.formulations) for problem in problems]
    yield
    for name in registry._loaded.keys() - TINY.keys():
        del registry._loaded[name]
    for problem, formulations in zip(problems, before, strict=True):
        for name in problem.formulations.keys() - formulations.keys():
            del problem.formulations[name]
    known_backends().clear()
    known_backends().update(backends)
    registered_backends.clear()
    plugins._loaded.clear()


@pytest.fixture
def family():
    started = Family()
    yield started
    for process in started.living():
        process.kill()
