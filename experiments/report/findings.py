"""What the runs of one problem show, in a few sentences."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

import pandas as pd

from cparena.experiments.report.pairs import TOO_FEW, directions
from cparena.experiments.report.ranking import MEASURES
from cparena.experiments.report.tables import listed, shown
from cparena.experiments.report.weights import column
from cparena.experiments.storage.certification import certificate_sentences

_BY = {"time": "time", "objective": "final objective", "integral": "primal integral"}


def measures_for(runs: pd.DataFrame) -> list[str]:
    return list(_BY) if runs["objective"].notna().any() else ["time"]


def findings(
    runs: pd.DataFrame, summary: pd.DataFrame, pairs: Mapping[str, pd.DataFrame]
) -> list[str]:
    """`pairs` has a table for each measure."""
    found = [_scope(runs), *_doubts(runs), *_ranking(summary[1:]), *_verdicts(pairs, summary)]
    if len(records := runs[column(runs, "record", False)]):
        is_checked = column(records, "checked", True).all()
        found.append(
            f"The best known value is beaten on {listed(records['instance'].unique())}, by "
            f"{listed(records['method'].unique())}: "
            + ("a record." if is_checked else "a record, if an unchecked answer is true.")
        )
    return found + certificate_sentences(runs)


def counted(count: int, singular: str, plural: str = "") -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def _scope(runs: pd.DataFrame) -> str:
    families, limits = column(runs, "family", "").nunique(), runs["time_limit"].unique()
    return (
        f"{counted(runs['method'].nunique(), 'method')} ran on "
        f"{counted(runs['instance'].nunique(), 'instance')}"
        + f" in {families} families" * (families > 1)
        + f", with a limit of {limits[0]:g} s" * (len(limits) == 1)
        + "."
    )


def _doubts(runs: pd.DataFrame) -> Iterator[str]:
    if len(wrong := runs[runs["status"] == "wrong"]):
        yield f"{listed(wrong['method'].unique())} gave {counted(len(wrong), 'wrong answer')}."
    if len(failed := runs[runs["status"].isin(["error", "memory", "unsupported"])]):
        methods = listed(failed["method"].unique())
        yield f"{counted(len(failed), 'run')} of {methods} failed, or declined the instance."
    if len(unchecked := runs[~column(runs, "checked", True)]):
        yield f"The answers of {listed(unchecked['method'].unique())} are unchecked."


def _ranking(ranked: pd.DataFrame) -> Iterator[str]:
    if ranked.empty:
        yield "No instance has a run of every method, so there is no ranking."
        return
    first = ranked.iloc[0]
    solved = f"solved {first['solved']:g} of {first['instances']}"
    if len(ranked) == 1:
        yield f"{first['method']} {solved}."
        return
    keys, second = ranked.filter(["par2", "gap", "place", "integral"]).round(9), ranked.iloc[1]
    if (tied := (keys == keys.iloc[0]).all(axis=1)).sum() > 1:
        yield f"{listed(ranked['method'][tied])} tie for the first place: each {solved}."
    elif keys["par2"].iloc[0] == keys["par2"].iloc[1]:
        key = str((keys.iloc[0] != keys.iloc[1]).idxmax())
        factor, unit = {"gap": (100, "%"), "place": (1, ""), "integral": (1, " s")}[key]
        ours, theirs = (shown(factor * own[key]) + unit for own in (first, second))
        yield (
            f"{first['method']} ranks first on quality, since it ties with {second['method']} on "
            f"time: its mean {key} is {ours} against {theirs}."
        )
    else:
        yield (
            f"{first['method']} ranks first: it {solved}, with a PAR2 of {shown(first['par2'])} s. "
            f"Next is {second['method']}, with {second['solved']:g} and {shown(second['par2'])} s."
        )
    leaders = ranked["method"][ranked["score"].round(9) == ranked["score"].round(9).max()]
    if first["method"] not in set(leaders):
        yield f"The score of the MiniZinc Challenge is highest for {listed(leaders)}."


def _verdicts(pairs: Mapping[str, pd.DataFrame], summary: pd.DataFrame) -> Iterator[str]:
    """Measures with the same outcome share a sentence."""
    measures: dict[str, list[str]] = defaultdict(list)
    for measure, table in pairs.items():
        if len(table):
            measures[_outcome(table, summary.set_index("method")[MEASURES[measure]])].append(
                _BY[measure]
            )
    for outcome, names in measures.items():
        yield f"By {listed(names)}, {outcome}."


def _outcome(pairs: pd.DataFrame, means: pd.Series[float]) -> str:
    """For the method with the best mean, among those that are clearly ahead of any."""
    direction = directions(pairs)
    if not direction.any():
        if not (pairs["wins"] + pairs["losses"]).any():
            return "the methods tie on every instance"
        if pairs["verdict"].str.startswith(TOO_FEW).all():
            cause, _, needed = pairs["verdict"].iloc[0].partition(": ")
            where = " in each family" * bool((pairs["family"] != "").any())
            cause = f"as {cause}" if cause.endswith("solved") else f"with {cause}"
            return f"there is no verdict, {cause}: {needed}{where}"
        return "no method is clearly ahead of another"
    clear = pairs.assign(
        winner=pairs["a"].where(direction > 0, pairs["b"]),
        loser=pairs["b"].where(direction > 0, pairs["a"]),
    )[direction != 0]
    best = means.reindex(clear["winner"].unique()).sort_values(kind="stable").index[0]
    others, won = len({*pairs["a"], *pairs["b"]}) - 1, clear[clear["winner"] == best]
    words = f"{best} is clearly ahead of {_rivals(won, 'loser', others)}"
    if len(lost := clear[clear["loser"] == best]):
        words += f", but behind {_rivals(lost, 'winner', others)}"
    return words


def _few(names: pd.Series[str], others: int) -> str:
    return listed(names) if len(names) <= 2 else f"{len(names)} of the {others} others"


def _rivals(rows: pd.DataFrame, side: str, others: int) -> str:
    """With the families for which it holds, if verdicts are by family."""
    families: dict[str, list[str]] = defaultdict(list)
    for family, own in rows.groupby("family")[side]:
        families[f"all {others} others" if len(own) == others > 2 else _few(own, others)].append(
            str(family)
        )
    return ", and of ".join(
        names + f" on {listed(own)}" * (own != [""]) for names, own in families.items()
    )
