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
RECORD_SETS = {"ab": "DARP, `a` and `b`", "pr": "DARP, `pr`", "ptp": "PTP"}


def _real_size(problem_word: str) -> pd.DataFrame:
    table = saved("real_size/instances")
    return table[table["part"].str.endswith(problem_word)]


@filler
def rosters() -> pd.DataFrame:
    table = _real_size("wards")
    table = table.assign(
        number=table["instance"].str.removeprefix("Instance").astype(int),
        model=table["model"].replace(["soft", "linear"], "soft or linear"),
    )
    rows = []
    for part, default in DEFAULT_FOR_WARDS.items():
        own = table[table["part"] == part]
        row = {"instances": ", ".join(map(str, sorted(own["number"].unique())))}
        for model, runs in own.groupby("model"):
            lost, text = runs["objective"].isna().sum(), f"{runs['gap'].mean():.1f}"
            text += f", and no roster for {lost}" * bool(lost)
            row[f"`{model}`".replace(" or ", "` or `")] = (
                f"**{text}**" if str(model).startswith(default) else text
            )
        rows.append(row)
    return pd.DataFrame(rows).fillna("")


@filler
def roster_gap() -> str:
    table = _real_size("wards")
    own = table[table["model"] == table["part"].map(DEFAULT_FOR_WARDS)]
    gaps = own["gap"][(own["part"] != "small_wards") & (own["half"] == "held out")]
    return f"{gaps.mean():.1f}% on average, and {gaps.max():.0f}% at worst"


@filler
def car_lines() -> str:
    table = _real_size("lines").query("half == 'held out'").dropna(subset="best_known")
    totals = table.groupby("model")[["objective", "best_known"]].sum()
    search, soft = totals["objective"][["local-search", "soft"]]
    return (
        f"On the {table['instance'].nunique()} held-out lines with a best known value, it leaves "
        f"{search:.0f} violations in all, against {totals['best_known'].iloc[0]:.0f} for those "
        f"values and {soft:.0f} for `soft` on `cpsat`"
    )


def _held_out() -> pd.DataFrame:
    return saved("routing_records").query("half == 'held out'").set_index(["part", "model"])


@filler
def routing_records() -> pd.DataFrame:
    table = _held_out().reset_index()
    table = table[table["part"].isin(list(RECORD_SETS))]
    names = {"with_best_known": "instances", "time_limit": "seconds", "mean_gap": "mean gap (%)"}
    return (
        table.set_index(table["part"].map(RECORD_SETS).rename("set"))[list(names)]
        .rename(columns=names)
        .reset_index()
    )


@filler
def darp_gap() -> str:
    gaps = _held_out()["mean_gap"]
    ours, theirs = gaps["pr_seeds"].item(), gaps["pr_rival"].item()
    return (
        f"{ours:.1f}% above the best known in 5 s, and OR-Tools routing {theirs:.0f}% in 60 s, as "
        f"a mean of {_held_out()['with_best_known']['pr_rival'].item()} instances"
    )


@filler
def ptp_all() -> str:
    runs = against_best(runs_of("routing_records/ptp_all"))
    bounds = runs.groupby("instance")["bound"].transform("min")
    own = (runs["model"] == "ruin-recreate") & (runs["half"] == "held out")
    return f"{(runs['objective'] == bounds)[own].sum()} of the {own.sum()}"


@filler
def replanning_gain() -> str:
    return f"{saved('robot_replanning')['mean_gain'].mean():.1f}%"
