"""Compiling is part of a run, and the best solution goes back to the model."""

import json
import shutil

import pytest

import cparena as cp
from cparena.backends.solving.minizinc_program import find_minizinc
from tests.support import CASES, invoke

pytestmark = pytest.mark.slow

# It counts its calls. With `lie`, it drops the clauses of the FlatZinc, but not of the check.
COMPILER = """#!/bin/sh
echo "$*" >> {folder}/calls
{minizinc} "$@" || exit
case "$*" in *multiple-assignments*) exit;; esac
if [ -e {folder}/lie -a -e model.fzn ]; then sed -i '/bool_clause\\|bool_or/d' model.fzn; fi
"""


@pytest.fixture
def run(gecode, config, tmp_path, monkeypatch):
    (compiler := tmp_path / "minizinc").write_text(
        COMPILER.format(folder=tmp_path, minizinc=find_minizinc())
    )
    compiler.chmod(0o755)
    monkeypatch.setenv("CPARENA_MINIZINC", str(compiler))

    def on(*names, **changes):
        for name in names:
            if not (tmp_path / name).exists():
                shutil.copy(CASES / name, tmp_path)
        lines = {"problem": '"flatzinc"', "models": '["free", "annotated"]', "generate": None}
        path = config(instances=json.dumps(names), **lines | changes)
        return cp.run(path, out=tmp_path / "out").runs

    return on


def compilations(folder):
    calls = (folder / "calls").read_text().splitlines()
    return sum("--compile" in call and "multiple-assignments" not in call for call in calls)


def test_an_instance_is_compiled_once_and_again_only_if_its_meaning_changes(run, tmp_path):
    (model := tmp_path / "m.mzn").write_text('include "part.mzn"; solve maximize x;')
    (tmp_path / "part.mzn").write_text("var 1..3: x;")
    runs = run("m.mzn", seeds="[0, 1]")
    assert list(runs["objective"]) == [3] * 4 and set(runs["variables"]) == {1}
    assert (runs["seconds"] > runs["compile_seconds"]).all() and set(runs["sense"]) == {"max"}
    model.write_text(f"% a note\n{model.read_text()}")
    assert run("m.mzn", seeds="[0, 1]")["seconds"].equals(runs["seconds"])
    assert compilations(tmp_path) == 1
    (tmp_path / "part.mzn").write_text("var 1..4: x;")
    assert list(run("m.mzn")["objective"]) == [4] * 2


@pytest.mark.parametrize(
    ("limits", "status"),
    [({"time_limit": 2}, "unknown"), ({"time_limit": 600, "memory_limit_mb": 300}, "memory")],
)
def test_a_model_that_compiles_without_end_gets_its_rows(run, limits, status, monkeypatch):
    monkeypatch.delenv("CPARENA_MINIZINC")
    runs = run("slow-to-compile.mzn", "late-fee.mzn", **limits)
    assert list(runs["status"]) == [status] * 2 + ["optimal"] * 2


def test_solve_stops_compiling_at_its_limit(gecode):
    done = invoke("solve", "flatzinc", CASES / "slow-to-compile.mzn", "--time-limit", 1, "--json")
    assert json.loads(done.stdout)["status"] == "unknown"


def test_a_miscompiled_model_gives_wrong_rows_that_refute_no_other(run, tmp_path):
    (tmp_path / "lie").touch()
    runs = run("late-fee.mzn")
    assert list(runs["status"]) == ["wrong"] * 2 and runs["objective"].isna().all()
    assert "late-fee.mzn:5" in runs["message"][0]


def test_a_slip_is_named_before_any_run_and_a_failed_assertion_gets_rows(run, tmp_path):
    (tmp_path / "slip.mzn").write_text("var 1..3: x;\nconstraint y > 1;")
    with pytest.raises(cp.InputError, match=r"slip\.mzn:2"):
        run("slip.mzn", "late-fee.mzn")
    assert not (tmp_path / "out").exists()
    (tmp_path / "slip.mzn").write_text('var 1..3: x; constraint assert(ub(x) < 2, "too large");')
    runs = run("slip.mzn", "late-fee.mzn")
    assert list(runs["status"]) == ["error"] * 2 + ["optimal"] * 2
    assert "too large" in runs["message"][0]
