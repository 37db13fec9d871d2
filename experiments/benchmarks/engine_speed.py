"""The native engine beside Choco and OR-Tools' classic solver, on the same search trees."""

import statistics
from typing import Any

import pandas as pd

from cparena.backends import Model, WrongAnswer, count_solutions, load_backend, solve
from cparena.experiments.benchmarks.speed.classic import count_classic
from cparena.experiments.benchmarks.speed.workloads import WORKLOADS
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note
from cparena.experiments.harness.environment import machine
from cparena.experiments.report.tables import markdown, save_table

REPEATS = {"smoke": 1, "default": 3, "paper": 9}

# Each has our consistency. Choco is credited with the fastest.
CHOCO_SETTINGS: list[dict[str, Any]] = [
    {"cardinality": "AC", "all_different": "AC", "table": "CT+"},
    {"cardinality": "AC", "all_different": "AC_REGIN", "table": "STR2+"},
]


def measure(model: Model, backend: str, **options: Any) -> tuple[float | None, int, float]:
    """The optimum or the number of solutions, the nodes, and the seconds of search."""
    if model.objective is None:
        count = count_solutions(model, backend, **options)
        return count.solutions, count.statistics["nodes"], count.solving_seconds
    result = solve(model, backend, **options)
    return result.objective, result.statistics["nodes"], result.solving_seconds


def compare(name: str, size: int, repeats: int) -> dict[str, Any]:
    model = WORKLOADS[name].build(size)
    best = min(CHOCO_SETTINGS, key=lambda options: measure(model, "choco", **options)[2])
    rounds = [
        (
            measure(model, "native", learning=False),
            measure(model, "choco", **best),
            count_classic(model),
        )
        for _ in range(repeats)
    ]
    native, choco, classic = rounds[0]
    if native[0] != choco[0] or (classic and classic[0] != native[0]):
        raise WrongAnswer(f"the engines disagree on {name}: {native}, {choco}, {classic}")

    def median_seconds(engine: int) -> float:
        times = [run[2] for runs in rounds if (run := runs[engine])]
        return statistics.median(times) if times else float("nan")

    ours, theirs, third = map(median_seconds, range(3))
    return {
        "workload": name, "size": size, "answer": native[0],
        "native_nodes": native[1], "choco_nodes": choco[1],
        "native_s": ours, "choco_s": theirs, "classic_s": third,
        "choco_ratio": theirs / ours, "classic_ratio": third / ours,
    }  # fmt: skip


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    load_backend("choco")
    rows = []
    for name, workload in WORKLOADS.items():
        size = workload.smoke_size if settings.preset == Preset.SMOKE else workload.size
        note(f"{name}, size {size}")
        rows.append(compare(name, size, settings.preset.pick(**REPEATS)))
    table = pd.DataFrame(rows)
    save_table(table.assign(machine=machine()), settings.out / "engine_speed", table)
    print(markdown(table))
    mean = statistics.geometric_mean(table["choco_ratio"])
    print(f"\nChoco's time over ours, geometric mean: {mean:.2f}")
    print(settings.out / "engine_speed.csv")


if __name__ == "__main__":
    main(experiment, "engine_speed", __doc__)
