"""The robot's tables and verdicts."""

from __future__ import annotations

import pandas as pd

from cparena.experiments.report.anytime import first_solution_seconds
from docs.fillers.stored import REFERENCE, filler, runs_of, saved
from docs.fillers.verdicts import Claim, Test, judged, of_methods, of_runs

MODELS = ("flow", "automaton")
SEARCHERS = ("choco", "native")  # like the paper's solvers, they neither learn nor relax


def _changed(runs: pd.DataFrame, feature: str, top: int, bottom: int) -> Test:
    """Floors are paired by all that their names say, but for this feature."""
    runs = runs.assign(instance=runs["instance"].str.replace(rf"{feature}\d+", "", regex=True))
    return of_runs(runs[runs[feature] == top], runs[runs[feature] == bottom])


@filler
def robot_verdicts() -> pd.DataFrame:
    grid, questions = runs_of("robot"), runs_of("robot_questions")
    methods = dict(list(grid.groupby(["backend", "model"])))
    larger = grid[grid["waste"] >= 5]
    growth = {
        f"{model} on `{backend}`": _changed(
            methods[backend, model].query("collectors == 2"), "waste", 7, 5
        )
        for backend in SEARCHERS
        for model in MODELS
    }
    collectors = {
        f"{model} on `{backend}`": _changed(
            methods[backend, model].query("waste >= 5"), "collectors", 5, 1
        )
        for backend, model in (("choco", "flow"), ("choco", "automaton"), ("cpsat", "flow"))
    }
    more = {
        f"{count} for {waste} waste on `{backend}`": _changed(own, "collectors", 1, count)
        for (backend, waste), own in questions.query("model == 'flow'").groupby(
            ["backend", "waste"]
        )
        for count in (2, 3, 5, 8)
    }

    def by_backend(count: int) -> dict[str, Test]:
        own = larger[larger["collectors"] == count].groupby("backend")
        return {f"`{name}`": of_methods(runs, "model", "time")(*MODELS) for name, runs in own}

    return judged(
        Claim("each piece of waste doubles the time", "> 4", {"7 pieces / 5": growth}),
        Claim("collectors matter little (5 / 1)", "< 2", collectors),
        Claim("for flow, more collectors can be faster", "> 1", {"1 / more": more}, any_one=True),
        Claim("with 1 collector the automaton is faster (flow / automaton)", "> 1", by_backend(1)),
        Claim("with 5 collectors flow is faster (the same)", "< 1", by_backend(5)),
    )


@filler
def robot_proofs() -> pd.DataFrame:
    proved = runs_of("robot").pivot_table("solved", "model", "backend", "sum")
    return proved.reset_index()


@filler
def first_route() -> str:
    return f"{1000 * first_solution_seconds(REFERENCE / 'robot').median():.1f} ms"


@filler
def cuts_verdicts() -> pd.DataFrame:
    test = of_methods(runs := runs_of("robot_cuts"), "backend", "time")
    rows = {
        f"`{name}`": test(f"{name} cuts=outside", f"{name} cuts=inside")
        for name in sorted(runs["backend"].str.split().str[0].unique())
    }
    return judged(Claim("cuts inside are faster (outside / inside)", "> 1", rows))


@filler
def trips_proof() -> str:
    table = saved("robot_scale")
    proven = table[table["method"].str.startswith("trips") & (table["proven"] == table["runs"])]
    return f"{proven['waste'].iloc[-1]:.0f} pieces of waste in {proven['seconds'].iloc[-1]:.2g} s"


@filler
def trips_largest() -> str:
    runs = runs_of("robot_trips_large")
    run = runs[runs["solved"]].sort_values("waste").iloc[-1]
    return f"{run['waste']} pieces in {run['seconds']:.0f} s and {run['peak_memory_mb']:.0f} MB"
