"""What a row holds beside its answer: bounds, counters, families, and the share of a processor."""

import os
import signal
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import cparena as cp
from cparena.backends.native.backend import Native
from cparena.experiments.harness.instances import file_families
from cparena.experiments.harness.tracing import Trace
from tests.support import tiny_text, wait_until


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def packing(m, n):
    xs = m.int_array(n, range(2))
    m.add(cp.total((k * k % 31 + 9) * x for k, x in enumerate(xs)) <= 7 * n)
    m.maximize(cp.total((k * 7 % 23 + 5) * x for k, x in enumerate(xs)))


class Counting(Native):
    def finish_loading(self):
        super().finish_loading()
        self.tally(**{"dives": 3, "objective": -1, "solved": 4, "=a b": 5})


@pytest.mark.slow
def test_bounds_join_the_traces_and_counters_become_columns():
    runs = cp.compare(packing, [14], [Counting, "cpsat"]).runs
    own = runs[["dives", "solver_objective", "solver_solved", "a_b", "objective", "solved"]]
    assert own.iloc[0].tolist() == [3, -1, 4, 5, runs["objective"][1], True]
    assert runs["lp_iterations"].notna().tolist() == [False, True]
    for key, points in cp.load_traces("results/study", bounds=True).groupby("key"):
        bounds, [best] = points["bound"].dropna(), runs["objective"][runs["key"] == key]
        assert bounds.is_monotonic_decreasing and bounds.iloc[0] > best == bounds.iloc[-1]


@pytest.mark.parametrize(
    ("columns", "bounds", "last"),
    [
        ({"status": "feasible", "bound": None}, [None], None),  # it was withheld
        ({"status": "wrong"}, [None], None),
        ({"status": "feasible", "bound": 3}, [2, 2, 3, 3], 3),
        ({"status": "feasible"}, [2, 2, 4], 4),  # it was killed
    ],
)
def test_a_trace_claims_no_more_than_its_row(columns, bounds, last):
    trace = Trace()
    trace.add_bound(1, 2)
    trace.add_solution(2, 9)
    trace.add_bound(3, 4)
    columns = columns | {"sense": "min", "seconds": 5}
    assert [own.bound for own in trace.finished(columns)] == bounds and columns.get("bound") == last


def test_a_flood_of_bounds_is_thinned():
    trace = Trace()
    for k in range(100_000):
        trace.add_bound(1 + k / 1000, k)
    points = trace.finished({"status": "unknown", "sense": "min"})
    assert len(points) < 1500 and points[-1].bound == 99_999


def test_folders_with_one_name_are_two_families():
    paths = list(map(Path, ["/d/a/data/1", "/d/b/data/1", "/d/b/other/1", "/data/1"]))
    assert list(file_families(paths).values()) == ["a/data", "b/data", "other", "data"]


@pytest.mark.slow
def test_a_stored_row_follows_its_family_and_the_best_known(config):
    def call(folder, known):
        path = config(
            generate=None, instances=f'"{folder}/*.json"', best_known=f"{{ x = {known} }}"
        )
        cp.run(path, "out")
        return pd.read_csv("out/runs.csv")[["key", "family", "best_known"]].values.tolist()

    Path("old").mkdir()
    Path("old/x.json").write_text(tiny_text("robot"))
    [[key, *labels]] = call("old", 5)
    Path("old").rename("new")
    assert labels == ["old", 5] and call("new", 4.5) == [[key, "new", 4.5]]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it reads the states of threads")
def test_a_run_that_is_held_up_is_starved_and_one_that_sleeps_is_not():
    def model(m, kind):
        if kind == "held":
            Path("pid").write_text(f"{os.getpid()}\n")
            wait_until(Path("resumed").exists)
        else:
            time.sleep(2)
        m.bool_var()

    def hold_up():
        wait_until(lambda: Path("pid").exists() and Path("pid").read_text().endswith("\n"))
        (run := psutil.Process(int(Path("pid").read_text()))).send_signal(signal.SIGSTOP)
        time.sleep(2)
        Path("resumed").touch()
        run.send_signal(signal.SIGCONT)

    (holder := threading.Thread(target=hold_up)).start()
    runs = cp.compare(model, ["held", "sleeps"], "native").runs
    holder.join()
    assert runs["starved"].tolist() == [True, False]
    assert sorted(pd.read_csv("results/study/runs.csv")["starved"]) == [False, True]


@pytest.mark.slow
def test_starved_runs_can_be_repeated():
    cp.compare(packing, [3, 4], "native")
    stored = pd.read_csv(path := "results/study/runs.csv", dtype=str)
    stored.assign(starved=["True", "False"], seconds="9").to_csv(path, index=False)
    assert cp.compare(packing, [3, 4], "native").runs["seconds"].tolist() == [9, 9]
    assert (
        cp.compare(packing, [3, 4], "native", retry_starved=True).runs["seconds"] == 9
    ).sum() == 1
