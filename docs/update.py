"""Fills the manual's tables and figures, from `results/reference` and from the code.

Each stands between `<!-- name -->` and `<!-- /name -->`, and the function of that name gives it.
"""

from __future__ import annotations

import re
import statistics
from collections.abc import Callable
from functools import cache
from pathlib import Path

import pandas as pd

from cparena.backends import Deadline, Task, load_backend
from cparena.backends.conformance import Case, cases, constraint_classes
from cparena.backends.constraints import Consistency, Constraint
from cparena.experiments.datasets.best_known import against_best
from cparena.experiments.report import load_runs
from cparena.experiments.report.anytime import first_solution_seconds
from cparena.experiments.report.tables import markdown
from cparena.experiments.storage.manifest import read_manifest
from docs.headings import BY_TABLE, COMMON

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = ROOT / "results" / "reference"

# What `solve` picks for the wards of each part of `real_size`.
DEFAULT_FOR_WARDS = {
    "small_wards": "soft", "medium_wards": "column-generation", "large_wards": "local-search",
    "long_wards": "local-search",
}  # fmt: skip
RECORD_SETS = {"ab": "DARP, a and b", "pr": "DARP, pr", "pr_rival": "DARP, pr",
               "pr_seeds": "DARP, pr", "ptp": "PTP"}  # fmt: skip
# Instances that the Slide paper solved, of 99, 99 and 100, in its Tables 1 and 2.
PAPER_MODELS = ("decomp", "amongseq", "slide", "slidec")
PAPER_NURSES = {
    ("lex", 25): (99, 99, 99, 99), ("lex", 30): (68, 67, 70, 75), ("lex", 60): (51, 51, 52, 58),
    ("random", 25): (86, 85, 97, 97), ("random", 30): (20, 20, 42, 43),
    ("random", 60): (3, 2, 27, 34),
}  # fmt: skip

_FILLERS: dict[str, Callable[[], pd.DataFrame | str]] = {}


def filler(function: Callable[[], pd.DataFrame | str]) -> Callable[[], pd.DataFrame | str]:
    _FILLERS[function.__name__] = function
    return function


def saved(name: str) -> pd.DataFrame:
    return pd.read_csv(REFERENCE / (f"{name}.csv" if "/" in name else f"{name}/{name}.csv"))


def runs_of(*folders: str) -> pd.DataFrame:
    return load_runs(*(REFERENCE / folder for folder in folders))


@cache
def _samples(kind: type[Constraint]) -> list[Case]:
    return list(cases(kind, 25))


def _form(kind: type[Constraint], name: str) -> str:
    backend = load_backend(name)(Task([], Deadline()), {})
    posted = [case.constraint for case in _samples(kind)]
    if any(map(backend.accepts, posted)):
        return "own"
    has_rows = kind.linearize is not Constraint.linearize
    return "linear" if has_rows and any(map(backend.prefers_linear, posted)) else "decomposed"


def _claim(kind: type[Constraint]) -> str:
    claims = {case.constraint.consistency(x) for case in _samples(kind) for x in case.domains}
    return ", ".join(level for level in Consistency if level in claims)


@filler
def constraints() -> pd.DataFrame:
    kinds = [
        kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")
    ]
    backends = ["native", "cpsat", "highs", "sat", "choco"]
    return pd.DataFrame(
        {
            "constraint": f"`{kind.__name__}`",
            **{"MIP" if name == "highs" else name: _form(kind, name) for name in backends},
            "consistency": _claim(kind),
        }
        for kind in sorted(
            kinds, key=lambda kind: (kind.__module__.count("."), kind.__module__, kind.__name__)
        )
    )


def _origins(folder: Path) -> set[tuple[str, str]]:
    manifests = (read_manifest(file.parent) for file in folder.rglob("environment.json"))
    entries = [entry for manifest in manifests for entry in manifest["environments"]]
    # The commit is cut short, and a mark of uncommitted changes after it stays.
    return {(entry["machine"], entry["commit"][:7] + entry["commit"][40:]) for entry in entries}


@filler
def origins() -> pd.DataFrame:
    table = pd.DataFrame(
        {"machine": machine, "commit": commit, "folders": f"`{folder.name}`"}
        for folder in sorted(REFERENCE.iterdir())
        for machine, commit in _origins(folder)
    )
    return table.groupby(["machine", "commit"], as_index=False).agg(", ".join)


@filler
def engine_speed() -> pd.DataFrame:
    return saved("engine_speed").drop(columns=["answer", "machine"])


@filler
def small_roster() -> str:
    code = (ROOT / "examples/small_roster.py").read_text(encoding="utf-8").partition("\n\n")[2]
    return f"\n\n```python\n{code}```\n\n"


@filler
def engine_mean() -> str:
    return f"{statistics.geometric_mean(saved('engine_speed')['choco_ratio']):.1f}"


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


def _real_size(problem_word: str) -> pd.DataFrame:
    table = saved("real_size/instances")
    return table[table["part"].str.endswith(problem_word)]


def _roster_cell(run: pd.Series) -> str:
    if pd.isna(run["objective"]):
        return "none"
    text = f"{run['objective']:.0f} ({run['gap']:.1f})" + "\\*" * (run["status"] == "optimal")
    return f"**{text}**" if run["model"] == DEFAULT_FOR_WARDS[run["part"]] else text


@filler
def rosters() -> pd.DataFrame:
    table = _real_size("wards")
    table = table.assign(
        instance=table["instance"].str.removeprefix("Instance").astype(int),
        cell=table.apply(_roster_cell, axis=1),
        model=table["model"].replace(["soft", "linear"], "soft or linear"),
    )
    wide = table.pivot(index=["instance", "half", "best_known"], columns="model", values="cell")
    return wide[["soft or linear", "column-generation", "local-search"]].fillna("").reset_index()


@filler
def roster_gap() -> str:
    table = _real_size("wards")
    own = table[table["model"] == table["part"].map(DEFAULT_FOR_WARDS)]
    gaps = own["gap"][own["part"] != "small_wards"]
    return f"{gaps.mean():.1f}% on average, and {gaps.max():.0f}% at worst"


@filler
def car_lines() -> pd.DataFrame:
    table = _real_size("lines").assign(lines=lambda t: t["part"].str.removesuffix("_lines"))
    table = table.assign(unknown=table["best_known"].isna())
    totals = table.groupby(["lines", "half", "unknown", "model"], as_index=False).agg(
        instances=("instance", "size"), found=("objective", "count"),
        violations=("objective", "sum"), best_known=("best_known", "sum"),
    )  # fmt: skip
    best_known = totals["best_known"].mask(totals["unknown"])
    return totals.assign(best_known=best_known).drop(columns="unknown")


@filler
def scheduling() -> pd.DataFrame:
    runs = runs_of("scheduling")
    seconds = runs["seconds"].map("{:.2g}".format).where(runs["solved"], "no proof")
    runs = runs.assign(seconds=seconds, best=runs.groupby("instance")["objective"].transform("min"))
    return runs.pivot(index=["instance", "best"], columns="backend", values="seconds").reset_index()


@filler
def challenge_closed() -> str:
    closed = _standings("challenge").set_index("method")["closed"]
    names = {"native": "our engine", "cpsat": "CP-SAT", "chuffed": "Chuffed"}
    return ", ".join(f"{name} {closed[key]:.0f}" for key, name in names.items())


def _standings(part: str, folder: str = "challenge") -> pd.DataFrame:
    table = saved(f"{folder}/{part}/standings")
    return table if part == "challenge" else table[:-1]


@filler
def challenge() -> pd.DataFrame:
    return _standings("challenge")


@filler
def challenge_threads() -> pd.DataFrame:
    return _standings("threads")


@filler
def challenge_long() -> pd.DataFrame:
    return _standings("long", folder="challenge_long")


@filler
def challenge_repeated() -> str:
    closed = _standings("challenge", folder="challenge_long").set_index("method")["closed"]
    ours, others = closed["native"], closed["the others together"]
    return f"our engine closed {ours:.0f} and the others together {others:.0f}"


@filler
def techniques() -> pd.DataFrame:
    table = _standings("techniques", folder="techniques").drop(columns="wrong")
    return table.rename(columns={"we_win": "worse", "we_lose": "better"})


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


def _records(part: str) -> pd.DataFrame:
    table = saved("routing_records/instances")
    return table[table["part"] == part].sort_values("instance")


def _two_decimals(values: pd.Series) -> pd.Series:
    return values.map("{:z.2f}".format, na_action="ignore").fillna("")


@filler
def routing_records() -> pd.DataFrame:
    table = saved("routing_records")
    table = table[table["part"].isin(list(RECORD_SETS))]
    return table.assign(part=table["part"].map(RECORD_SETS))


@filler
def darp_instances() -> pd.DataFrame:
    ours, rival = _records("pr"), _records("pr_rival").set_index("instance")
    theirs = _two_decimals(rival["mean"]).where(rival["found"] > 0, "no solution")
    return ours.assign(
        best_known=_two_decimals(ours["best_known"]), ours=_two_decimals(ours["mean"]),
        gap=_two_decimals(ours["mean_gap"]), or_tools=ours["instance"].map(theirs).fillna(""),
    )[["instance", "half", "best_known", "ours", "gap", "or_tools"]]  # fmt: skip


@filler
def ptp_instances() -> pd.DataFrame:
    table = _records("ptp")
    best = (table["best_known"] * (1 - table["best_gap"] / 100)).round()
    bounds = runs_of("routing_records/ptp_bounds").set_index("instance")["bound"]
    return table.assign(
        best=best, mean=table["mean"].map("{:g}".format), upper_bound=table["instance"].map(bounds)
    )[["instance", "half", "best_known", "mean", "best", "upper_bound"]]


@filler
def ptp_all() -> pd.DataFrame:
    runs = against_best(runs_of("routing_records/ptp_all"))
    bound = runs.groupby("instance")["bound"].transform("min")
    runs = runs.assign(bound=bound, at_bound=runs["objective"] == bound)
    return runs.groupby(["half", "model"], as_index=False).agg(
        instances=("instance", "size"), at_bound=("at_bound", "sum"),
        patients_served=("objective", "sum"), upper_bound=("bound", "sum"),
    )  # fmt: skip


@filler
def darp_gap() -> str:
    return f"{_records('pr')['mean_gap'].mean():.2f}%"


@filler
def ptp_served() -> str:
    table = _records("ptp")
    return f"{table['mean'].sum():.0f} patients, against {table['best_known'].sum():.0f}"


@filler
def trips_proof() -> str:
    table = saved("robot_scale")
    last = table[table["method"].str.startswith("trips") & (table["proven"] == table["runs"])].iloc[
        -1
    ]
    return f"{last['waste']:.0f} pieces of waste in {last['seconds']:.2g} s"


def filled(text: str) -> str:
    """A name with no function is a saved table."""

    def content(found: re.Match[str]) -> str:
        value = _FILLERS.get(found[1], lambda: saved(found[1]))()
        if not isinstance(value, str):
            table = value.rename(columns=COMMON | BY_TABLE.get(found[1], {}))
            value = f"\n\n{markdown(table)}\n\n"
        return f"<!-- {found[1]} -->{value}<!-- /{found[1]} -->"

    return re.sub(r"<!-- ([\w/]+) -->.*?<!-- /\1 -->", content, text, flags=re.DOTALL)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")
