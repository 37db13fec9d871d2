import ast
import re
import sys
from pathlib import Path

from tests.support import ROOT, copy_source, python


def imports(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield path, node.module


def test_the_linter_refuses_an_import_against_the_layers(tmp_path):
    copy_source(tmp_path)
    (tmp_path / "backends/sat/stray.py").write_text("def f():\n    import cparena.backends.cpsat\n")
    (tmp_path / "backends/modelling/stray.py").write_text("import cparena.backends.solving\n")
    done = python(Path(sys.executable).parent / "lint-imports", cwd=tmp_path, PYTHONPATH=tmp_path)
    assert done.returncode == 1
    assert (
        "cparena.backends.sat.stray" in done.stdout
        and "cparena.backends.modelling.stray" in done.stdout
    )


def test_a_compiled_constant_has_the_value_that_it_has_uncompiled():
    declared = [
        (path, names)
        for package in ("backends", "models")
        for path in (ROOT / package).rglob("*.pxd")
        for names in re.findall(r"cdef enum:\n    ([\w, ]+)\n", path.read_text())
    ]
    assert len(declared) > 20
    for path, names in declared:
        assert f"{names} = range({names.count(',') + 1})" in path.with_suffix(".py").read_text()


def test_models_use_only_the_public_interface():
    """Compiled heuristics may also use the engine's machine words, buffers and random numbers."""
    used = [(path, name) for path, name in imports("models") if name.startswith("cparena.backends")]
    plain = {name for path, name in used if not path.with_suffix(".pxd").exists()}
    assert plain - {"cparena.backends"} == {
        f"cparena.backends.{name}"
        for name in ("constraints", "formats", "native", "native.kernel.bits")
    }
    tools = {f"cparena.backends.native.kernel.{name}" for name in ("bits", "buffers", "randomness")}
    assert {name for _, name in used} - plain <= tools
