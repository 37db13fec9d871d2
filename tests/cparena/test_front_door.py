import importlib

import pytest

import cparena as cp
from tests.support import python

PUBLIC = ["backends", "backends.constraints", "backends.native.custom", "models"]


@pytest.mark.parametrize("name", [*PUBLIC, "experiments.report", "experiments.studies"])
def test_it_gives_every_public_name(name):
    module = importlib.import_module(name)
    assert all(getattr(cp, own) is getattr(module, own) for own in module.__all__)
    assert set(module.__all__) <= set(dir(cp))


def test_it_imports_nothing_heavy():
    heavy = ["ortools", "highspy", "pulp", "pysat", "pychoco", "pandas", "matplotlib", "numpy"]
    done = python("-c", f"import sys, cparena; print(set({heavy}) & set(sys.modules))")
    assert done.stdout == "set()\n", done.stderr


def test_a_users_own_models_file_hides_only_what_says_so(tmp_path):
    (tmp_path / "models.py").write_text("SIZE = 3\n")
    code = """
import cparena as cp, models
m = cp.Model()
m.maximize(m.int_array(2, range(models.SIZE)).sum())
print(cp.solve(m).objective, cp.solve(m, "cpsat").objective)
cp.compare
"""
    done = python("-c", code, cwd=tmp_path)
    assert done.stdout == "4 4\n"
    hidden = f"{tmp_path / 'models.py'} hides cparena's own package `models`"
    assert hidden in done.stderr
    assert hidden in python("-m", "experiments.fig6", cwd=tmp_path).stderr
    (tmp_path / "backends.py").touch()
    assert "hides cparena's own package `backends`" in python("-c", code, cwd=tmp_path).stderr
