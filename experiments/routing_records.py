"""Ruin and recreate on DARP and PTP, against the best known values and OR-Tools routing."""

import shutil

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.datasets.best_known import against_best
from cparena.experiments.report.tables import markdown, save_table

CONFIG = "sequence/routing_records"


def tabulate(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By instance over the seeds, and then by half of the instances."""
    method = ["part", "model", "time_limit", "half"]
    by_instance = runs.groupby([*method, "instance"], as_index=False, sort=False).agg(
        best_known=("best_known", "first"), runs=("seed", "size"), found=("objective", "count"),
        mean=("objective", "mean"), bound=("bound", "mean"), best_gap=("gap", "min"),
        mean_gap=("gap", "mean"),
    )  # fmt: skip
    by_half = by_instance.groupby(method, as_index=False).agg(
        instances=("instance", "size"), runs=("runs", "sum"), found=("found", "sum"),
        with_best_known=("best_known", "count"), best_gap=("best_gap", "mean"),
        mean_gap=("mean_gap", "mean"),
    )  # fmt: skip
    return by_instance, by_half


def experiment(settings: Settings) -> pd.DataFrame:
    parts = settings.parts(CONFIG)
    runs = pd.concat(
        part.runs(CONFIG, problem).assign(part=name) for name, (part, problem) in parts.items()
    )
    compared = against_best(runs)
    for _, run in (
        compared[compared["record"]].sort_values("gap").groupby("instance").head(1).iterrows()
    ):
        solution = settings.out / run["part"] / "solutions" / f"{run['key']}.json"
        if solution.exists():
            (settings.out / "records").mkdir(exist_ok=True)
            shutil.copyfile(solution, settings.out / "records" / f"{run['instance']}.json")
    by_instance, by_half = tabulate(compared)
    save_table(by_instance, settings.out / "instances")
    save_table(by_half, settings.out / "routing_records")
    print(markdown(by_half), settings.out / "routing_records.csv", sep="\n")
    return runs


if __name__ == "__main__":
    main(experiment, "routing_records", __doc__)
