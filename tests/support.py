"""Helpers for tests that run whole processes."""

import csv
import importlib.util
import io
import os
import runpy
import shutil
import subprocess
import sys
import time
import uuid
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import psutil
import pytest
from typer.testing import CliRunner

from cparena.experiments.cli import app
from cparena.models import get_problem

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"

# The generators' options for an instance that every backend proves.
TINY = {
    "robot": {"waste": 3, "collectors": 2},
    "nurses": {"nurses": 2, "days": 6, "load": 0.2},
    "cars": {"cars": 6, "load": 0.5},
    "bibd": {"v": 4, "k": 3, "lambda": 2},
    "rostering": {"staff": 2, "days": 7},
    "darp": {"requests": 2},
    "ptp": {"patients": 4, "vehicles": 1, "hours": 1},
    "flatzinc": {"constraints": 9, "optimize": True},
    "scheduling": {"jobs": 3, "machines": 2, "longest": 5},
}


def tiny_text(name):
    return get_problem(name).generate_text(0, TINY[name])


def copy_source(folder):
    """A checkout that is not installed, for a test that edits our code."""
    for name in ("cparena", "backends", "models", "experiments"):
        shutil.copytree(ROOT / name, folder / name, symlinks=True)
    for name in ("_cparena_aliases.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)


def environment(**extra):
    return os.environ | {"PYTHONPATH": str(ROOT)} | {key: str(v) for key, v in extra.items()}


def python(*arguments, cwd=None, **extra):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=environment(**extra), capture_output=True, text=True, timeout=600
    )


def cparena(*arguments, **settings):
    return python("-m", "experiments", *arguments, **settings)


def invoke(*arguments):
    """The command line in this process, which spares an interpreter."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def script(name, *arguments):
    """`python -m experiments.NAME`, in this process."""
    argv, sys.argv = sys.argv, [name, *map(str, arguments)]
    path = importlib.util.find_spec(f"cparena.experiments.{name}").origin
    with redirect_stdout(io.StringIO()) as stdout, redirect_stderr(io.StringIO()) as stderr:
        try:
            runpy.run_path(str(path), run_name="__main__")
        except SystemExit as end:
            status = end.code
        finally:
            sys.argv = argv
    return subprocess.CompletedProcess(name, status, stdout.getvalue(), stderr.getvalue())


def known(name):
    return list(csv.DictReader((ROOT / "tests/known" / f"{name}.csv").read_text().splitlines()))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(0.02)


class Family:
    """Starts processes with a mark that their descendants inherit, to find any that are left."""

    def __init__(self):
        self.mark = uuid.uuid4().hex

    def start(self, *arguments, preexec_fn=None, **extra):
        return subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            env=environment(CPARENA_TEST_FAMILY=self.mark, **extra),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=preexec_fn,
        )

    def living(self):
        found = []
        for process in psutil.process_iter(["name"]):
            with suppress(psutil.Error):
                if process.environ().get("CPARENA_TEST_FAMILY") == self.mark:
                    found.append(process)
        return found

    def is_running(self, name):
        return any(process.info["name"] == name for process in self.living())

    def assert_gone(self):
        wait_until(lambda: not self.living(), 20)
