"""The median of ratios and its exact interval, with time-outs as censored values."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr

from cparena.experiments.report.tables import shown
from cparena.experiments.storage.columns import FAILURES
from cparena.experiments.storage.loading import without_copies

CONFIDENCE = 0.95
Values = NDArray[np.float64]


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


def median_interval(least: Values, most: Values, risk: float) -> tuple[float, float]:
    """The exact interval for the median of values that each lie between `least` and `most`.

    The number of values below the median is binomial, so two order statistics enclose it, except
    with a chance of at most `risk`. With too few values for that, nothing is known.
    """
    count = len(least)
    outside = bisect_right(range(count), risk / 2, key=lambda k: float(bdtr(k, count, 0.5)))
    if not outside:
        return 0, np.inf
    return float(np.sort(least)[outside - 1]), float(np.sort(most)[count - outside])


def fewest_instances(comparisons: int) -> int:
    """With fewer, even winning all of them happens by chance too often."""
    return math.ceil(math.log2(2 * comparisons / (1 - CONFIDENCE)))


def correction_note(comparisons: int, units: str = "instances") -> str:
    needed = f"{fewest_instances(max(comparisons, 1))} {units}"
    if comparisons <= 1:
        return f"A verdict needs {needed}."
    return (
        f"The intervals are corrected for {comparisons} comparisons (Bonferroni), so that all of "
        f"them hold together with {CONFIDENCE:.0%} confidence. A verdict then needs {needed}."
    )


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
    return bounded_ratio(*ratio_bounds(top, top_solved, bottom, bottom_solved), comparisons)


def ratio_bounds(
    top: ArrayLike, top_solved: ArrayLike, bottom: ArrayLike, bottom_solved: ArrayLike
) -> tuple[Values, Values]:
    """The least and the most that each ratio can be."""
    ratios = np.asarray(top, float) / np.asarray(bottom, float)
    least = np.where(np.asarray(bottom_solved, bool), ratios, 0.0)
    return least, np.where(np.asarray(top_solved, bool), ratios, np.inf)


def is_informative(least: Values, most: Values) -> NDArray[np.bool_]:
    return (least > 0) | (most < np.inf)


def bounded_ratio(least: Values, most: Values, comparisons: int) -> Ratio:
    informative = is_informative(least, most)
    least, most = least[informative], most[informative]
    if not len(least):
        return Ratio(0, 0, 0, np.inf, 0, np.inf)
    low, high = median_interval(least, most, (1 - CONFIDENCE) / max(comparisons, 1))
    return Ratio(
        instances=len(least),
        censored=int((least != most).sum()),
        least=_geometric_median(least),
        most=_geometric_median(most),
        low=low,
        high=high,
    )


def _geometric_median(values: Values) -> float:
    """With the geometric mean of two middle values, so that swapping a pair inverts it."""
    ordered = np.sort(values)
    return float(np.sqrt(ordered[(len(values) - 1) // 2] * ordered[len(values) // 2]))


def instance_times(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Instances x methods: the geometric mean time over seeds, and whether all seeds solved it.

    A run that was declined, crashed or was wrong has no time, not even a censored one.
    """
    runs = without_copies(runs)
    timed = runs[~runs["status"].isin(["unsupported", *FAILURES])]
    groups = timed.assign(log=np.log(timed["time"].clip(lower=1e-6))).groupby(
        ["instance", "method"]
    )
    methods = list(runs["method"].unique())
    times = groups["log"].mean().apply(np.exp).unstack().reindex(columns=methods)
    return times, groups["solved"].all().unstack().reindex(columns=methods).eq(True)


def describe(least: float, most: float) -> str:
    """A number that is known to lie between two others."""
    if least == most:
        return shown(least)
    if least <= 0:
        return "unknown" if most == np.inf or least < 0 else f"≤ {shown(most)}"
    return f"≥ {shown(least)}" if most == np.inf else f"{shown(least)} to {shown(most)}"
