"""The harness's own time for a run, in a small and a large grid, and the time of a large report."""

import tempfile
from pathlib import Path
from time import monotonic

import numpy as np
import pandas as pd

from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.harness.config import ConfigFile
from cparena.experiments.harness.grid import run_grid
from cparena.experiments.harness.plan import make_plan
from cparena.experiments.report.page import write_report
from cparena.experiments.report.tables import markdown, save_table

_CONFIG = """
problem = "robot"
models = ["automaton"]
backends = ["native"]
time_limit = 10
generate = {{ waste = 1, collectors = 1, count = {count} }}
"""


def time_grid(count: int, folder: Path) -> float:
    """Everything but the runs' own seconds: planning, starting, forking, watching and storing."""
    (folder / "grid.toml").write_text(_CONFIG.format(count=count))
    started = monotonic()
    runs = run_grid(make_plan(ConfigFile(folder / "grid.toml")), folder)
    return float(monotonic() - started - runs["seconds"].sum())


def time_report(count: int, folder: Path) -> float:
    """On made-up rows of 10 methods, with a tenth of them time-outs and three improvements each."""
    rng, row = np.random.default_rng(0), np.arange(count)
    seconds = np.minimum(rng.lognormal(row % 10 / 5, 1.5), 20)
    runs = pd.DataFrame({"problem": "made-up", "seed": 0, "seconds": seconds, "time_limit": 20})
    runs = runs.assign(
        instance=[f"i{n // 10}" for n in row],
        model=[f"m{n % 2}" for n in row],
        backend=[f"b{n % 10 // 2}" for n in row],
        status=np.where(seconds < 20, "optimal", "feasible"),
        objective=np.where(seconds < 20, 100, 103),
        bound=100,
        machine="made-up",
        key=[f"k{n}" for n in row],
    )
    runs.to_csv(folder / "runs.csv", index=False)
    steps = [
        runs.assign(seconds=seconds / 4**k, objective=runs["objective"] + 9 * k) for k in (2, 1, 0)
    ]
    pd.concat(steps)[["key", "seconds", "objective"]].to_csv(folder / "traces.csv", index=False)
    started = monotonic()
    write_report([folder])
    return monotonic() - started


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    base = 5 if settings.preset == Preset.SMOKE else 1000
    rows = []
    for task, measure, count in (
        ("grid", time_grid, base),
        ("grid", time_grid, 10 * base),
        ("report", time_report, 100 * base),
    ):
        with tempfile.TemporaryDirectory() as folder:
            seconds = measure(count, Path(folder))
        rows.append(
            {"task": task, "rows": count, "seconds": seconds, "ms_per_row": 1000 * seconds / count}
        )
    table = pd.DataFrame(rows)
    save_table(table, settings.out / "harness_overhead")
    print(markdown(table), settings.out / "harness_overhead.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "harness_overhead", __doc__)
