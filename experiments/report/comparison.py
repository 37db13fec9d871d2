"""Speed ratios of pairs of methods, with time-outs as censored values."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr

from cparena.experiments.report.tables import shown
from cparena.experiments.storage.loading import without_copies

CONFIDENCE = 0.95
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
        return int(self.low > 1) - int(self.high < 1)


def median_interval(
    least: NDArray[np.float64], most: NDArray[np.float64], risk: float
) -> tuple[float, float]:
    """The exact interval for the median of values that each lie between `least` and `most`.

    The number of values below the median is binomial, so two order statistics enclose it, except
    with a chance of at most `risk`. With too few values for that, nothing is known.
    """
    count = len(least)
    outside = int(np.sum(bdtr(np.arange(count), count, 0.5) <= risk / 2))
    if not outside:
        return 0, np.inf
    return float(np.sort(least)[outside - 1]), float(np.sort(most)[count - outside])


def correction_note(comparisons: int) -> str:
    if comparisons <= 1:
        return f"A verdict needs {fewest_instances(1)} instances."
    return (
        f"The intervals are corrected for {comparisons} comparisons (Bonferroni), so that all of "
        f"them hold together with {CONFIDENCE:.0%} confidence. A verdict then needs "
        f"{fewest_instances(comparisons)} instances."
    )


def fewest_instances(comparisons: int) -> int:
    """With fewer, even winning all of them happens by chance too often."""
    return math.ceil(math.log2(2 * comparisons / (1 - CONFIDENCE)))


def censored_ratio(
    top: ArrayLike,
    top_solved: ArrayLike,
    bottom: ArrayLike,
    bottom_solved: ArrayLike,
    comparisons: int = 1,
) -> Ratio:
    """A time-out on top makes a ratio a lower bound, and one below an upper bound.

    An instance on which both time out says nothing about the ratio, and is left out. The
    interval allows for this being one of so many `comparisons`.
    """
    top_known, bottom_known = np.asarray(top_solved, bool), np.asarray(bottom_solved, bool)
    informative = top_known | bottom_known
    ratios = np.asarray(top, float) / np.asarray(bottom, float)
    least = np.where(bottom_known, ratios, 0.0)[informative]
    most = np.where(top_known, ratios, np.inf)[informative]
    if not len(least):
        return Ratio(0, 0, 0, np.inf, 0, np.inf)
    low, high = median_interval(least, most, (1 - CONFIDENCE) / max(comparisons, 1))
    return Ratio(
        instances=len(least),
        censored=int((top_known != bottom_known).sum()),
        least=_geometric_median(least),
        most=_geometric_median(most),
        low=low,
        high=high,
    )


def _geometric_median(values: NDArray[np.float64]) -> float:
    """With the geometric mean of two middle values, so that swapping a pair inverts it."""
    ordered = np.sort(values)
    return float(np.sqrt(ordered[(len(values) - 1) // 2] * ordered[len(values) // 2]))


def instance_times(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Instances x methods: the geometric mean time over seeds, and whether all seeds solved it.

    A run that was declined, crashed or was wrong has no time, not even a censored one.
    """
    runs = without_copies(runs)
    timed = runs[~runs["status"].isin(["unsupported", "error", "wrong"])]
    groups = timed.assign(log=np.log(timed["time"].clip(lower=1e-6))).groupby(
        ["instance", "method"]
    )
    methods = list(runs["method"].unique())
    times = groups["log"].mean().map(np.exp).unstack().reindex(columns=methods)
    return times, groups["solved"].all().unstack().reindex(columns=methods).eq(True)


def count_pairs(runs: pd.DataFrame) -> int:
    return math.comb(runs["method"].nunique(), 2)


def compare_pairs(runs: pd.DataFrame, comparisons: int | None = None) -> pd.DataFrame:
    """For each pair of methods, the time of `b` over that of `a`: above 1, `a` is faster.

    The intervals are corrected for the number of pairs, or for `comparisons` where the table is
    one of several. `attrs["note"]` says so.
    """
    comparisons = comparisons or count_pairs(runs)
    times, solved = instance_times(runs)
    rows = []
    for a, b in itertools.combinations(sorted(times.columns), 2):
        both = times[a].notna() & times[b].notna()
        ratio = censored_ratio(
            times[b][both], solved[b][both], times[a][both], solved[a][both], comparisons
        )
        verdict = {1: f"{a} is faster", -1: f"{b} is faster", 0: NO_CLEAR_DIFFERENCE}
        rows.append({"a": a, "b": b, **vars(ratio), "verdict": verdict[ratio.direction]})
    table = pd.DataFrame(rows, columns=["a", "b", *Ratio.__dataclass_fields__, "verdict"])
    table.attrs["note"] = correction_note(comparisons)
    return table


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
