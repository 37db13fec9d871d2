"""Methods by their answers, as the MiniZinc Challenge ranks them: a proof is better than none."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cparena.experiments.storage.priorities import later_costs, later_lead
from cparena.experiments.storage.rounding import NOISE

_ANSWERS = ("optimal", "feasible", "infeasible")
_FAR = 0.1  # of the best objective


def _costs(runs: pd.DataFrame) -> pd.Series[float]:
    return runs["objective"].fillna(0) * np.where(runs["sense"] == "max", -1, 1)


def challenge_points(runs: pd.DataFrame) -> pd.Series[float]:
    """What each run earns against a run of each other method on its instance.

    That is 1 for a better answer, and for an equal one the rival's share of their two times. A
    proof is better than none. Runs meet in the order of their seeds.
    """
    table = runs[["instance", "method", "seed"]].reset_index(drop=True).sort_values("seed")
    table["round"] = table.groupby(["instance", "method"]).cumcount()
    places = table.reset_index().pivot(
        index=["instance", "round"], columns="method", values="index"
    )
    rivals = (
        places.groupby("instance").ffill().fillna(-1).to_numpy(int)
    )  # its last, if it has fewer
    answered, solved = runs["status"].isin(_ANSWERS).to_numpy(), runs["solved"].to_numpy(bool)
    cost, later = _costs(runs).to_numpy(float), later_costs(runs).to_numpy(float)
    time, points = runs["time"].to_numpy(float).clip(min=1e-9), np.zeros(len(runs))
    for k, (_, own) in enumerate(places.items()):
        run, rival = own.dropna().to_numpy(int)[:, None], rivals[own.notna().to_numpy()]
        lead = np.where(
            solved[run] | solved[rival], 1.0 * solved[run] - solved[rival], cost[rival] - cost[run]
        )
        is_equal = np.abs(lead) <= np.minimum(NOISE * np.abs(cost[run]), 0.25)
        if later.size:
            lead = np.where(is_equal, later_lead(later[run], later[rival]), lead)
            is_equal &= lead == 0
        earned = np.where(is_equal, time[rival] / (time[run] + time[rival]), lead > 0)
        earned = np.where(answered[rival], earned, 1) * answered[run] * (rival >= 0)
        points[run[:, 0]] = earned.sum(axis=1) - earned[:, k]
    return pd.Series(points, runs.index)


def challenge_scores(runs: pd.DataFrame) -> pd.Series[float]:
    """By method, summed over the instances and averaged over the seeds."""
    points = challenge_points(runs).groupby([runs["method"], runs["instance"]]).mean()
    return points.groupby(level="method").sum()


def standings_against(runs: pd.DataFrame, ours: str) -> pd.DataFrame:
    """For each method: instances closed, far off, and where `ours` has the better or worse answer.

    Under an objective, an answer is far off if it is missing or over a tenth from the best.
    Time plays no part. With several seeds, the counts are means.
    """
    runs = runs.assign(cost=_costs(runs).where(runs["status"].isin(_ANSWERS), np.inf))
    best = runs.groupby("instance")["cost"].transform("min")
    has_objective = runs["objective"].notna().groupby(runs["instance"]).transform("any")
    runs["far_off"] = has_objective & (runs["cost"] - best > _FAR * best.abs())
    keys = ["instance", "seed"]
    own = runs.loc[runs["method"] == ours, [*keys, "cost", "solved"]]
    runs = runs.merge(own, on=keys, suffixes=("", "_ours"))
    lead = (runs["cost"] - runs["cost_ours"]).fillna(0)
    lead = lead.where(lead != 0, 1.0 * runs["solved_ours"] - runs["solved"])
    counts = runs.assign(closed=runs["solved"], we_win=lead > 0, we_lose=lead < 0)
    counts["wrong"] = runs["status"] == "wrong"
    columns = ["closed", "far_off", "wrong", "we_win", "we_lose"]
    table = counts.groupby("method")[columns].sum().sort_values("closed", ascending=False)
    others = counts[counts["method"] != ours].groupby(keys)["closed"].any()
    table.loc["the others together", "closed"] = others.sum()
    table.loc[ours, ["we_win", "we_lose"]] = np.nan
    first = [ours, *table.index.drop(ours)]
    return (table.loc[first] / runs["seed"].nunique()).reset_index()


def answers_table(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and seed, with each method's objective, and its time if it closed."""
    cells = runs.assign(closed_s=runs["seconds"].where(runs["solved"]))
    index = ["instance", "sense", "seed"]
    wide = cells.pivot(index=index, columns="method", values=["objective", "closed_s"])
    wide = wide.sort_index(axis=1, level="method", sort_remaining=False)
    names = [f"{column[1]} {column[0]}" for column in wide.columns]
    return wide.set_axis(names, axis=1).reset_index()
