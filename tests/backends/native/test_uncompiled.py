import shutil

import pytest

from cparena.backends.native import COMPILED
from tests.support import ROOT, copy_source, python

REPORT = (
    "import backends.native.kernel.store as s, backends.native as n; "
    "print(n.COMPILED, s.__file__[-3:])"
)


def test_the_engine_is_compiled_where_there_is_a_compiler():
    assert COMPILED or not shutil.which("cc"), "run `make install`"


@pytest.mark.slow
def test_the_engine_tests_pass_uncompiled():
    assert python("-c", REPORT, CPARENA_UNCOMPILED=1).stdout == "False .py\n"
    selected = ["tests/backends/native", "tests/models/heuristics", "--ignore", __file__]
    flags = ["-m", "not slow", "-x", "-p", "no:cacheprovider", "-W", "ignore::RuntimeWarning"]
    done = python("-m", "pytest", *selected, *flags, cwd=ROOT, CPARENA_UNCOMPILED=1)
    assert done.returncode == 0, done.stdout[-3000:]


def test_a_stale_extension_does_not_hide_an_edit_and_the_run_warns(tmp_path):
    copy_source(tmp_path)
    with (tmp_path / "backends/native/kernel/trail.py").open("a") as file:
        file.write("# edited\n")
    code = f"import models.ptp; {REPORT}; import backends; backends.solve(backends.Model())"
    done = python("-c", code, cwd=tmp_path, PYTHONPATH=tmp_path)
    assert done.stdout == "False .py\n"
    assert "timings are not comparable" in done.stderr
