"""One line for each long table of our own costs and checks."""

from __future__ import annotations

import statistics

import pandas as pd

from cparena.experiments.report.tables import shown
from cparena.experiments.storage.manifest import read_manifest
from docs.fillers.stored import REFERENCE, filler, saved


def _span(values: pd.Series[float]) -> str:
    return f"{shown(values.min())} to {shown(values.max())}"


@filler
def machines() -> str:
    manifests = (read_manifest(file.parent) for file in REFERENCE.rglob("environment.json"))
    names = {entry["machine"] for manifest in manifests for entry in manifest["environments"]}
    return "; or ".join(sorted(names))


@filler
def minizinc_arena() -> pd.DataFrame:
    table = saved("minizinc_arena").set_index("method").filter(like="free / ", axis=0)
    table = table.rename(lambda name: str(name).removeprefix("free / "))[["closed", "score"]]
    return table.round().T.reset_index(names="")


@filler
def translation_cost() -> str:
    table = saved("translation_cost")
    ratios = table.groupby(table["backend"] == "cpsat")["ratio"]
    mip, cpsat = (_span(own) for _, own in ratios)
    return f"{cpsat} times the direct model's time on CP-SAT, and {mip} times on MIP"


@filler
def language_speed() -> str:
    return _span(saved("language_speed")["cpmpy_ratio"])


@filler
def lowering_scale() -> str:
    return f"{saved('lowering_scale')['time_ratio'].max():.0f}"


@filler
def flatzinc_scale() -> str:
    row = saved("flatzinc_scale").iloc[-1]
    return f"{row['constraints']:,.0f} take {row['seconds']:.0f} s and {row['memory_mb']:.0f} MB"


@filler
def repeated_questions() -> str:
    table = saved("repeated_questions/assumptions")
    best_peer = table.loc[:, "pysat":].min(axis=1)
    afresh, peers = (_span(own / table["native"]) for own in (table["native_afresh"], best_peer))
    return f"{afresh} times as fast as fresh solves, and {peers} times as fast"


@filler
def setup_times() -> str:
    runs = saved("repeated_questions/setups")
    return f"{statistics.geometric_mean(runs['ours'] / runs['pairs']):.1f}"


@filler
def time_limits() -> str:
    seconds = saved("time_limits").set_index("model")
    return f"the longest of {seconds.count().sum()} runs takes {seconds.max().max():.1f} s"


@filler
def size_limits() -> str:
    table = saved("size_limits")
    return f"{(table['status'] == 'feasible').sum()} of {len(table)}"


@filler
def harness_overhead() -> str:
    grids = saved("harness_overhead").query("task == 'grid'")
    return f"{grids['ms_per_row'].max():.0f} ms"


@filler
def random_formulas() -> str:
    table = saved("random_formulas")
    return f"{table['disagreements'].sum()} disagreements in {table['formulas'].sum():,}"


@filler
def large_numbers() -> str:
    sums = saved("large_numbers").sum(numeric_only=True)
    return (
        f"{sums['models']:,} solves, the corrected claims number {sums['corrected']}, the "
        f"withheld {sums['withheld']}, and the false {sums['false']}"
    )


@filler
def compiler_faults() -> str:
    both = pd.concat(map(saved, ("minizinc_formulas", "minizinc_newest")))
    ours, theirs = (both[both["caller"] == name] for name in ("cparena", "MiniZinc"))
    return (
        f"{ours['false_optimum'].sum()} false optima in {ours['formulas'].sum():,} that we "
        f"compile, and {theirs['false_optimum'].sum()} in {theirs['formulas'].sum():,} where "
        "MiniZinc calls us"
    )
