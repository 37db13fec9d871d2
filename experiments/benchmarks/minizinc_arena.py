"""The MiniZinc benchmarks on every installed backend, and the Challenge against our rivals."""

import pandas as pd

from cparena.experiments.benchmarks.arena import challenge
from cparena.experiments.benchmarks.arena.known import against_known, benchmark_sources
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note
from cparena.experiments.datasets import data_folder, fetch_hint
from cparena.experiments.report import plots
from cparena.experiments.report.challenge import challenge_scores
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import markdown, save_table

PARTS = ("benchmarks", *challenge.PARTS)


def standings(runs: pd.DataFrame) -> pd.DataFrame:
    status = runs["status"]
    counts = {
        "closed": runs["solved"],
        "answered": status.isin(["optimal", "feasible", "infeasible"]),
        "declined": status == "unsupported",
        "failed": status.isin(["error", "memory"]),
        "wrong": status == "wrong",
    }
    table = pd.DataFrame(counts).groupby(runs["method"]).sum() / runs["seed"].nunique()
    table.insert(1, "score", challenge_scores(runs))
    return table.sort_values("score", ascending=False).reset_index()


def benchmarks(settings: Settings) -> pd.DataFrame:
    has_own = settings.config or settings.redraw or settings.preset == Preset.SMOKE
    instances = None if has_own else benchmark_sources()
    runs = against_known(settings.runs("minizinc/minizinc_arena", "flatzinc", instances))
    save_table(table := standings(runs), settings.out / "minizinc_arena")
    print(markdown(table), save(plots.cactus(runs), settings.out / "minizinc_arena"), sep="\n")
    return runs


def usual_parts(settings: Settings) -> list[str]:
    if settings.redraw:
        folders = {name: settings.out / name for name in PARTS} | {PARTS[0]: settings.out}
        return [name for name in PARTS if (folders[name] / "runs.csv").exists()] or [PARTS[0]]
    if settings.config or settings.backends:
        return [PARTS[0]]
    if settings.preset != Preset.SMOKE and not (data_folder() / "challenge").is_dir():
        note(f"Skipped: the Challenge. For it, {fetch_hint('challenge')}.")
        return [PARTS[0]]
    if settings.preset == Preset.DEFAULT:
        return list(PARTS[:2])
    if settings.preset != Preset.SMOKE and not (data_folder() / "unseen").is_dir():
        note(f"Skipped: the unseen problems. For them, {fetch_hint('unseen')}.")
        return [name for name in PARTS if name != "unseen"]
    return list(PARTS)


def experiment(settings: Settings) -> pd.DataFrame:
    parts = settings.chosen_parts or usual_parts(settings)
    found = [benchmarks(settings)] if PARTS[0] in parts else []
    if later := [name for name in challenge.PARTS if name in parts]:
        found += challenge.study(settings, later)
    return pd.concat(found)


if __name__ == "__main__":
    main(experiment, "minizinc_arena", __doc__, parts=PARTS)
