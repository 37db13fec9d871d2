import ast
import importlib
import inspect

import pytest

import cparena as cp
from cparena.backends import conformance
from cparena.models import files
from tests.support import python

PUBLIC = ["backends", "backends.constraints", "backends.native.custom", "models"]


@pytest.mark.parametrize("name", [*PUBLIC, "experiments.report", "experiments.studies"])
def test_it_gives_every_public_name(name):
    module = importlib.import_module(f"cparena.{name}")
    assert all(getattr(cp, own) is getattr(module, own) for own in module.__all__)
    assert set(module.__all__) <= set(dir(cp))


def test_it_imports_nothing_heavy():
    heavy = ["ortools", "highspy", "pulp", "pysat", "pychoco", "pandas", "matplotlib", "numpy"]
    done = python("-c", f"import sys, cparena; print(set({heavy}) & set(sys.modules))")
    assert done.stdout == "set()\n", done.stderr


def test_each_public_function_and_class_has_a_docstring():
    modules = [cp, conformance, files]
    modules += [importlib.import_module(f"cparena.models.{name}") for name in cp.problem_names()]
    public = {
        getattr(m, name)
        for m in modules
        for name in getattr(m, "__all__", dir(m))
        if inspect.isclass(getattr(m, name)) or inspect.isfunction(getattr(m, name))
    }
    assert len(public) > 150
    nodes = [ast.parse(inspect.getsource(own)).body[0] for own in public]
    assert [node.name for node in nodes if not ast.get_docstring(node)] == []
