"""The sequence variables' tables and verdicts."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from cparena.experiments.datasets.best_known import against_best
from docs.fillers.stored import filler, runs_of, saved
from docs.fillers.verdicts import Claim, Test, judged, of_methods, of_ratios


def _panel(name: str) -> tuple[Callable[[str, str], Test], list[str]]:
    """Its test, by the names of our searches and of CP-SAT's settings; and those settings."""
    runs = runs_of(f"sequence_anytime/{name}")
    is_ours = runs["backend"] == "native"
    named = runs.assign(name=runs["model"].where(is_ours, runs["backend"]))
    return of_methods(named, "name", "integral"), sorted(runs["backend"][~is_ours].unique())


@filler
def sequence_verdicts() -> pd.DataFrame:
    (darp, on_darp), (ptp, on_ptp), (dfs, on_dfs) = map(_panel, ("darp", "ptp_lns", "ptp_dfs"))
    darp_searches, ptp_searches = ("first fail", "cost driven"), ("first fail", "slack driven")
    return judged(
        Claim(
            "on DARP, both searches lose to `ffpa`", "> 1",
            {f"{own} / `ffpa`": darp(own, "ffpa") for own in darp_searches},
        ),
        Claim(
            "on PTP, both beat `scheduling`", "> 1",
            {f"`scheduling` / {own}": ptp("scheduling", own) for own in ptp_searches},
        ),
        Claim(
            "on DARP, both beat a leading solver", "> 1",
            {f"CP-SAT / {own}": {k: darp(k, own) for k in on_darp} for own in darp_searches},
        ),
        Claim(
            "on PTP too", "> 1",
            {f"CP-SAT / {own}": {k: ptp(k, own) for k in on_ptp} for own in ptp_searches},
        ),
        Claim(
            "depth first, even first fail beats it", "> 1",
            {"CP-SAT / first fail": {k: dfs(k, "first fail") for k in on_dfs}},
        ),
        Claim("ours: `tuned` beats `ffpa`", "> 1", {"`ffpa` / `tuned`": darp("ffpa", "tuned")}),
    )  # fmt: skip


@filler
def without_a_route() -> str:
    runs = runs_of("sequence_anytime/darp").query("backend != 'native'")
    lost = runs[runs["objective"].isna()]
    names = ", ".join(sorted(lost["instance"].str.removesuffix(".txt").unique()))
    return f"{len(lost)} of its {len(runs)} runs, on {names}"


@filler
def filter_verdicts() -> pd.DataFrame:
    table = saved("sequence_filtering")
    cells = dict(list(table.astype({"value": str}).groupby(["kind", "option", "value"])))
    filters = {"`depth` 3 / 1": ("depth", "3"), "load filter / check": ("load_filtering", "true")}

    def share(kind: str, setting: tuple[str, str], of: str) -> Test:
        return of_ratios(cells[(kind, *setting)][f"{of}_percent"] / 100)

    def hard(of: str) -> dict[str, Test]:
        return {name: share("hard", setting, of) for name, setting in filters.items()}

    easy = {name: share("easy", setting, "nodes") for name, setting in filters.items()}
    return judged(
        Claim("the filters shrink a hard tree", "< 1", hard("nodes")),
        Claim("they save time there", "< 1", hard("time")),
        Claim("an easy tree stays as it is", "> 0.95", {"nodes": easy}),
        Claim(
            "the cache saves time", "< 1", {"on / off": share("hard", ("cache", "true"), "time")}
        ),
    )


@filler
def sequence_gaps() -> str:
    length, served = (
        against_best(runs_of(name)).query("model == 'sequence' and half == 'held out'")["gap"]
        for name in ("darp_sequence_ab", "ptp_sequence_all")
    )
    return (
        f"{length.mean():.1f}% above the optima of the DARP sets `a` and `b`. On PTP it serves "
        f"{-served.mean():.1f}% more patients"
    )


@filler
def passengers_mip() -> pd.DataFrame:
    runs = pd.concat(runs_of(f"passengers_mip/{part}") for part in ("darp", "ptp"))
    sizes = runs.groupby("problem")["instance"].transform("nunique").astype(str)
    named = runs.assign(proved=runs["problem"].str.upper() + ", of " + sizes)
    return named.pivot_table("solved", "proved", "backend", "sum").reset_index()
