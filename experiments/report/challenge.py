"""The score of the MiniZinc Challenge: a Borda count over all pairs of methods."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cparena.experiments.storage.rounding import NOISE

_ANSWERS = ("optimal", "feasible", "infeasible")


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
    cost = (runs["objective"].fillna(0) * np.where(runs["sense"] == "max", -1, 1)).to_numpy(float)
    time, points = runs["time"].to_numpy(float).clip(min=1e-9), np.zeros(len(runs))
    for k, (_, own) in enumerate(places.items()):
        run, rival = own.dropna().to_numpy(int)[:, None], rivals[own.notna().to_numpy()]
        lead = np.where(
            solved[run] | solved[rival], 1.0 * solved[run] - solved[rival], cost[rival] - cost[run]
        )
        is_equal = np.abs(lead) <= np.minimum(NOISE * np.abs(cost[run]), 0.25)
        earned = np.where(is_equal, time[rival] / (time[run] + time[rival]), lead > 0)
        earned = np.where(answered[rival], earned, 1) * answered[run] * (rival >= 0)
        points[run[:, 0]] = earned.sum(axis=1) - earned[:, k]
    return pd.Series(points, runs.index)


def challenge_scores(runs: pd.DataFrame) -> pd.Series[float]:
    """By method, summed over the instances and averaged over the seeds."""
    points = challenge_points(runs).groupby([runs["method"], runs["instance"]]).mean()
    return points.groupby(level="method").sum()
