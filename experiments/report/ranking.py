"""Solved counts, PAR2, shifted geometric means and the virtual best, for one problem."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cparena.experiments.storage.loading import without_copies

VIRTUAL_BEST = "virtual best"
_PARTS = {"build_seconds": "building", "lowering_seconds": "lowering", "solving_seconds": "solving"}


def shifted_geometric_mean(values: ArrayLike, shift: float) -> float:
    shifted = np.asarray(values, float) + shift
    return float(np.exp(np.log(shifted).mean()) - shift) if shifted.size else float("nan")


def default_shift(runs: pd.DataFrame) -> float:
    """A hundredth of the time limit, so that noise in the quickest runs decides nothing."""
    return float(runs["time_limit"].min()) / 100


def common_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of the instances that every method has attempted, weighted to sum to 1 for each."""
    runs = without_copies(runs)
    methods = runs.groupby("instance")["method"].transform("nunique")
    common = runs[methods == runs["method"].nunique()]
    return common.assign(
        weight=1 / common.groupby(["method", "instance"])["seed"].transform("size")
    )


def with_virtual_best(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds the runs of the method with the best mean PAR2 on each instance.

    It is picked for an instance, not for each seed, as no user could pick a lucky seed.
    """
    means = par2(runs).groupby([runs["instance"], runs["method"]]).mean()
    winners = means.groupby(level="instance").idxmin()
    best = runs[pd.MultiIndex.from_frame(runs[["instance", "method"]]).isin(list(winners))]
    return pd.concat([runs, best.assign(method=VIRTUAL_BEST)], ignore_index=True)


def par2(runs: pd.DataFrame) -> pd.Series[float]:
    return runs["time"].where(runs["solved"], 2 * runs["time_limit"])


def time_parts(runs: pd.DataFrame) -> pd.DataFrame:
    """Each method's mean seconds by part. `other` is the rest, such as a run that was killed."""
    common = common_runs(runs)
    given = common.reindex(columns=list(_PARTS))
    parts = pd.DataFrame(
        {part: pd.to_numeric(given[c], errors="coerce") for c, part in _PARTS.items()}
    )
    if parts.isna().all(axis=None):
        return parts[:0].rename_axis("method")
    parts["other"] = (common["seconds"] - parts.sum(axis=1)).clip(lower=0)
    sums = parts.mul(common["weight"], axis=0).groupby(common["method"]).sum()
    return sums / common["instance"].nunique()


def summarize(runs: pd.DataFrame, shift: float | None = None) -> pd.DataFrame:
    """One row a method, the best PAR2 first. With several seeds, counts are means over them.

    `sgm` counts an unsolved run at the limit, so it is a lower bound where there is one.
    `sgm_solved_by_all` covers only the instances that every run solved.
    """
    shift = default_shift(runs) if shift is None else shift
    wrong = (runs["status"] == "wrong").groupby(runs["method"]).sum()
    common = common_runs(runs)
    everyone = common.groupby("instance")["solved"].transform("all")
    common = with_virtual_best(common.assign(solved_by_all=everyone))
    rows = []
    for method, own in common.groupby("method", sort=False):
        # A geometric mean over seeds first, so that each instance counts once.
        logs = (own["time"] + shift).map(np.log).groupby(own["instance"]).mean()
        times = logs.map(np.exp) - shift
        easy = own.groupby("instance")["solved_by_all"].all()
        rows.append(
            {
                "method": method,
                "instances": len(times),
                "solved": round(own["weight"][own["solved"]].sum(), 6),
                "wrong": wrong.get(method, 0),
                "par2": (par2(own) * own["weight"]).sum() / len(times),
                "sgm": shifted_geometric_mean(times, shift),
                "solved_by_all": easy.sum(),
                "sgm_solved_by_all": shifted_geometric_mean(times[easy], shift),
            }
        )
    columns = [
        "method",
        "instances",
        "solved",
        "wrong",
        "par2",
        "sgm",
        "solved_by_all",
        "sgm_solved_by_all",
    ]
    table = pd.DataFrame(rows, columns=columns)
    table["real"] = table["method"] != VIRTUAL_BEST
    return table.sort_values(["real", "par2", "method"], ignore_index=True)[columns]
