import ast

import pytest

from tests.support import ROOT

SOLVER_LIBRARIES = {"ortools", "pulp", "highspy", "pysat", "pychoco"}


def imports(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield path, node.module


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [("backends", {"models", "experiments"}), ("models", {"experiments", *SOLVER_LIBRARIES})],
)
def test_imports_run_one_way(package, forbidden):
    found = list(imports(package))
    assert found
    assert [(path, name) for path, name in found if name.split(".")[0] in forbidden] == []


def test_models_use_only_the_public_interface():
    """Compiled heuristics may also use the engine's machine words, buffers and random numbers."""
    used = [(path, name) for path, name in imports("models") if name.startswith("backends")]
    plain = {name for path, name in used if not path.with_suffix(".pxd").exists()}
    assert plain == {"backends", "backends.constraints", "backends.native"}
    tools = {f"backends.native.{name}" for name in ("bits", "buffers", "randomness")}
    assert {name for _, name in used} - plain == tools
