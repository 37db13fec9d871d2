"""Solution quality over time: the primal gap and its integral (Berthold, 2013)."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from cparena.experiments.report.ranking import common_runs
from cparena.experiments.storage.loading import read_table


def load_traces(*folders: str | Path) -> pd.DataFrame:
    """Each improving solution: the `key` and `machine` of its run, `seconds` and `objective`."""
    types = {"key": str, "machine": str, "seconds": float, "objective": float}
    traces = pd.DataFrame(columns=list(types)).astype(types)
    for given in map(Path, folders):
        folder = given.parent if given.is_file() else given
        if (folder / "traces.csv").exists():
            runs = read_table(folder / "runs.csv", ["key", "machine"])
            owners = runs.reindex(columns=["key", "machine"]).astype(object).fillna("").astype(str)
            found = read_table(folder / "traces.csv", ["key"]).merge(owners, on="key").astype(types)
            repeated = (found["key"] + found["machine"]).isin(traces["key"] + traces["machine"])
            traces = pd.concat([traces, found[~repeated]], ignore_index=True)
    return traces


def gap_steps(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """For each improvement within the limit, by how much it lowers its run's primal gap.

    The gap starts at 1, and is measured against the best solution of any run.
    """
    runs = common_runs(runs)
    sign = np.where(runs["sense"] == "max", -1, 1)
    runs = runs.assign(
        best=sign * (sign * runs["objective"]).groupby(runs["instance"]).transform("min")
    )
    runs = runs[(runs["status"] != "wrong") & runs["objective"].notna()].reset_index(names="run")
    columns = ["run", "method", "instance", "weight", "time_limit", "best"]
    traced = runs[[*columns, "key", "machine"]].merge(traces, on=["key", "machine"])
    untraced = runs.loc[~runs["run"].isin(traced["run"]), [*columns, "seconds", "objective"]]
    steps = pd.concat([traced, untraced], ignore_index=True).sort_values(["run", "seconds"])
    steps = steps[steps["seconds"] <= steps["time_limit"]]
    scale = np.maximum(steps["objective"].abs(), steps["best"].abs())
    gap = ((steps["objective"] - steps["best"]).abs() / scale).fillna(0).clip(upper=1)
    return steps.assign(drop=gap.groupby(steps["run"]).shift(fill_value=1) - gap)


def primal_integrals(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """For each method, the mean over instances of the integral in seconds, and of the last gap."""
    steps = gap_steps(runs, traces)
    common = common_runs(runs)
    common = common[common["instance"].isin(steps["instance"])]
    count = common["instance"].nunique()

    def mean(table: pd.DataFrame, values: pd.Series[float]) -> pd.Series[float]:
        sums = (values * table["weight"]).groupby(table["method"]).sum()
        return sums.reindex(common["method"].unique(), fill_value=0) / count

    saved = mean(steps, steps["drop"] * (steps["time_limit"] - steps["seconds"]))
    table = pd.DataFrame(
        {
            "primal_integral": mean(common, common["time_limit"]) - saved,
            "final_gap": (1 - mean(steps, steps["drop"])).round(12).clip(lower=0),
        }
    )
    return table.sort_values("primal_integral").reset_index(names="method")


def first_solution_seconds(folder: Path) -> pd.Series[float]:
    """When each run of a folder found its first solution, by the run's key."""
    return load_traces(folder).groupby("key")["seconds"].min()
