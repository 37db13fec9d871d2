"""A real Dask scheduler and two workers, all on loopback."""

import json
import shutil
from pathlib import Path

import pandas as pd
import psutil
import pytest

import cparena as cp
from cparena.experiments.studies import comparing
from tests.support import wait_until

distributed = pytest.importorskip("distributed")

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
SLOW = """
import time
from cparena.models import register_formulation
from cparena.models.robot.automaton import automaton
register_formulation("robot", "slow", lambda m, arena: (time.sleep(0.3), automaton(m, arena))[1])
"""


@pytest.fixture
def cluster(tmp_path, family):
    details = tmp_path / "scheduler.json"
    family.start(
        "-m", "distributed.cli.dask_scheduler", *LOCAL, "--port", 0, "--scheduler-file", details
    )
    wait_until(lambda: details.exists() and details.read_text().endswith("}"))
    address = json.loads(details.read_text())["address"]
    workers = [
        family.start(
            "-m",
            "distributed.cli.dask_worker",
            address,
            *LOCAL,
            "--nthreads",
            1,
            "--no-nanny",
            TMPDIR=tmp_path,
        )
        for _ in range(2)
    ]
    with distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    listening = [c for p in family.living() for c in p.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    return address, workers


@pytest.mark.slow
def test_killing_a_worker_loses_no_run(config, tmp_path, family, cluster):
    (address, workers), out, plugin = cluster, tmp_path / "out", tmp_path / "slow.py"
    plugin.write_text(SLOW)
    path = config(
        plugins='["slow.py"]',
        models='["slow"]',
        generate="{ waste = 3, collectors = 1, count = 20 }",
    )
    grid = family.start("-m", "experiments", "run", path, "--out", out, "--scheduler", address)
    wait_until((out / "runs.csv").exists)
    plugin.unlink()  # the workers must need no file of ours
    victim = psutil.Process(workers[0].pid)
    wait_until(lambda: len(victim.children(recursive=True)) == 2)  # its warm worker, and a run
    orphans = victim.children(recursive=True)
    victim.kill()
    _, errors = grid.communicate(timeout=300)
    assert grid.returncode == 0, errors
    runs = pd.read_csv(out / "runs.csv")
    assert len(runs) == runs["key"].nunique() == 20 and set(runs["status"]) == {"optimal"}
    assert not set(orphans) & set(family.living())


@pytest.mark.slow
def test_certificates_travel_both_ways(config, tmp_path, cluster):
    path = config(backends='["native", "highs"]', certify="true")
    runs = cp.run(path, tmp_path / "out", scheduler=cluster[0]).runs
    assert list(runs["certificate"]) == ["checked"] * 4
    for key in runs["key"]:
        assert cp.check_certificate(tmp_path / f"out/certificates/{key}.cert").status == "optimal"
    assert not [*tmp_path.glob("cparena-certificates-*/*")]


@pytest.mark.slow
def test_programs_and_minizinc_models_travel(cluster, gecode, tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(home)
    Path("m.mzn").write_text("int: n; var n..9: x; solve minimize x;")
    Path("walk").write_text('#!/bin/sh\n. ./helper; echo "$word $(tr -dc 0-9 < "$1")"')
    Path("walk").chmod(0o755)
    Path("helper").write_text("word=cost")
    files = [Path(f"n{n}.dzn") for n in (3, 4)]
    for file in files:
        file.write_text(f"n = {file.stem[1]};")
    run_grid = comparing.run_grid

    def without_the_files(*arguments):
        monkeypatch.chdir(tmp_path)
        shutil.rmtree(home)
        return run_grid(*arguments)

    def parse(line):
        return {"objective": int(line.removeprefix("cost "))}

    walk = cp.Command(["./walk", "{instance}"], parse=parse, files=["helper"])
    tuned = cp.tune(
        Path("m.mzn"), files, space={"learning": [True]}, out=tmp_path / "t", scheduler=cluster[0]
    )
    assert set(tuned.test.runs["status"]) == {"optimal"}
    monkeypatch.setattr(comparing, "run_grid", without_the_files)
    models = [Path("m.mzn"), walk]
    study = cp.compare(models, files, "native", out=tmp_path / "out", scheduler=cluster[0])
    assert study.table().values.tolist() == [[3, 3], [4, 4]], list(study.runs["message"])
