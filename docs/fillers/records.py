"""Instances of real size, beside their best known values."""

from __future__ import annotations

import pandas as pd

from cparena.experiments.datasets.best_known import against_best
from docs.fillers.stored import filler, runs_of, saved

# What `solve` picks for the wards of each part of `real_size`.
DEFAULT_FOR_WARDS = {
    "small_wards": "soft", "medium_wards": "column-generation", "large_wards": "local-search",
    "long_wards": "local-search",
}  # fmt: skip
RECORD_SETS = {"ab": "DARP, a and b", "pr": "DARP, pr", "pr_rival": "DARP, pr",
               "pr_seeds": "DARP, pr", "ptp": "PTP"}  # fmt: skip


def _real_size(problem_word: str) -> pd.DataFrame:
    table = saved("real_size/instances")
    return table[table["part"].str.endswith(problem_word)]


def _roster_cell(run: pd.Series) -> str:
    if pd.isna(run["objective"]):
        return "none"
    text = f"{run['objective']:.0f} ({run['gap']:.1f})" + "\\*" * (run["status"] == "optimal")
    return f"**{text}**" if run["model"] == DEFAULT_FOR_WARDS[run["part"]] else text


@filler
def rosters() -> pd.DataFrame:
    table = _real_size("wards")
    table = table.assign(
        instance=table["instance"].str.removeprefix("Instance").astype(int),
        cell=table.apply(_roster_cell, axis=1),
        model=table["model"].replace(["soft", "linear"], "soft or linear"),
    )
    wide = table.pivot(index=["instance", "half", "best_known"], columns="model", values="cell")
    return wide[["soft or linear", "column-generation", "local-search"]].fillna("").reset_index()


@filler
def roster_gap() -> str:
    table = _real_size("wards")
    own = table[table["model"] == table["part"].map(DEFAULT_FOR_WARDS)]
    gaps = own["gap"][own["part"] != "small_wards"]
    return f"{gaps.mean():.1f}% on average, and {gaps.max():.0f}% at worst"


@filler
def car_lines() -> pd.DataFrame:
    table = _real_size("lines").assign(lines=lambda t: t["part"].str.removesuffix("_lines"))
    table = table.assign(unknown=table["best_known"].isna())
    totals = table.groupby(["lines", "half", "unknown", "model"], as_index=False).agg(
        instances=("instance", "size"), found=("objective", "count"),
        violations=("objective", "sum"), best_known=("best_known", "sum"),
    )  # fmt: skip
    best_known = totals["best_known"].mask(totals["unknown"])
    return totals.assign(best_known=best_known).drop(columns="unknown")


def _records(part: str) -> pd.DataFrame:
    table = saved("routing_records/instances")
    return table[table["part"] == part].sort_values("instance")


def _two_decimals(values: pd.Series) -> pd.Series:
    return values.map("{:z.2f}".format, na_action="ignore").fillna("")


@filler
def routing_records() -> pd.DataFrame:
    table = saved("routing_records")
    table = table[table["part"].isin(list(RECORD_SETS))]
    return table.assign(part=table["part"].map(RECORD_SETS))


@filler
def darp_instances() -> pd.DataFrame:
    ours, rival = _records("pr"), _records("pr_rival").set_index("instance")
    theirs = _two_decimals(rival["mean"]).where(rival["found"] > 0, "no solution")
    return ours.assign(
        best_known=_two_decimals(ours["best_known"]), ours=_two_decimals(ours["mean"]),
        gap=_two_decimals(ours["mean_gap"]), or_tools=ours["instance"].map(theirs).fillna(""),
    )[["instance", "half", "best_known", "ours", "gap", "or_tools"]]  # fmt: skip


@filler
def ptp_instances() -> pd.DataFrame:
    table = _records("ptp")
    best = (table["best_known"] * (1 - table["best_gap"] / 100)).round()
    bounds = runs_of("routing_records/ptp_bounds").set_index("instance")["bound"]
    return table.assign(
        best=best, mean=table["mean"].map("{:g}".format), upper_bound=table["instance"].map(bounds)
    )[["instance", "half", "best_known", "mean", "best", "upper_bound"]]


@filler
def ptp_all() -> pd.DataFrame:
    runs = against_best(runs_of("routing_records/ptp_all"))
    bound = runs.groupby("instance")["bound"].transform("min")
    runs = runs.assign(bound=bound, at_bound=runs["objective"] == bound)
    return runs.groupby(["half", "model"], as_index=False).agg(
        instances=("instance", "size"), at_bound=("at_bound", "sum"),
        patients_served=("objective", "sum"), upper_bound=("bound", "sum"),
    )  # fmt: skip


@filler
def darp_gap() -> str:
    return f"{_records('pr')['mean_gap'].mean():.2f}%"


@filler
def ptp_served() -> str:
    table = _records("ptp")
    return f"{table['mean'].sum():.0f} patients, against {table['best_known'].sum():.0f}"
