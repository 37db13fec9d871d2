import ast
import importlib
import inspect

import pytest

import cparena as cp
from backends import conformance
from models import files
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


def test_each_public_function_and_class_has_a_docstring():
    modules = [cp, conformance, files]
    modules += [importlib.import_module(f"models.{name}") for name in cp.problem_names()]
    public = {
        getattr(m, name)
        for m in modules
        for name in getattr(m, "__all__", dir(m))
        if inspect.isclass(getattr(m, name)) or inspect.isfunction(getattr(m, name))
    }
    assert len(public) > 150
    nodes = [ast.parse(inspect.getsource(own)).body[0] for own in public]
    assert [node.name for node in nodes if not ast.get_docstring(node)] == []
