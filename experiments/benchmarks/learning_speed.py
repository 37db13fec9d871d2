"""The native engine beside Chuffed on FlatZinc from its own library, both with free search."""

import json
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from cparena.backends import load_backend
from cparena.experiments.benchmarks.arena.known import (
    against_known,
    benchmark_sources,
    models_with_data,
)
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.report.ranking import shifted_geometric_mean
from cparena.experiments.report.tables import markdown, save_table
from cparena.experiments.storage.contradictions import mark_contradictions
from cparena.models import Source, Violation
from cparena.models.flatzinc import PROBLEM

CONFIG = "engine/learning_speed"
SHIFT = 0.1  # seconds, so that the quickest runs do not rule the geometric mean


def run_chuffed(settings: Settings, problem: str) -> pd.DataFrame:
    """Its solutions are checked afterwards, since that needs a compilation for our library."""
    load_backend("chuffed").check_options({})
    sources = {
        name: Source(name, json.dumps(asdict(own)))
        for name, own in models_with_data("minizinc").items()
    }
    runs, ours = settings.runs(CONFIG, problem, sources), benchmark_sources()
    for run in runs.to_dict("records"):
        if (file := Path(run["result_folder"], "solutions", f"{run['key']}.json")).exists():
            try:
                PROBLEM.check(PROBLEM.read(ours[run["instance"]]), json.loads(file.read_bytes()))
            except Violation as violation:
                runs.loc[runs["key"] == run["key"], ["status", "message"]] = [
                    "wrong",
                    str(violation),
                ]
    return runs


def experiment(settings: Settings) -> pd.DataFrame:
    settings.refuse_grid_options(backends_too=True)
    found = {}
    for solver, (part, problem) in settings.parts(CONFIG).items():
        if solver == "chuffed":
            found[solver] = run_chuffed(part, problem)
        else:
            is_smoke = settings.preset == Preset.SMOKE
            found[solver] = part.runs(CONFIG, problem, None if is_smoke else benchmark_sources())
    runs = pd.concat(found, names=["solver"]).reset_index(0).reset_index(drop=True)
    runs = runs.assign(problem="", instance_version=runs["instance"], method=runs["solver"])
    runs = against_known(mark_contradictions(runs))
    runs["closed"] = runs["solved"]
    shown = ["closed", "solving_seconds", "seconds", "failures", "objective"]
    save_table(
        runs[["instance", "solver", *shown]].sort_values("instance"), settings.out / "instances"
    )
    common = runs[runs.groupby("instance")["closed"].transform("all")]
    summary = pd.DataFrame(
        {
            "solver": solver, "closed": runs["closed"][runs["solver"] == solver].sum(),
            "both_closed": len(own),
            "mean_s": shifted_geometric_mean(own["solving_seconds"], SHIFT),
            "mean_whole_s": shifted_geometric_mean(own["seconds"], SHIFT),
        }
        for solver, own in common.groupby("solver", sort=False)
    )  # fmt: skip
    save_table(summary, settings.out / "learning_speed")
    print(markdown(summary), settings.out / "learning_speed.csv", sep="\n")
    return runs


if __name__ == "__main__":
    main(experiment, "learning_speed", __doc__)
