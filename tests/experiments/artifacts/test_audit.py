import gzip
import json
import shutil

import pandas as pd
import pytest

import cparena as cp
from cparena.experiments.storage.digests import digest
from tests.experiments.artifacts.support import edit, faults, forge, pick, rows, save
from tests.support import ROOT, invoke, python


def two_rows(folder):
    """Of two instances, with different optima."""
    own, other = (row for row in rows(folder) if row["backend"] == "native")
    assert own["objective"] != other["objective"]
    return own, other


def test_an_untouched_folder_passes_in_full_without_its_config(grid):
    done = invoke("audit", grid)
    assert done.exit_code == 0 and "not checked" not in done.stdout
    assert (
        "(4): a solution" in done.stdout
        and "(4): a certificate, against its row and" in done.stdout
    )


@pytest.mark.parametrize(
    "cells",
    [
        {"objective": "1"}, {"bound": "1"}, {"status": "feasible"}, {"status": "wrong"},
        {"seconds": "0.000001"}, {"backend": "mine"}, {"tolerance": "9"}, {"certificate": "none"},
    ],
    ids=str,
)  # fmt: skip
def test_a_cell_that_was_edited_by_hand_is_named_on_loading_and_in_the_audit(grid, cells):
    edit(grid, pick(grid, backend="cpsat")["key"], **cells)
    [(name, value)] = cells.items()
    assert f"{name} is {value}, but was stored as" in faults(grid)
    with pytest.warns(UserWarning, match=f"edited in 1 rows.*{name} is {value}"):
        study = cp.load(grid)
    assert any("1 rows were edited" in text for text in study.warnings())


@pytest.mark.filterwarnings("ignore:.*has been edited")
def test_resuming_does_not_make_an_edit_good(grid, _made_grid):
    edit(grid, pick(grid, backend="cpsat")["key"], objective="1", bound="1")
    assert (
        "4 of 4 runs are stored"
        in invoke("run", _made_grid.parent / "grid.toml", "--out", grid).stderr
    )
    assert "objective is 1, but was stored as" in faults(grid)


@pytest.mark.filterwarnings("error")
def test_a_table_that_a_spreadsheet_has_saved_is_no_edit(grid):
    table = pd.read_csv(grid / "runs.csv").astype({"objective": float})
    table["logged"] = table["logged"].astype(str).str.upper()
    table["seconds"] = table["seconds"].round(4)
    table.to_csv(grid / "runs.csv", sep=";", decimal=",", index=False, lineterminator="\r\n")
    assert not faults(grid) and len(cp.load(grid).runs) == 4


def test_a_deleted_a_doubled_and_an_invented_row_are_found(grid):
    first, second, *rest = rows(grid)
    save(grid, [second, second, *rest, first | {"key": "k1", "seed": "7"}])
    found = faults(grid)
    assert "lacks the row of" in found and "another row has its key" in found
    assert "receipts.csv has no line for it" in found


@pytest.mark.parametrize("pattern", ["solutions/{}.json", "certificates/{}.cert"])
def test_a_missing_or_swapped_file_is_found_even_with_forged_receipts(grid, pattern):
    own, other = two_rows(grid)
    name, file = pattern.partition("s/")[0], grid / pattern.format(own["key"])
    file.unlink()
    assert f"its {name} is missing" in faults(grid)
    shutil.copy(grid / pattern.format(other["key"]), file)
    assert f"its {name} is not the file that was stored" in faults(grid)
    forge(grid, own["key"])
    assert {"solution": "rejects its solution", "certificate": "not about"}[name] in faults(grid)


@pytest.mark.parametrize("change", [-1, 1])
def test_the_checkers_find_a_forged_optimum(grid, change):
    own, _ = two_rows(grid)
    value = str(int(own["objective"]) + change)
    forge(grid, own["key"], objective=value, bound=value)
    found = faults(grid)
    assert "the checker rejects its solution" in found and "certificate is rejected" in found


def test_a_certificate_that_is_cut_short_is_rejected(grid):
    own, _ = two_rows(grid)
    file = grid / f"certificates/{own['key']}.cert"
    file.write_bytes(file.read_bytes()[:-80])
    forge(grid, own["key"])
    assert "certificate is rejected" in faults(grid)


def test_a_check_that_runs_out_of_time_confirms_nothing(grid):
    assert "could not be confirmed" in faults(grid, "--time-limit", 1e-9)


def test_an_edited_copy_of_an_instance_is_found(grid):
    file = next(grid.glob("instances/*"))
    copy = json.loads(gzip.decompress(file.read_bytes()))
    file.write_bytes(gzip.compress(json.dumps(copy | {"text": copy["text"] + " "}).encode()))
    assert "not the instance that was run" in faults(grid)


def test_no_key_or_link_leads_out_of_the_folder(grid, tmp_path):
    own, other = two_rows(grid)
    for row in (own, other):
        (grid / f"solutions/{row['key']}.json").rename(tmp_path / f"{row['key']}.json")
    (grid / f"solutions/{own['key']}.json").symlink_to(tmp_path / f"{own['key']}.json")
    for table in ("runs.csv", "receipts.csv"):
        lines = rows(grid, table)
        outside = {"key": f"../../{other['key']}"}
        save(grid, [row | outside if row["key"] == other["key"] else row for row in lines], table)
    assert faults(grid).count("its solution is missing") == 2


@pytest.mark.parametrize("name", ["runs.csv", "receipts.csv", "origin.json", "environment.json"])
def test_a_garbled_file_is_a_fault(grid, name):
    (grid / name).write_text('a,"b\n1\n2,3,4\n')
    assert name in faults(grid)


def test_what_is_no_result_folder_is_bad_input(tmp_path):
    assert [invoke("audit", own).exit_code for own in (tmp_path, tmp_path / "a.zip")] == [2, 2]


def test_names_cannot_forge_a_line_of_the_verdict(grid):
    edit(grid, rows(grid)[0]["key"], backend="x\x1b[2K\x0bPassed")
    assert "\x1b" not in faults(grid)


@pytest.mark.parametrize("name", ["format1", "study-0.2"])
def test_a_releases_folder_passes_and_an_edit_shows_by_its_trace(name, tmp_path):
    folder = shutil.copytree(ROOT / "tests/promises" / name, tmp_path / "old")
    done = invoke("audit", folder)
    assert done.exit_code == 0 and "an earlier version wrote none" in done.stdout
    edit(folder, pick(folder, status="optimal")["key"], objective="0", bound="0")
    assert "its trace ends at the objective" in faults(folder)


def test_the_users_code_runs_only_with_the_flag(project):
    before = (project / "results/study/runs.csv").read_bytes()
    done = invoke("audit", project / "results/study")
    assert done.exit_code == 0 and not (project / "started").exists()
    assert "checked (4): a certificate, against its row\n" in done.stdout
    assert (
        "not checked (4): a solution by its checker and model: it needs --run-code" in done.stdout
    )
    done = invoke("audit", project / "results/study", "--run-code")
    assert done.exit_code == 0 and "not checked" not in done.stdout, done.stdout
    assert (project / "started").exists()
    assert (project / "results/study/runs.csv").read_bytes() == before


def test_a_copy_of_an_instance_cannot_start_minizinc(grid, tmp_path, monkeypatch):
    (program := tmp_path / "minizinc").write_text(f"#!/bin/sh\ntouch {tmp_path}/started\n")
    program.chmod(0o755)
    monkeypatch.setenv("CPARENA_MINIZINC", str(program))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.mzn").write_text(text := "var 1..3: x; solve minimize x + 1;")
    copy, name = {"name": "a.mzn", "text": text, "read": {}}, digest([text, {}])
    (grid / f"instances/{name}.json.gz").write_text(json.dumps(copy))
    forge(grid, rows(grid)[0]["key"], problem="flatzinc", model_name="free", instance_hash=name)
    assert "a.mzn.fzn" in faults(grid) and not (tmp_path / "started").exists()


def test_without_the_flag_a_certificate_still_refutes_a_forged_bound(project):
    own = pick(folder := project / "results/study", objective="11")
    (folder / f"solutions/{own['key']}.json").write_text('{"values": {}, "objective": 12}')
    forge(folder, own["key"], objective="12", bound="12")
    assert "it proves optimal (objective 11, bound 11), but the row says" in faults(folder)


@pytest.mark.parametrize(
    ("marks", "cause"),
    [([0, 1, 2, 6], "an assertion failed"), ([0, 4, 1, 6], "the model has no solution with")],
)
def test_with_the_flag_the_users_checker_and_model_find_a_forged_solution(project, marks, cause):
    own = pick(folder := project / "results/study", objective="6")
    forged = {"values": {"marks": marks}, "objective": 6}
    (folder / f"solutions/{own['key']}.json").write_text(json.dumps(forged))
    forge(folder, own["key"])
    assert not faults(folder) and cause in faults(folder, "--run-code")


def test_with_the_flag_a_certificate_must_be_about_the_users_model(project):
    (project / "data/power.txt").write_text("3")
    assert "not about this model" in faults(project / "results/study", "--run-code")


def test_a_script_that_has_lost_the_model_checks_nothing_and_one_that_fails_is_a_fault(project):
    text = (project / "study.py").read_text()
    (project / "study.py").write_text(text.replace("compare(ruler,", "compare({'other': ruler},"))
    shown = invoke("audit", project / "results/study", "--run-code").stdout
    assert "(4): a solution by its checker and model: the study no longer plans it" in shown
    assert len(rows(project / "results/study")) == 4
    (project / "study.py").write_text("1 / 0")
    assert "ZeroDivisionError" in faults(project / "results/study", "--run-code")


def test_with_the_flag_the_rows_must_be_of_the_configs_instances(tmp_path):
    (file := tmp_path / "shop.txt").write_text("1 1\n0 3\n")
    (config := tmp_path / "grid.toml").write_text(
        'problem = "scheduling"\ninstances = "shop.txt"\nmodels = "intervals"\n'
        'backends = "native"\ntime_limit = 9\n'
    )
    cp.run(config, tmp_path / "out")
    file.write_text("1 1\n0 4\n")
    assert not faults(tmp_path / "out") and "have changed" in faults(tmp_path / "out", "--run-code")


SHAPES = """
import cparena as cp

def everything(m, n):
    tasks = [m.interval_var(range(9), 2, name=f"t{k}") for k in range(n)]
    grid, tour = m.int_array((2, 2), range(3), name="grid"), m.sequence_var(3)
    m.add(cp.NoOverlap(tasks), grid[0, 0] > grid[1, 1])
    m.minimize(0.5 * cp.maximum(task.end for task in tasks))
    return {"tasks": tasks, 7: grid, "tour": tour, "half": 0.1 * grid[0, 0], "n": n}

def unnamed(m, n):
    everything(m, n)

cp.compare([everything, unnamed], [2], "native", out="out")
"""


@pytest.mark.slow
def test_with_no_checker_each_shape_of_solution_is_held_against_the_model(tmp_path):
    (tmp_path / "study.py").write_text(SHAPES)
    assert python("study.py", cwd=tmp_path).returncode == 0
    assert "checked (2): a solution and" in invoke("audit", tmp_path / "out", "--run-code").stdout
    for row in rows(tmp_path / "out"):
        solution = json.loads((file := tmp_path / f"out/solutions/{row['key']}.json").read_text())
        solution["values"]["7" if row["model"] == "everything" else "grid"] = [[0, 0], [0, 0]]
        file.write_text(json.dumps(solution))
        forge(tmp_path / "out", row["key"])
    assert faults(tmp_path / "out", "--run-code").count("no solution with these values") == 2
