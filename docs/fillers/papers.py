"""The papers' experiments."""

from __future__ import annotations

import pandas as pd

from cparena.experiments.datasets.best_known import against_best
from cparena.experiments.report.anytime import first_solution_seconds
from docs.fillers.stored import REFERENCE, filler, runs_of, saved

# Instances that the Slide paper solved, of 99, 99 and 100, in its Tables 1 and 2.
PAPER_MODELS = ("decomp", "amongseq", "slide", "slidec")
PAPER_NURSES = {
    ("lex", 25): (99, 99, 99, 99), ("lex", 30): (68, 67, 70, 75), ("lex", 60): (51, 51, 52, 58),
    ("random", 25): (86, 85, 97, 97), ("random", 30): (20, 20, 42, 43),
    ("random", 60): (3, 2, 27, 34),
}  # fmt: skip


@filler
def robot_proofs() -> pd.DataFrame:
    runs = runs_of("robot")
    first = first_solution_seconds(REFERENCE / "robot")
    return (
        runs.assign(first=1000 * runs["key"].map(first))
        .groupby(["backend", "model"], as_index=False)
        .agg(proved=("solved", "sum"), first_route_ms=("first", "median"))
    )


@filler
def open_question_1() -> pd.DataFrame:
    columns = {"least": "ratio", "low": "interval from", "high": "to"}
    return (
        saved("robot_questions/flow_against_automaton")
        .drop(columns=["instances", "most"])
        .rename(columns=columns)
    )


@filler
def robot_cuts() -> pd.DataFrame:
    runs = runs_of("robot_cuts")
    return runs.groupby("backend", as_index=False).agg(
        proved=("solved", "sum"), median_seconds=("time", "median"), mean_cuts=("cuts", "mean"),
        mean_searches=("rounds", "mean"),
    )  # fmt: skip


@filler
def robot_large() -> pd.DataFrame:
    runs = runs_of("robot_trips_large", "robot_heuristic_large").sort_values("waste")
    first = first_solution_seconds(REFERENCE / "robot_heuristic_large")
    runs = runs.assign(
        gap=100 * (runs["objective"] / runs["bound"] - 1), first_route_s=runs["key"].map(first)
    )
    return runs[
        [
            "model",
            "waste",
            "time_limit",
            "status",
            "seconds",
            "gap",
            "first_route_s",
            "peak_memory_mb",
        ]
    ]


@filler
def trips_proof() -> str:
    table = saved("robot_scale")
    last = table[table["method"].str.startswith("trips") & (table["proven"] == table["runs"])].iloc[
        -1
    ]
    return f"{last['waste']:.0f} pieces of waste in {last['seconds']:.2g} s"


@filler
def slide_nurses() -> pd.DataFrame:
    table = saved("slide_nurses").drop(columns=["backend", "runs"])
    rows = table[["order", "nurses", "model"]].itertuples(index=False)
    theirs = [
        dict(zip(PAPER_MODELS, PAPER_NURSES[order, size], strict=True)).get(model, "")
        for order, size, model in rows
    ]
    return table.assign(paper_solved=theirs)


def _decided(folder: str) -> str:
    runs = runs_of(folder)
    times = runs["time"][runs["solved"]]
    return f"{len(times)} of {len(runs)}, the slowest in {times.max():.2g} s"


@filler
def nurses_decided() -> str:
    return _decided("nurses_aggregate")


@filler
def cars_decided() -> str:
    return _decided("cars_counters")


@filler
def slide_encodings() -> pd.DataFrame:
    table = saved("slide_encodings")
    cells = table["solved"].astype(str) + table["par2"].map(" ({:.2g} s)".format)
    return (
        table.assign(cell=cells)
        .pivot(index="backend", columns="model", values="cell")
        .reset_index()
    )


@filler
def sequence_results() -> pd.DataFrame:
    runs = against_best(
        pd.concat(
            runs_of(name).assign(config=name)
            for name in ("darp_sequence_pr", "darp_sequence_ab", "ptp_sequence", "ptp_sequence_all")
        )
    )
    return runs.groupby(["config", "model", "time_limit"], as_index=False).agg(
        instances=("seed", "size"), found=("objective", "count"), total=("objective", "sum"),
        mean_gap=("gap", "mean"),
    )  # fmt: skip


@filler
def sequence_filtering() -> pd.DataFrame:
    table = saved("sequence_filtering")
    cells = table["nodes_percent"].map("{:.3g}".format) + table["time_percent"].map(
        " / {:.3g}".format
    )
    wide = table.assign(cell=cells).groupby(["option", "value"], sort=False)[["instance", "cell"]]
    return pd.DataFrame(
        {"option": o, "value": v, **dict(own.to_numpy().tolist())} for (o, v), own in wide
    )
