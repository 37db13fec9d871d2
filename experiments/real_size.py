"""Rosters and car lines of real size: every method, against the best known values."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.datasets.best_known import against_best
from cparena.experiments.report.anytime import first_solution_seconds
from cparena.experiments.report.tables import markdown, save_table

CONFIG = "soft/real_size"
_SHOWN = [
    "part", "instance", "half", "model", "status", "objective", "bound", "best_known", "gap",
    "first_solution_s", "seconds", "peak_memory_mb",
]  # fmt: skip


def _runs_of(name: str, part: Settings, problem: str) -> pd.DataFrame:
    runs = part.runs(CONFIG, problem)
    first = first_solution_seconds(part.out)
    return runs.assign(part=name, first_solution_s=runs["key"].map(first))


def totals(compared: pd.DataFrame) -> pd.DataFrame:
    """Instances with no best known value have their own rows, so that a row's totals compare."""
    compared = compared.assign(has_best_known=compared["best_known"].notna())
    method = ["part", "half", "has_best_known", "model"]
    table = compared.groupby(method, as_index=False, sort=False).agg(
        runs=("seed", "size"), found=("objective", "count"), total=("objective", "sum"),
        best_known_total=("best_known", "sum"), mean_gap=("gap", "mean"),
    )  # fmt: skip
    return table.assign(best_known_total=table["best_known_total"].where(table["has_best_known"]))


def experiment(settings: Settings) -> pd.DataFrame:
    runs = pd.concat(_runs_of(name, *own) for name, own in settings.parts(CONFIG).items())
    compared = against_best(runs)
    compared["gap"] = compared["gap"].where(compared["problem"] == "rostering")  # a line may have 0
    by_half = totals(compared)
    save_table(compared[_SHOWN], settings.out / "instances")
    save_table(by_half, settings.out / "real_size")
    print(markdown(by_half), settings.out / "real_size.csv", sep="\n")
    return runs


if __name__ == "__main__":
    main(experiment, "real_size", __doc__)
