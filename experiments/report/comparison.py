"""Speed ratios of pairs of methods, with time-outs as censored values."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from experiments.report.tables import shown

CONFIDENCE = 0.95
MIN_INSTANCES = 6  # with fewer, even winning all of them happens by chance over 5% of the time
NO_CLEAR_DIFFERENCE = "no clear difference"


@dataclass(frozen=True)
class Ratio:
    """The median over instances of one time divided by another.

    Time-outs leave it known only to lie in [least, most]. `low` and `high` add sampling error.
    """

    instances: int
    censored: int
    least: float
    most: float
    low: float
    high: float

    @property
    def direction(self) -> int:
        """1 if the ratio is clearly above 1, -1 if clearly below, else 0."""
        if self.instances < MIN_INSTANCES:
            return 0
        return int(self.low > 1) - int(self.high < 1)


def bootstrap_median_quantile(values: NDArray[np.float64], probability: float) -> float:
    """A quantile of the median of a resample: exact, where drawing resamples would estimate it.

    That median is at most the k-th value when enough draws fall among the first k, which is
    binomial. Of the two middle values of an even count, it takes the one that widens the interval.
    """
    count = len(values)
    middle = (count + 1) // 2 if probability < 0.5 else count // 2 + 1
    at_most = stats.binom.sf(middle - 1, count, np.arange(1, count + 1) / count)
    return float(np.sort(values)[np.searchsorted(at_most, probability)])


def censored_ratio(
    top: ArrayLike, top_solved: ArrayLike, bottom: ArrayLike, bottom_solved: ArrayLike
) -> Ratio:
    """A time-out on top makes a ratio a lower bound, and one below an upper bound.

    An instance on which both time out says nothing about the ratio, and is left out.
    """
    top_known, bottom_known = np.asarray(top_solved, bool), np.asarray(bottom_solved, bool)
    informative = top_known | bottom_known
    ratios = np.asarray(top, float) / np.asarray(bottom, float)
    least = np.where(bottom_known, ratios, 0.0)[informative]
    most = np.where(top_known, ratios, np.inf)[informative]
    if not len(least):
        return Ratio(0, 0, 0, np.inf, 0, np.inf)
    tail = (1 - CONFIDENCE) / 2
    return Ratio(
        instances=len(least),
        censored=int((top_known != bottom_known).sum()),
        least=_geometric_median(least),
        most=_geometric_median(most),
        low=bootstrap_median_quantile(least, tail),
        high=bootstrap_median_quantile(most, 1 - tail),
    )


def _geometric_median(values: NDArray[np.float64]) -> float:
    """With the geometric mean of two middle values, so that swapping a pair inverts it."""
    ordered = np.sort(values)
    return float(np.sqrt(ordered[(len(values) - 1) // 2] * ordered[len(values) // 2]))


def instance_times(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Instances x methods: the geometric mean time over seeds, and whether all seeds solved it.

    A run that was declined, crashed or was wrong has no time, not even a censored one.
    """
    timed = runs[~runs["status"].isin(["unsupported", "error", "wrong"])]
    groups = timed.assign(log=np.log(timed["time"].clip(lower=1e-6))).groupby(
        ["instance", "method"]
    )
    methods = list(runs["method"].unique())
    times = groups["log"].mean().map(np.exp).unstack().reindex(columns=methods)
    return times, groups["solved"].all().unstack().reindex(columns=methods).eq(True)


def compare_pairs(runs: pd.DataFrame) -> pd.DataFrame:
    """For each pair of methods, the time of `b` over that of `a`: above 1, `a` is faster."""
    times, solved = instance_times(runs)
    rows = []
    for a, b in itertools.combinations(sorted(times.columns), 2):
        both = times[a].notna() & times[b].notna()
        ratio = censored_ratio(times[b][both], solved[b][both], times[a][both], solved[a][both])
        verdict = {1: f"{a} is faster", -1: f"{b} is faster", 0: NO_CLEAR_DIFFERENCE}
        rows.append({"a": a, "b": b, **vars(ratio), "verdict": verdict[ratio.direction]})
    return pd.DataFrame(rows, columns=["a", "b", *Ratio.__dataclass_fields__, "verdict"])


def describe(least: float, most: float) -> str:
    """A number that is known to lie between two others."""
    if least == most:
        return shown(least)
    if least == 0:
        return "unknown" if most == np.inf else f"≤ {shown(most)}"
    return f"≥ {shown(least)}" if most == np.inf else f"{shown(least)} to {shown(most)}"


def readable_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    """With the ratio and its interval in words."""
    ends = zip(pairs["least"], pairs["most"], pairs["low"], pairs["high"], strict=True)
    words = [
        (describe(least, most), f"{shown(low)} to {shown(high)}") for least, most, low, high in ends
    ]
    kept = pairs.drop(columns=["least", "most", "low", "high", "verdict"])
    return kept.assign(
        ratio=[w[0] for w in words], interval=[w[1] for w in words], verdict=pairs["verdict"]
    )
