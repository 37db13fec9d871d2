"""Solution quality over time: the primal gap, and the integrals of Berthold (2013)."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cparena.experiments.report.weights import column, common_runs
from cparena.experiments.storage.loading import read_table
from cparena.experiments.storage.priorities import later_costs, places
from cparena.experiments.storage.rounding import NOISE, roundings

QUALITY = ("gap", "integral", "primal_dual_integral")
# For a table that was cut down to what a ranking by time needs.
_DEFAULTS: dict[str, Any] = {
    "problem": "", "sense": "min", "objective": np.nan, "bound": np.nan, "tolerance": 0, "key": "",
    "machine": "", "seconds": np.nan,
}  # fmt: skip


def load_traces(*folders: str | Path, bounds: bool = False) -> pd.DataFrame:
    """Each improving solution: the `key` and `machine` of its run, `seconds` and `objective`.

    `bound` is the one that was known by then. With `bounds`, each tighter bound has a row too, in
    which `objective` is empty.
    """
    types = {"key": str, "machine": str, "seconds": float, "objective": float, "bound": float}
    traces = pd.DataFrame(columns=list(types)).astype(types)
    for given in map(Path, folders):
        folder = given.parent if given.is_file() else given
        if (folder / "traces.csv").exists():
            runs = read_table(folder / "runs.csv", ["key", "machine"])
            owners = runs.reindex(columns=["key", "machine"]).astype(object).fillna("").astype(str)
            found = read_table(folder / "traces.csv", ["key"]).merge(owners, on="key")
            found = found.assign(bound=column(found, "bound", np.nan)).astype(types)
            repeated = (found["key"] + found["machine"]).isin(traces["key"] + traces["machine"])
            traces = pd.concat([traces, found[~repeated]], ignore_index=True)
    return traces if bounds else _solutions(traces).reset_index(drop=True)


def _solutions(traces: pd.DataFrame) -> pd.DataFrame:
    return traces[traces["objective"].notna() | column(traces, "bound", np.nan).isna()]


def relative_gap(value: pd.Series[float], other: pd.Series[float]) -> pd.Series[float]:
    """From 0 to 1, and 1 where either is missing."""
    distance = (value - other).abs()
    gap: pd.Series[float] = distance / np.maximum(value.abs(), other.abs())
    return gap.mask((distance == 0) | (gap < NOISE), 0).clip(upper=1).fillna(1)


def _with_best(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds the best objective of any run, or the best known if that is clearly better."""
    sign = np.where(runs["sense"] == "max", -1, 1)
    cost = (sign * runs["objective"]).mask(runs["status"] == "wrong")
    best = cost.groupby([runs["problem"], runs["instance"], runs["sense"]]).transform("min")
    known = sign * column(runs, "best_known", np.nan)
    margin = roundings(known)
    return runs.assign(best=sign * best.mask(best - known > margin, known))


def _primal_gap(points: pd.DataFrame) -> pd.Series[float]:
    is_as_good = (points["objective"] - points["best"]).abs() <= points["tolerance"]
    return relative_gap(points["objective"], points["best"]).mask(is_as_good, 0)


def _steps(runs: pd.DataFrame, traces: pd.DataFrame, more: list[str]) -> pd.DataFrame:
    """`run` is the place in the index of `runs`, which have `best`."""
    runs = runs[(runs["status"] != "wrong") & runs["objective"].notna()]
    columns = ["time_limit", "best", "tolerance", *more]
    runs = runs[[*columns, "key", "machine", "seconds", "objective"]].reset_index(names="run")
    points = _solutions(traces)[["key", "machine", "seconds", "objective"]]
    traced = runs.drop(columns=["seconds", "objective"]).merge(points, on=["key", "machine"])
    steps = pd.concat([traced, runs[~runs["run"].isin(traced["run"])]], ignore_index=True)
    steps = _in_time(steps)
    return steps.assign(drop=_drops(_primal_gap(steps), steps["run"]))


def _in_time(points: pd.DataFrame) -> pd.DataFrame:
    return points[points["seconds"] <= points["time_limit"]].sort_values(["run", "seconds"])


def _drops(gaps: pd.Series[float], run: pd.Series[int]) -> pd.Series[float]:
    return gaps.groupby(run).shift(fill_value=1) - gaps


def _integrals(runs: pd.DataFrame, steps: pd.DataFrame) -> pd.Series[float]:
    saved = (steps["drop"] * (steps["time_limit"] - steps["seconds"])).groupby(steps["run"]).sum()
    return (runs["time_limit"] - saved.reindex(runs.index, fill_value=0)).round(9)


def _closing_steps(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """As `_steps`, for the gap between a run's own objective and its own bound."""
    names = ["key", "machine", "seconds", "objective", "bound"]
    runs = runs.loc[runs["status"] != "wrong", [*names, "time_limit", "solved"]]
    last = runs.reset_index(names="run")
    traced = last[["run", "key", "machine", "time_limit"]].merge(traces.reindex(columns=names))
    points = _in_time(pd.concat([traced.assign(solved=False), last], ignore_index=True))
    known = points.groupby("run")[["objective", "bound"]].ffill()
    gaps = relative_gap(known["objective"], known["bound"]).mask(points["solved"].astype(bool), 0)
    return points.assign(drop=_drops(gaps.groupby(points["run"]).cummin(), points["run"]))


def with_quality(runs: pd.DataFrame, traces: pd.DataFrame | None = None) -> pd.DataFrame:
    """Adds each run's last primal `gap`, its `integral`, and its `primal_dual_integral`.

    Where there is no objective, both gaps fall from 1 to 0 as the run settles the instance. A run
    that crashed has no answer, as in the score. By default the traces come from the runs' folders.
    Those three are of the first objective. With several, it adds the run's `place` by all of them.
    """
    if QUALITY[-1] in runs:
        return runs
    runs = runs.assign(**{name: own for name, own in _DEFAULTS.items() if name not in runs})
    if traces is None:
        folders = runs["result_folder"].unique() if "result_folder" in runs else ()
        traces = load_traces(*folders, bounds=True)
    own = runs.reset_index(drop=True)
    own = _with_best(own.assign(status=own["status"].replace("error", "wrong")))
    is_answer = own["status"].isin(["infeasible", "feasible", "optimal"]) & own["objective"].isna()
    gap = _primal_gap(own).mask(is_answer, 0).mask(own["status"] == "wrong", 1)
    at_once = np.minimum(own["seconds"], own["time_limit"])
    integral = _integrals(own, _steps(own, traces, [])).mask(is_answer, at_once)
    closing = _integrals(own, _closing_steps(own, traces))
    if not (later := later_costs(own)).empty:
        cost = (own["objective"] * np.where(own["sense"] == "max", -1, 1)).mask(is_answer, 0)
        costs = pd.concat([cost, later], axis=1).mask(own["status"] == "wrong")
        contests = own.groupby(["problem", "instance", "sense"]).ngroup()
        runs = runs.assign(place=places(costs, contests).to_numpy())
    return runs.assign(
        **{k: v.to_numpy() for k, v in zip(QUALITY, (gap, integral, closing), strict=True)}
    )


def gap_steps(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """For each improvement within the limit, by how much it lowers its run's primal gap.

    The gap starts at 1, and is measured against the best solution that is known.
    """
    return _steps(_with_best(common_runs(runs)), traces, ["method", "instance", "weight"])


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
