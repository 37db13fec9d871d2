"""The engine beside its rivals, and the checks of its answers."""

from __future__ import annotations

import statistics

import pandas as pd

from cparena.experiments.benchmarks.arena.challenge import checked, joined
from cparena.experiments.slide_nurses import by_order
from docs.fillers.stored import filler, runs_of, saved
from docs.fillers.verdicts import Claim, Test, judged, of_methods

RIVALS = ("cpsat", "cpsat interleaved", "chuffed")


def _standings(unseen: bool) -> pd.DataFrame:
    folder = "challenge_unseen/unseen" if unseen else "challenge/challenge"
    return saved(f"{folder}/standings").set_index("method")


@filler
def challenge() -> pd.DataFrame:
    columns = {
        f"{name}: {column.replace('_', ' ')}": _standings(name == "unseen")[column]
        for name in ("unseen", "tuned on")
        for column in ("closed", "far_off")
    }
    order = ["native", *RIVALS, "the others together"]
    return pd.DataFrame(columns).loc[order].reset_index(names="solver")


@filler
def challenge_closed() -> str:
    closed = _standings(unseen=True)["closed"]
    ours, cpsat, chuffed = closed["native"], closed[list(RIVALS[:2])].max(), closed["chuffed"]
    return f"our engine {ours:.1f}, CP-SAT {cpsat:.1f}, Chuffed {chuffed:.1f}"


@filler
def challenge_verdicts() -> pd.DataFrame:
    ours, chuffed = (runs_of(f"challenge_unseen/{part}") for part in ("unseen", "unseen_chuffed"))
    runs = checked(joined(ours, chuffed), collection="unseen")

    def against_all(measure: str) -> dict[str, Test]:
        test = of_methods(runs, "backend", measure)
        return {f"`{rival}`": test(rival, "native") for rival in RIVALS}

    return judged(
        Claim("ours finds better answers (its lead)", "> 0", against_all("objective")),
        Claim("ours closes sooner (rival / ours)", "> 1", against_all("time")),
    )


@filler
def learning_verdicts() -> pd.DataFrame:
    def claim(words: str, part: str, slower: str, faster: str, measure: str = "time") -> Claim:
        runs = by_order(runs_of(f"learning/{part}"))
        sides = runs.groupby(runs["backend"].str.endswith("true").map({False: "off", True: "on"}))
        tests = {str(on): of_methods(own, "model", measure)(slower, faster) for on, own in sides}
        return Claim(words, "> 1", tests)

    return judged(
        claim("robot: the automaton beats flow", "robot", "flow", "automaton"),
        claim("nurses: `slidec` beats `decomp`", "nurses", "decomp", "slidec"),
        claim("cars: `slide` beats `decomp`", "cars", "decomp", "slide"),
        claim("rosters: flow beats decomposition", "rosters", "decomposition", "flow", "integral"),
    ).rename(columns={"measured": "learning"})


@filler
def engine_mean() -> str:
    return f"{statistics.geometric_mean(saved('engine_speed')['choco_ratio']):.1f}"


@filler
def random_reasons() -> str:
    row = saved("random_reasons").iloc[0]
    return f"{row['disagreements']} disagreements in {row['models']:,} models"


@filler
def medium_models() -> str:
    row = saved("medium_models").iloc[0]
    return f"{row['disagreements']} disagreements and {row['crashes']} crashes in {row['models']:,}"


@filler
def certified() -> str:
    both = saved("certificates").iloc[-1]
    return (
        f"{both['certified']} of the {both['closed']} MiniZinc instances that it solves completely "
        f"in 10 s, and then takes {both['writing_ratio']:.1f} times as long"
    )


@filler
def certificate_checks() -> str:
    both, drawn = saved("certificates").iloc[-1], saved("certificates/random_models").iloc[0]
    return (
        f"A check takes {both['checking_ratio']:.1f} times as long as the solve that wrote. The "
        f"median file has {both['median_mb']:.1f} MB, and the largest {both['largest_mb']:.0f} MB. "
        f"The checker accepts {drawn['accepted']:,} of {drawn['models']:,} for random models"
    )
