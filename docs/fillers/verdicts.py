"""From stored runs to the word yes, no or not decided, by the report's own test."""

from __future__ import annotations

import json
import operator
from collections.abc import Callable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from cparena.experiments.report import compare_pairs
from cparena.experiments.report.anytime import with_quality
from cparena.experiments.report.comparison import Ratio, bounded_ratio, describe
from cparena.experiments.report.tables import shown

WORDS = ("no", "not decided", "yes")  # by how many ends of the interval are as the claim needs
Test = Callable[[int], Ratio]  # from the number of comparisons that its interval allows for


class Unfounded(Exception):
    """The runs cannot bear any verdict."""


class Claim(NamedTuple):
    """Each row has what it compares, and its tests. It holds if all do, or with `any_one` one."""

    words: str
    needs: str  # of the median, such as "> 1"
    rows: Mapping[str, Test | Mapping[str, Test]]
    any_one: bool = False


def of_runs(
    top: pd.DataFrame, bottom: pd.DataFrame, measure: str = "time", is_random: bool = True
) -> Test:
    """The measure of `top` over that of `bottom`. For `objective` it is the lead of `bottom`.

    For the measures of quality, cut both from a table `with_quality`, so that they share its best.
    """
    for runs in (top, bottom) if is_random else ():
        if runs.groupby("instance")["seed"].nunique().min() < 2 and not _are_generated(runs):
            raise Unfounded(f"{runs['method'].iloc[0]} has one seed")
    both = pd.concat([bottom.assign(method="a"), top.assign(method="b")], ignore_index=True)

    def test(comparisons: int) -> Ratio:
        pairs = compare_pairs(both, comparisons, measure=measure, by="instance")
        return Ratio(*(pairs[name].item() for name in Ratio.__dataclass_fields__))

    return test


def of_methods(runs: pd.DataFrame, column: str, measure: str) -> Callable[[str, str], Test]:
    """Gives the test for two values of the column."""
    methods = dict(list((runs if measure == "time" else with_quality(runs)).groupby(column)))
    return lambda top, bottom: of_runs(methods[top], methods[bottom], measure)


def of_ratios(ratios: pd.Series[float]) -> Test:
    """For one measured ratio on each of some independent instances."""
    values = np.asarray(ratios, np.float64)
    return partial(bounded_ratio, values, values)


def _are_generated(runs: pd.DataFrame) -> bool:
    configs = (Path(folder, "config.json") for folder in runs["result_folder"].unique())
    return all(json.loads(path.read_text())["generate"] for path in configs)


def verdict(low: float, high: float, needs: str) -> str:
    sign, limit = needs.split()
    holds = {">": operator.gt, "<": operator.lt}[sign]
    return WORDS[sum(bool(holds(end, float(limit))) for end in (low, high))]


def _printed_interval(ratio: Ratio) -> tuple[float, float]:
    """Rounded outwards, and judged so, since a reader has only these digits."""
    low, high = (
        float(Context(3, rounding).create_decimal(f"{end:.9g}"))
        for end, rounding in ((ratio.low, ROUND_FLOOR), (ratio.high, ROUND_CEILING))
    )
    return low, high


def _decisive(ratios: Mapping[str, Ratio], claim: Claim) -> str:
    """The least favourable to the claim, or under `any_one` the most."""

    def favour(name: str) -> tuple[int, float]:
        ratio = ratios[name]
        word = verdict(*_printed_interval(ratio), claim.needs)
        return WORDS.index(word), ratio.low if ">" in claim.needs else -ratio.high

    return (max if claim.any_one else min)(ratios, key=favour)


def judged(*claims: Claim) -> pd.DataFrame:
    """The intervals are corrected for all the tests of their claim."""
    rows = []
    for claim in claims:
        groups = {
            k: own if isinstance(own, Mapping) else {"": own} for k, own in claim.rows.items()
        }
        count = sum(map(len, groups.values()))
        for place, (name, tests) in enumerate(groups.items()):
            ratios = {own: test(count) for own, test in tests.items()}
            if not all(ratio.instances for ratio in ratios.values()):
                raise Unfounded(f"{claim.words}, {name}: no instance tells the two apart")
            ratio = ratios[case := _decisive(ratios, claim)]
            low, high = _printed_interval(ratio)
            which = f", {'best' if claim.any_one else 'worst'} of {len(tests)}: {case}" * bool(case)
            rows.append(
                {
                    "claim": "" if place else claim.words, "measured": name + which,
                    "instances": ratio.instances, "median": describe(ratio.least, ratio.most),
                    "interval": f"{shown(low)} to {shown(high)}", "needs": claim.needs,
                    "verdict": f"**{verdict(low, high, claim.needs)}**",
                }
            )  # fmt: skip
    return pd.DataFrame(rows)
