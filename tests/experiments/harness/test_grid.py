"""Isolation and resuming, through the real command."""

import json
import os
import random
import resource
import signal
import time
from pathlib import Path

import pandas as pd
import pytest

from tests.support import ROOT, cparena, invoke, wait_until

FAULTY = json.dumps([str(Path(__file__).with_name("faulty_backends.py"))])
MANY = "{ waste = 5, collectors = 2, count = 60 }"


def stored(out):
    path = out / "runs.csv"
    return path.read_text() if path.exists() else ""


def assert_one_row_each(out, count):
    runs = pd.read_csv(out / "runs.csv")
    assert len(runs) == runs["instance"].nunique() == count
    assert set(runs["status"]) == {"optimal"}
    traces = pd.read_csv(out / "traces.csv")
    assert not traces.duplicated().any()
    last = traces.dropna(subset="objective").groupby("key")["objective"]  # the others are bounds
    assert last.last().to_dict() == dict(zip(runs["key"], runs["objective"], strict=True))
    assert (last.size() == last.nunique()).all()


@pytest.mark.slow
def test_each_faulty_backend_gives_its_row_and_leaves_no_process(config, tmp_path, family):
    out, temporary = tmp_path / "out", tmp_path / "tmp"
    temporary.mkdir()
    names = ["hangs", "segfaults", "eats", "lies", "raises", "native"]
    path = config(
        backends=json.dumps(names), plugins=FAULTY, time_limit=3, memory_limit_mb=300,
        generate="{ waste = 5, collectors = 2 }",
    )  # fmt: skip
    process = family.start("-m", "experiments", "run", path, "--out", out, TMPDIR=temporary)
    _, errors = process.communicate(timeout=300)
    assert process.returncode == 1, errors
    runs = pd.read_csv(out / "runs.csv").set_index("backend").loc[names]
    assert list(runs["status"]) == ["feasible", "error", "memory", "wrong", "error", "optimal"]
    assert list(runs["ended"])[:3] == ["hang", "crash", "memory"]
    assert (runs["objective"][:5] > runs["objective"]["native"]).all()
    assert all((out / "solutions" / f"{key}.json").exists() for key in runs["key"])
    for name, text in [
        ("hangs", "going to sleep"),
        ("segfaults", "Segmentation"),
        ("raises", "ZeroDivision"),
    ]:
        assert text in (out / "logs" / f"{runs['key'][name]}.log").read_text()
    assert "automaton / native found a checked solution" in runs["message"]["lies"]
    family.assert_gone()
    assert list(temporary.iterdir()) == []
    assert cparena("report", out).returncode == 1


@pytest.mark.slow
def test_without_fork_the_grid_runs_and_says_so(config, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import os\ndel os.fork\n")
    path = config(
        backends='["native", "sat", "choco", "cbc", "segfaults"]', models='["flow"]',
        plugins=FAULTY, generate="{ waste = 3, collectors = 2 }",
    )  # fmt: skip
    done = cparena("run", path, "--out", tmp_path / "out", PYTHONPATH=f"{tmp_path}:{ROOT}")
    assert "This platform has no fork" in done.stderr
    runs = pd.read_csv(tmp_path / "out" / "runs.csv").set_index("backend")
    assert runs["ended"]["segfaults"] == "crash"
    sound = runs.drop("segfaults")
    assert list(sound["status"]) == ["optimal"] * 4 and sound["objective"].nunique() == 1


def test_a_row_and_its_folder_record_what_was_measured(config, tmp_path):
    out = tmp_path / "out"
    done = cparena(
        "run", config(backends='["native", "cbc"]', models='["flow"]'), "--out", out, "--jobs", 999
    )
    assert "timings will be unfair" in done.stderr
    runs = pd.read_csv(out / "runs.csv")
    parts = runs[["build_seconds", "lowering_seconds", "solving_seconds"]]
    assert (parts > 0).all(axis=None) and (parts.sum(axis=1) <= runs["seconds"] + 1e-5).all()
    assert (runs[["cpu_seconds", "peak_memory_mb"]] > 0).all(axis=None)
    assert (runs[runs["backend"] == "native"]["nodes"] > 0).all()
    manifest = json.loads((out / "environment.json").read_text())
    assert manifest["format_version"] == 1
    assert set(manifest["environments"][0]) >= {"machine", "versions", "commit", "engine_compiled"}


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_a_grid_stopped_at_random_moments_resumes(config, tmp_path, family, stop):
    out, rng = tmp_path / "out", random.Random(0)
    command = ("-m", "experiments", "run", config(generate=MANY), "--out", out)
    for _ in range(4):
        before = stored(out)
        process = family.start(*command)
        wait_until(
            lambda p=process, old=before: len(stored(out)) > len(old) or p.poll() is not None
        )
        time.sleep(rng.random() / 10)
        if process.poll() is None:
            os.killpg(process.pid, stop)
        assert "Traceback" not in process.communicate(timeout=60)[1]
        family.assert_gone()
        assert stored(out).startswith(before)
    before = stored(out)
    with (out / "runs.csv").open("a") as file:
        file.write("robot,cut short")
    assert cparena(*command[2:]).returncode == 0
    assert stored(out).startswith(before)
    assert_one_row_each(out, 60)


@pytest.mark.slow
def test_a_full_disk_loses_nothing(config, tmp_path, family):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    out = tmp_path / "out"
    command = ("-m", "experiments", "run", config(generate=MANY), "--out", out)
    process = family.start(*command, preexec_fn=limit_file_size)
    assert "the same command resumes" in process.communicate(timeout=120)[1]
    before = stored(out)
    assert process.returncode == 1 and before.endswith("\n") and 1 < before.count("\n") < 60
    assert cparena(*command[2:]).returncode == 0
    assert stored(out).startswith(before)
    assert_one_row_each(out, 60)


def test_a_longer_config_adds_runs_and_a_changed_one_sets_rows_aside(config, tmp_path):
    out = tmp_path / "out"
    invoke("run", config(), "--out", out)
    first = stored(out)
    invoke("run", config(seeds="[0, 1]"), "--out", out)
    longer = stored(out)
    assert longer.startswith(first) and longer.count("\n") == 5
    assert (
        "4 earlier rows" in invoke("run", config(seeds="[0, 1]", time_limit=9), "--out", out).stderr
    )
    assert list(pd.read_csv(out / "runs.csv")["time_limit"]) == [9] * 4
    assert list(pd.read_csv(out / "superseded.csv")["time_limit"]) == [20] * 4
    invoke("run", config(seeds="[0, 1]"), "--out", out)
    assert sorted(stored(out).splitlines()) == sorted(longer.splitlines())


def test_a_second_writer_is_refused(config, tmp_path, family):
    out = tmp_path / "out"
    path = config(backends='["hangs"]', plugins=FAULTY, time_limit=600)
    first = family.start("-m", "experiments", "run", path, "--out", out)
    wait_until(lambda: family.is_running("sleep"))
    second = cparena("run", path, "--out", out)
    assert second.returncode == 2 and "another run is writing" in second.stderr
    first.kill()
    first.communicate()
    family.assert_gone()


def test_a_formulation_from_a_file_and_labels_that_look_like_formulas(config, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from cparena.models import register_formulation\n"
        "from cparena.models.robot.flow import flow\n"
        "register_formulation('robot', 'arcs', lambda m, arena: flow(m, arena, directed=True))\n"
    )
    path = config(plugins='["mine.py"]', models='["flow", { name = "arcs", label = "=1+1" }]')
    assert cparena("run", path, "--out", tmp_path / "out").returncode == 0
    runs = pd.read_csv(tmp_path / "out" / "runs.csv")
    assert set(runs["model"]) == {"flow", "'=1+1"}
    assert (runs.groupby("instance")["objective"].nunique() == 1).all()
