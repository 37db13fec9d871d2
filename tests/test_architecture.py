import ast
import re
import shutil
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


STRAYS = {
    "backends/sat/stray.py": "def f():\n    import cparena.backends.cpsat\n",
    "backends/modelling/stray.py": "import cparena.backends.solving\n",
    "backends/native/kernel/stray.py": "import cparena.backends.native.search.chooser\n",
    "backends/checker/stray.py": "import cparena.backends.native.kernel.facts\n",
    "backends/native/proving/stray.py": "import cparena.backends.checker.rows\n",
    "experiments/storage/stray.py": "import cparena.experiments.report\n",
    "experiments/harness/stray.py": "import cparena.experiments.report\n",
    "models/hen.py": "import cparena.models.egg\n",
    "models/egg.py": "def f():\n    import cparena.models.hen\n",
}


def test_the_linter_refuses_a_circle_and_an_import_against_the_layers(tmp_path):
    copy_source(tmp_path)
    (tmp_path / "tests").mkdir()
    for name in ("__init__.py", "circles.py"):
        shutil.copy(ROOT / "tests" / name, tmp_path / "tests")
    for name, text in STRAYS.items():
        (tmp_path / name).write_text(text)
    linter = Path(sys.executable).parent / "lint-imports"
    done = python(linter, cwd=tmp_path, PYTHONPATH=tmp_path, COLUMNS=200)
    assert done.returncode == 1
    for name in STRAYS:
        assert f"cparena.{name.removesuffix('.py').replace('/', '.')}" in done.stdout


def enum_values(text):
    """As C counts them."""
    for block in re.findall(r"^cdef enum:\n((?:    .*\n)+)", text, re.MULTILINE):
        value = -1
        for entry in re.split(r"[,\n]", block.strip()):
            name, _, given = entry.partition("=")
            yield name.strip(), (value := int(given, 0) if given else value + 1)


def names_in(target):
    return {getattr(name, "id", None) for name in getattr(target, "elts", [target])}


def assigned_values(text, names):
    values = {}
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Assign) and names & names_in(node.targets[0]):
            exec(ast.unparse(node), {}, values)
    return values


def test_a_compiled_constant_has_the_value_that_it_has_uncompiled():
    blocks = 0
    for path in (*(ROOT / "backends").rglob("*.pxd"), *(ROOT / "models").rglob("*.pxd")):
        declared = path.read_text()
        compiled = dict(enum_values(declared))
        assert declared.count("enum") == declared.count("cdef enum:\n    "), path
        assert compiled == assigned_values(path.with_suffix(".py").read_text(), {*compiled}), path
        blocks += declared.count("enum")
    assert blocks > 40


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
