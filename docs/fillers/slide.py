"""Slide's tables and verdicts."""

from __future__ import annotations

import json

import pandas as pd

from cparena.experiments.report.anytime import with_quality
from cparena.experiments.report.tables import listed
from cparena.experiments.slide_nurses import by_order
from docs.fillers.stored import filler, runs_of, saved
from docs.fillers.verdicts import Claim, Test, judged, of_ratios, of_runs

# Instances that the paper solved, in its Tables 1 and 2, of 25, 30 and 60 nurses.
PAPER_FILES = 99 + 99 + 100
PAPER_SOLVED = {
    "lex": {
        "decomp": 99 + 68 + 51, "amongseq": 99 + 67 + 51, "slide": 99 + 70 + 52,
        "slidec": 99 + 75 + 58,
    },
    "scattered": {
        "decomp": 86 + 20 + 3, "amongseq": 85 + 20 + 2, "slide": 97 + 42 + 27,
        "slidec": 97 + 43 + 34,
    },
}  # fmt: skip


@filler
def nurses_orders() -> str:
    runs = by_order(runs_of("nurses_orders"))
    frequency = runs["model_options"].map(lambda text: json.loads(text).get("frequency", 0))
    shares = runs.groupby(["order", frequency])["solved"].mean()
    scattered = listed(shares["scattered"].map("{:.0%}".format))
    return (
        f"{shares['lex', 0]:.0%} under `lex`, at least {shares['random'].min():.0%} under `random` "
        f"with a `frequency` of 0.2 or 1, and {scattered} under `scattered` with 0.1, 0.2 and 0.5"
    )


@filler
def slide_nurses() -> pd.DataFrame:
    runs = by_order(runs_of("slide_nurses"))
    by_all = runs.groupby(["order", "instance", "seed"])["solved"].transform("all")
    table = pd.DataFrame(index=pd.Index([*PAPER_SOLVED["lex"], "slidec graph"], name="model"))
    for order, theirs in PAPER_SOLVED.items():
        own = runs[runs["order"] == order]
        ours = own.groupby("model")["solved"].mean().map("{:.0%}".format)
        paper = (pd.Series(theirs) / PAPER_FILES).map(" ({:.0%})".format)
        table[f"solved, `{order}`"] = ours.add(paper.reindex(ours.index, fill_value=""))
        table[f"failures, `{order}`"] = own[by_all[own.index]].groupby("model")["failures"].mean()
    return table.reset_index()


@filler
def slide_verdicts() -> pd.DataFrame:
    nurses = dict(list(with_quality(by_order(runs_of("slide_nurses"))).groupby(["order", "model"])))

    def solves_more(model: str, rival: str, order: str = "scattered") -> Test:
        sides = nurses[order, rival], nurses[order, model]
        return of_runs(*sides, "objective", is_random=order != "lex")

    def by_failures(order: str) -> Test:
        """Without the files on which the trees are the same, as the report leaves out ties."""
        both = pd.concat([nurses[order, "decomp"], nurses[order, "slide"]])
        counts = both.groupby(["instance", "seed"])["failures"].transform("nunique")
        differ = both[(counts > 1).groupby(both["instance"]).transform("any")]
        sides = differ.assign(time=differ["failures"].astype(float) + 1).groupby("model")
        return of_runs(
            sides.get_group("decomp"), sides.get_group("slide"), is_random=order != "lex"
        )

    cars = dict(list(runs_of("slide_cars").query("backend == 'native'").groupby("model")))
    return judged(
        Claim(
            "`slide` fails less (`decomp` / `slide`)", "> 1",
            {f"`{order}`": by_failures(order) for order in PAPER_SOLVED},
        ),
        Claim(
            "`slide` solves more, under `scattered`", "> 0",
            {f"lead on `{own}`": solves_more("slide", own) for own in ("decomp", "amongseq")},
        ),
        Claim(
            "`slidec` solves more there", "> 0", {"lead on `slide`": solves_more("slidec", "slide")}
        ),
        Claim(
            "`Lex` as a Slide is as fast as its own propagator", "< 1.1",
            {"Slide / `Lex`": of_ratios(saved("slide_bibd")["ratio"])},
        ),
        Claim(
            "on cars, Slide loses to a model that knows the demand", "> 1",
            {"`slide` / `counters`": of_runs(cars["slide"], cars["counters"], is_random=False)},
        ),
    )  # fmt: skip


@filler
def cars_memory() -> str:
    means = saved("slide_cars").query("backend == 'native'").set_index("model")["memory_mb"]
    return f"{means['slide'] - means['decomp']:.1f} MB"


def _decided(folder: str, what: str) -> str:
    runs = runs_of(folder)
    times = runs["time"][runs["solved"]]
    return f"{len(times)} of the {len(runs)} {what}, the slowest in {times.max():.2g} s"


@filler
def nurses_decided() -> str:
    return _decided("nurses_aggregate", "NSPLib files")


@filler
def cars_decided() -> str:
    return _decided("cars_counters", "CSPLib lines")


@filler
def slide_encodings() -> pd.DataFrame:
    solved = saved("slide_encodings").pivot(index="model", columns="backend", values="solved")
    return solved.reset_index(names="encoding")
