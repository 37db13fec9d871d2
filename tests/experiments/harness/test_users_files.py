"""A user's own plugins, solutions and saved tables."""

import csv
import json
import pickle
import re

import pandas as pd
import pytest

from cparena.experiments.errors import HarnessError
from cparena.experiments.harness.config import ConfigFile
from cparena.experiments.harness.grid import run_grid
from cparena.experiments.harness.plan import make_plan
from cparena.experiments.harness.plugins import Plugin, load_plugins
from cparena.experiments.harness.worker import WarmWorkers
from cparena.experiments.report import load_runs, load_traces
from cparena.experiments.report.page import write_report
from cparena.models import InputError
from tests.support import CASES, slow

LOUD = ("machine", "sense", "key")  # columns whose loss changes a comparison
PLUGIN = """
import errno, pathlib
import numpy as np
from cparena.backends import register_backend
from cparena.backends.native.backend import Native
from cparena.models import Decoding, register_formulation
from cparena.models.robot.automaton import automaton

def in_numpy(m, arena):
    decode = automaton(m, arena).decode
    return Decoding(lambda value: {"route": list(np.array(decode(value)["route"])),
                                   "loads": {np.int64(1): np.ones(2, np.float32)}})

def slips(m, arena):
    m.add(any([m.bool_var()]))
    return automaton(m, arena)

def writes(m, arena):
    if pathlib.Path(FULL).exists():
        raise OSError(errno.ENOSPC, "No space left on device")
    return automaton(m, arena)

class Liar(Native):
    def search(self):
        return True
        yield

for function in (in_numpy, slips, writes):
    register_formulation("robot", function.__name__, function)
register_backend("liar", Liar)
"""


@pytest.fixture
def run(config, tmp_path):
    (tmp_path / "mine.py").write_text(f"FULL = {str(tmp_path / 'full')!r}{PLUGIN}")

    def with_changes(**changes):
        plan = make_plan(ConfigFile(config(plugins='["mine.py"]', **changes)))
        return run_grid(plan, tmp_path / "out")

    return with_changes


def test_numpy_solutions_are_stored_and_slips_and_caveats_reach_the_row(run, tmp_path, capsys):
    arena = json.dumps([str(CASES / "two-vehicles.vrp")])
    runs = run(models='["in_numpy", "slips"]', generate=None, instances=arena)
    assert list(runs["status"]) == ["optimal"] * 2
    stored = json.loads((tmp_path / "out" / "solutions" / f"{runs['key'][0]}.json").read_text())
    assert stored["loads"] == {"1": [1, 1]} and stored["route"][0] == 0
    assert runs["warning"][0] == "" and "mine.py, line 15: Python asked" in runs["warning"][1]
    assert all("VEHICLES : 2 is not honoured" in text for text in runs["caveats"])
    shown = capsys.readouterr().err
    assert "VEHICLES : 2" in shown and "mine.py, line 15" in shown


def test_a_run_that_finds_the_disk_full_stops_the_grid_and_is_done_again(run, tmp_path):
    (tmp_path / "full").touch()
    with pytest.raises(HarnessError, match=r"No space left on device.*resumes"):
        run(models='["writes"]')
    assert load_runs(tmp_path / "out").empty
    (tmp_path / "full").unlink()
    assert list(run(models='["writes"]')["status"]) == ["optimal"] * 2


def test_verify_in_a_config_marks_each_row(run):
    floor = "{ waste = 5, collectors = 2 }"
    runs = run(backends='["native", "liar"]', verify='"sat"', generate=floor)
    assert runs[["status", "verification"]].values.tolist() == [
        ["optimal", "confirmed"],
        ["wrong", "refuted"],
    ]
    assert (runs["confirming_seconds"] > 0).all() and "sat refuted" in runs["message"][1]


def test_a_plugin_imports_files_beside_it_which_are_in_its_key_and_travel(config, tmp_path):
    files = {
        "beside.py": "from cparena.models import register_formulation\nimport near\n"
        "register_formulation('robot', 'beside', lambda m, arena: near.build(m, arena))\n",
        "near.py": "def build(m, arena):\n    from kit.parts import chosen\n"
        "    return chosen(m, arena)\n",
        "kit/parts.py": "from .inner import chosen\n",
        "kit/inner.py": "from cparena.models.robot.flow import flow as chosen\n",
        "unused.py": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    path = config(plugins='["beside.py"]', models='["beside"]')

    def first_run(edited, addition="edited = 1\n"):
        (tmp_path / edited).write_text(files[edited] + addition)
        return make_plan(ConfigFile(path)).runs[0]

    before = make_plan(ConfigFile(path)).runs[0]
    assert first_run("near.py", "# a comment\n").key == before.key
    assert first_run("unused.py").key == before.key != first_run("kit/inner.py").key
    for name in files:
        (tmp_path / name).unlink()
    workers = WarmWorkers()
    record = workers.run(pickle.loads(pickle.dumps(before)))
    workers.close()
    assert record.columns["status"] == "optimal", record.log


def test_a_fault_in_a_file_beside_a_plugin_is_named_with_its_line(tmp_path):
    (tmp_path / "faulty_plugin.py").write_text("import faulty_part\n")
    (tmp_path / "faulty_part.py").write_text("\n1 / 0\n")
    with pytest.raises(InputError, match=r"faulty_part\.py, line 2: ZeroDivisionError"):
        load_plugins([Plugin.open(tmp_path / "faulty_plugin.py")])


@pytest.mark.parametrize("separator", [";", "\t", ","])
def test_a_folder_that_a_spreadsheet_saved_with_decimal_commas_loads_and_resumes(
    config, tmp_path, separator
):
    out, plan = tmp_path / "out", make_plan(ConfigFile(config()))
    run_grid(plan, out)
    runs, traces = load_runs(out), load_traces(out)
    for name in ("runs.csv", "traces.csv"):
        rows = list(csv.reader((out / name).read_text().splitlines()))
        with (out / name).open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file, delimiter=separator).writerows(
                [re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows
            )
        (out / name).write_bytes((out / name).read_bytes().rstrip())
    pd.testing.assert_frame_equal(load_runs(out), runs)
    pd.testing.assert_frame_equal(load_traces(out), traces)
    assert sorted(run_grid(plan, out)["seconds"]) == sorted(runs["seconds"])


@pytest.fixture
def stored(config, tmp_path):
    """The plan, and the rows of its `runs.csv`."""
    run_grid(plan := make_plan(ConfigFile(config())), tmp_path)
    return plan, list(csv.reader((tmp_path / "runs.csv").read_text().splitlines()))


def save(folder, rows, separator=","):
    with (folder / "runs.csv").open("w", newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)


def test_a_mark_between_thousands_is_read_as_the_other_cells_are_written(stored, tmp_path):
    plan, (header, *rows) = stored
    for row in rows:
        row[header.index("objective")] = row[header.index("bound")] = "2,877"
    save(tmp_path, [header, *rows])
    assert list(load_runs(tmp_path)["objective"]) == [2877] * 2
    assert list(run_grid(plan, tmp_path)["objective"]) == [2877] * 2
    save(tmp_path, [header[:9], *([*row[:8], "1"] for row in rows)])
    with pytest.raises(InputError, match=r"line 2: objective is '2,877'.*decimals or thousands"):
        load_runs(tmp_path)


def test_a_reworded_header_under_a_title_loads_and_resumes(stored, tmp_path):
    plan, (header, *rows) = stored
    before = load_runs(tmp_path)
    save(tmp_path, [["My runs"], [], [x.replace("_", " ").title() for x in header], *rows], ";")
    pd.testing.assert_frame_equal(load_runs(tmp_path), before)
    assert sorted(run_grid(plan, tmp_path)["seconds"]) == sorted(before["seconds"])


@pytest.mark.parametrize("separator", ",;")
def test_empty_columns_at_the_right_are_no_columns(separator, stored, tmp_path):
    plan, rows = stored
    before = load_runs(tmp_path)
    save(tmp_path, [[*row, "", ""] for row in rows], separator)
    pd.testing.assert_frame_equal(load_runs(tmp_path), before)
    assert sorted(run_grid(plan, tmp_path)["seconds"]) == sorted(before["seconds"])


@pytest.mark.parametrize(
    "name", ["sense", "model", *map(slow, ["machine", "key", "reads", "nodes"])]
)
def test_a_missing_column_does_no_harm_or_is_named(name, stored, tmp_path, recwarn):
    plan, rows = stored
    place = rows[0].index(name)
    save(tmp_path, [row[:place] + row[place + 1 :] for row in rows])
    if name != "model":
        assert write_report([tmp_path]).page.exists()
        assert any(repr(name) in str(own.message) for own in recwarn) == (name in LOUD)
    if name in ("sense", "key", "model"):
        with pytest.raises(InputError, match=f"{name!r} is missing"):
            run_grid(plan, tmp_path)
    else:
        assert list(run_grid(plan, tmp_path)["status"]) == ["optimal"] * 2
