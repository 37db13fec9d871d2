"""Each two methods against each other: wins, ties, losses and a verdict, by one measure."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cparena.backends import OptionError, unknown_name
from cparena.experiments.report.anytime import with_quality
from cparena.experiments.report.comparison import (
    Ratio,
    Values,
    bounded_ratio,
    correction_note,
    describe,
    fewest_instances,
    instance_times,
    is_informative,
    ratio_bounds,
)
from cparena.experiments.report.ranking import MEASURES, check_measure
from cparena.experiments.report.tables import shown
from cparena.experiments.report.weights import column
from cparena.experiments.storage.columns import FAILURES
from cparena.experiments.storage.loading import without_copies
from cparena.experiments.storage.priorities import later_costs, later_lead
from cparena.experiments.storage.rounding import NOISE

NO_CLEAR_DIFFERENCE = "no clear difference"
TOO_FEW = "too few"
_ENDS = ["least", "most", "low", "high"]
_COLUMNS = [
    "a", "b", *Ratio.__dataclass_fields__, "verdict", "wins", "ties", "losses", "family",
]  # fmt: skip


class _Duel(NamedTuple):
    """By instance. The value of b over that of a lies from `least` to `most`."""

    least: Values  # 0 and infinity where it says nothing
    most: Values
    outcome: Values  # 1 if a wins, 0 for a tie, -1 if it loses, and NaN if one has no run


def count_pairs(runs: pd.DataFrame) -> int:
    return math.comb(runs["method"].nunique(), 2)


def compare_pairs(
    runs: pd.DataFrame,
    comparisons: int | None = None,
    *,
    measure: str = "time",
    by: str | None = None,
) -> pd.DataFrame:
    """For each pair of methods, the time of `b` over that of `a`: above 1, `a` is faster.

    The measures `integral` and `primal-dual` give such ratios too. For `objective` it is the
    relative difference, and above 0 `a` is better. `wins`, `ties` and `losses` are those of `a`.

    Instances of a family resemble each other, so each family counts once. If they are too few for
    that, each gets its own rows, as with `by="family"`. `by="instance"` ignores the families.

    The intervals are corrected for the number of pairs, or for `comparisons` where the table is
    one of several. `attrs["note"]` says so.
    """
    check_measure(measure)
    if by not in (None, "family", "instance"):
        raise OptionError(unknown_name("value of `by`", by, ["family", "instance"]))
    comparisons = comparisons or count_pairs(runs)
    runs = without_copies(runs if measure == "time" else with_quality(runs))
    families = column(runs, "family", "").groupby(runs["instance"]).first()
    numbers, names = pd.factorize(families, sort=True)
    is_several = len(names) > 1 and by is None
    as_units = is_several and len(names) >= fewest_instances(max(comparisons, 1))
    parts = {"": np.ones(len(families), bool)}
    if by == "family" or (is_several and not as_units):
        parts = {name: numbers == number for number, name in enumerate(names)}
    tests, duel_of = max(comparisons, 1) * len(parts), _duels(runs, measure, families.index)
    rows = []
    for a, b in itertools.combinations(sorted(runs["method"].unique()), 2):
        whole = duel_of(a, b)
        for family, chosen in parts.items():
            duel = _Duel(*(own[chosen] for own in whole))
            judged = _judged(duel, numbers if as_units else None, measure, tests, (a, b), family)
            rows.append({"a": a, "b": b, "family": family} | judged)
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_ENDS, float))
    if measure == "objective":
        with np.errstate(divide="ignore"):
            table[_ENDS] = np.log(table[_ENDS]).clip(-1, 1).round(12)
    table.attrs = {"note": _note(tests, len(names), as_units, len(parts) > 1), "measure": measure}
    return table


def _duels(runs: pd.DataFrame, measure: str, instances: pd.Index) -> Callable[[str, str], _Duel]:
    def by_method(table: pd.DataFrame) -> dict[str, Values]:
        return {str(name): own.to_numpy(float) for name, own in table.reindex(instances).items()}

    def means(values: pd.Series) -> dict[str, Values]:
        groups = values.astype(float).groupby([runs["instance"], runs["method"]])
        return by_method(groups.mean().unstack())

    if measure == "time":
        times, solved = map(by_method, instance_times(runs))
        limits = means(runs["time"])

        def by_time(a: str, b: str) -> _Duel:
            # A run that failed loses to a solved one, but has no time for the ratio.
            time_a, time_b = (np.where(np.isnan(times[x]), limits[x], times[x]) for x in (a, b))
            least, most = ratio_bounds(time_b, solved[b] == 1, time_a, solved[a] == 1)
            outcome = np.where(np.isnan(time_a + time_b), np.nan, 1.0 * (least > 1) - (most < 1))
            timed = ~np.isnan(times[a] + times[b])
            return _Duel(np.where(timed, least, 0), np.where(timed, most, np.inf), outcome)

        return by_time
    if measure != "objective":
        values = means(runs[MEASURES[measure]].clip(lower=1e-6))
        return lambda a, b: _without_ties(np.log(values[b] / values[a]))
    has_value = runs["objective"].notna() & ~runs["status"].isin(FAILURES)
    answered, tolerances = means(has_value | (runs["gap"] == 0)), means(runs["tolerance"])
    costs = means((runs["objective"] * np.where(runs["sense"] == "max", -1, 1)).where(has_value))
    later = [means(own.where(has_value)) for _, own in later_costs(runs).items()]

    def by_objective(a: str, b: str) -> _Duel:
        """The one that answers under more of its seeds leads, and else the better mean."""
        lead, scale = np.nan_to_num(costs[b] - costs[a]), np.maximum(abs(costs[a]), abs(costs[b]))
        is_equal = abs(lead) <= np.maximum(tolerances[a], tolerances[b])
        relative = np.divide(lead, scale, out=np.zeros(len(lead)), where=~is_equal & (lead != 0))
        if later:
            ours, theirs = (np.stack([own[x] for own in later], axis=-1) for x in (a, b))
            relative = np.where(abs(relative) < NOISE, later_lead(ours, theirs), relative)
        shares = answered[a] - answered[b]
        return _without_ties(np.where(shares == 0, relative.clip(-1, 1), shares))

    return by_objective


def _without_ties(leads: Values) -> _Duel:
    """As in the sign test, the verdict rests on the instances on which the two differ."""
    leads = np.where(abs(leads) < NOISE, 0, leads)
    differ, ratios = abs(leads) > 0, np.exp(leads)
    return _Duel(np.where(differ, ratios, 0), np.where(differ, ratios, np.inf), np.sign(leads))


def _judged(
    duel: _Duel,
    families: NDArray[np.intp] | None,
    measure: str,
    tests: int,
    pair: tuple[str, str],
    family: str,
) -> dict[str, object]:
    ratio = bounded_ratio(duel.least, duel.most, tests)
    units, attempted = ratio.instances, int((~np.isnan(duel.outcome)).sum())
    if families is not None:
        of_families = bounded_ratio(*_family_medians(duel, families), tests)
        units, attempted = of_families.instances, len(np.unique(families[~np.isnan(duel.outcome)]))
        ratio = replace(of_families, instances=ratio.instances, censored=ratio.censored)
    needed, plural = fewest_instances(tests), "instances" if families is None else "families"
    if ratio.direction:
        winner, word = pair[ratio.direction < 0], "faster" if measure == "time" else "better"
        verdict = f"{winner} is {word}" + f" on {family}" * bool(family)
    elif attempted < needed:
        verdict = f"{TOO_FEW} {plural}: {needed} would do"
    elif units < needed and measure == "time":
        verdict = f"{TOO_FEW} {plural} were solved: {needed} would do"
    else:
        verdict = NO_CLEAR_DIFFERENCE
    outcomes = {"wins": 1, "ties": 0, "losses": -1}
    counts = {name: int((duel.outcome == own).sum()) for name, own in outcomes.items()}
    return vars(ratio) | {"verdict": verdict} | counts


def _family_medians(duel: _Duel, families: NDArray[np.intp]) -> tuple[Values, Values]:
    kept = is_informative(duel.least, duel.most)
    sizes = np.unique(families[kept], return_counts=True)[1]
    starts = sizes.cumsum() - sizes

    def medians(values: Values) -> Values:
        """The geometric mean of the middle two, so that swapping the pair inverts it."""
        ordered = values[np.lexsort((values, families[kept]))]
        return np.asarray(
            np.sqrt(ordered[starts + (sizes - 1) // 2] * ordered[starts + sizes // 2])
        )

    return medians(duel.least[kept]), medians(duel.most[kept])


def _note(tests: int, families: int, as_units: bool, is_parted: bool) -> str:
    if as_units:
        words = correction_note(tests, "families")
        return f"Each of the {families} families counts once, by its median. {words}"
    return (
        f"Verdicts are for each of the {families} families alone. " * is_parted
        + correction_note(tests)
    )


def directions(pairs: pd.DataFrame) -> pd.Series[int]:
    """1 where `a` is clearly ahead, -1 where `b` is, and else 0."""
    even = 0 if pairs.attrs["measure"] == "objective" else 1
    return (pairs["low"] > even).astype(int) - (pairs["high"] < even)


def readable_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    """With the median and its interval in words."""
    names = ["a", "b", *["family"] * bool((pairs["family"] != "").any()), "wins", "ties", "losses"]
    median = "difference" if pairs.attrs["measure"] == "objective" else "ratio"
    ends = zip(pairs["low"], pairs["high"], strict=True)
    return pairs[names].assign(
        **{median: list(map(describe, pairs["least"], pairs["most"]))},
        interval=[f"{shown(low)} to {shown(high)}" for low, high in ends],
        verdict=pairs["verdict"],
    )
