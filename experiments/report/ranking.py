"""Solved counts, mean times, quality, scores and the virtual best, for one problem."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cparena.backends import OptionError, unknown_name
from cparena.experiments.report.anytime import QUALITY, with_quality
from cparena.experiments.report.challenge import challenge_points
from cparena.experiments.report.weights import common_runs

VIRTUAL_BEST = "virtual best"
MEASURES = {
    "time": "par2",
    "objective": "gap",
    "integral": "integral",
    "primal-dual": "primal_dual_integral",
}  # each with its column in a summary
_COLUMNS = [
    "method", "instances", "solved", "wrong", "par2", "sgm", "solved_by_all", "sgm_solved_by_all",
    "score", *QUALITY,
]  # fmt: skip
_PARTS = {"build_seconds": "building", "lowering_seconds": "lowering", "solving_seconds": "solving"}


def shifted_geometric_mean(values: ArrayLike, shift: float) -> float:
    shifted = np.asarray(values, float) + shift
    return float(np.exp(np.log(shifted).mean()) - shift) if shifted.size else float("nan")


def default_shift(runs: pd.DataFrame) -> float:
    """A hundredth of the time limit, so that noise in the quickest runs decides nothing."""
    return float(runs["time_limit"].min()) / 100


def with_virtual_best(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds the runs of the method with the best mean PAR2 on each instance.

    It is picked for an instance, not for each seed, as no user could pick a lucky seed.
    """
    means = par2(runs).groupby([runs["instance"], runs["method"]]).mean()
    winners = means.sort_values(kind="stable").groupby(level="instance").head(1).index
    best = runs[pd.MultiIndex.from_frame(runs[["instance", "method"]]).isin(winners)]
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


def check_measure(measure: str) -> None:
    if measure not in MEASURES:
        raise OptionError(unknown_name("measure", measure, MEASURES))


def summarize(
    runs: pd.DataFrame, shift: float | None = None, *, by: str | None = None, measure: str = "time"
) -> pd.DataFrame:
    """One row a method, the best first. With several seeds, counts are means over them.

    The order is by PAR2, and among equals by `gap` and `integral`. With several objectives, the
    mean `place` by all of them comes between those two. Another `measure` goes first.
    `by` names a column, such as `family`, whose values each get their own rows.
    `sgm` counts an unsolved run at the limit, so it is a lower bound where there is one.
    `sgm_solved_by_all` covers only the instances that every run solved.
    """
    check_measure(measure)
    if by is not None and (by not in runs or by in _COLUMNS):
        raise OptionError(unknown_name("column", by, {*runs.columns} - {*_COLUMNS}))
    shift = default_shift(runs) if shift is None else shift
    runs = with_quality(runs).assign(_part=0 if by is None else runs[by])
    groups = _by_instance(runs, shift).groupby(["_part", "method"], dropna=False)
    place = ["place"] * ("place" in runs)
    table = groups[["par2", "sgm", "sgm_solved_by_all", *QUALITY, *place]].mean()
    table[["sgm", "sgm_solved_by_all"]] = np.exp(table[["sgm", "sgm_solved_by_all"]]) - shift
    wrong = (runs["status"] == "wrong").groupby([runs["_part"], runs["method"]]).sum()
    table = table.assign(
        instances=groups.size(),
        solved=groups["solved"].sum().round(6),
        wrong=wrong.reindex(table.index, fill_value=0),
        solved_by_all=groups["sgm_solved_by_all"].count(),
        score=groups["score"].sum(min_count=1),
    ).reset_index()
    first = [MEASURES[measure], *place * (measure == "objective")]
    order = table[list(dict.fromkeys([*first, "par2", "gap", *place, "integral"]))].round(9)
    order.insert(0, "real", table["method"] != VIRTUAL_BEST)
    order.insert(0, "part", table["_part"])
    table = table.loc[order.sort_values(list(order.columns)).index].reset_index(drop=True)
    columns = [*_COLUMNS, *place]
    return table[columns] if by is None else table.rename(columns={"_part": by})[[by, *columns]]


def _by_instance(runs: pd.DataFrame, shift: float) -> pd.DataFrame:
    """Means over the seeds, so that each instance counts once. `sgm` is still a logarithm."""
    common = common_runs(runs)
    logs = np.log(common["time"] + shift)
    quality = [*QUALITY, *["place"] * ("place" in common)]
    values = common[["_part", "instance", "method", "solved", *quality]].assign(
        par2=par2(common),
        sgm=logs,
        sgm_solved_by_all=logs.where(common.groupby("instance")["solved"].transform("all")),
        score=challenge_points(common),
    )
    means = values.groupby(["_part", "instance", "method"], dropna=False).mean().reset_index()
    alike = means.sort_values("par2", kind="stable").groupby(["_part", "instance"], dropna=False)
    best = alike.head(1).assign(method=VIRTUAL_BEST, score=np.nan)
    best[quality] = alike[quality].transform("min").loc[best.index]
    return pd.concat([means, best], ignore_index=True)


def ranked_methods(runs: pd.DataFrame) -> list[str]:
    """The best first, or by name if they have no instance in common."""
    return list(summarize(runs)["method"][1:]) or sorted(runs["method"].unique())
