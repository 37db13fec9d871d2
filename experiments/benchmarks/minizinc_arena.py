"""39 families of the MiniZinc benchmarks on every installed backend."""

from pathlib import Path

import pandas as pd

from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import warn
from cparena.experiments.datasets import find_files
from cparena.experiments.report import plots
from cparena.experiments.report.challenge import challenge_scores
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import markdown, save_table
from cparena.models import Source
from cparena.models.flatzinc.read import gather

KNOWN = Path(__file__).parents[1] / "datasets" / "minizinc.csv"


def instance_files() -> dict[str, list[Path]]:
    """The model and the data of each."""
    rows = pd.read_csv(KNOWN)[["instance", "model_file", "data_file"]].to_numpy()
    return {name: [find_files(f"minizinc/{file}")[0] for file in files] for name, *files in rows}


def instance_sources() -> dict[str, Source]:
    return {
        name: gather(Source.open(model), Path(), data=[str(data)])
        for name, (model, data) in instance_files().items()
    }


def against_known(runs: pd.DataFrame) -> pd.DataFrame:
    """A run is `wrong` if it contradicts what Gecode 6.2 or Chuffed 0.13 found."""
    runs = runs.merge(pd.read_csv(KNOWN), "left", "instance")
    sign, known = runs["sense"].map({"max": -1}).fillna(1), runs["known_status"]
    wrong = (runs["status"] == "infeasible") & known.isin(["feasible", "optimal"])
    wrong |= runs["status"].isin(["feasible", "optimal"]) & (known == "infeasible")
    wrong |= (sign * runs["objective"] < sign * runs["known_objective"]) & (known == "optimal")
    wrong |= sign * runs["bound"] > sign * runs["known_objective"]
    return runs.assign(status=runs["status"].mask(wrong, "wrong"), solved=runs["solved"] & ~wrong)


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


def experiment(settings: Settings) -> pd.DataFrame:
    has_own = settings.config or settings.redraw or settings.preset == Preset.SMOKE
    instances = None if has_own else instance_sources()
    runs = against_known(settings.runs("minizinc/minizinc_arena", "flatzinc", instances))
    for run in runs[runs["status"] == "wrong"].itertuples():
        warn(f"{run.method} is wrong on {run.instance}")
    save_table(table := standings(runs), settings.out / "minizinc_arena")
    print(markdown(table), save(plots.cactus(runs), settings.out / "minizinc_arena"), sep="\n")
    return runs


if __name__ == "__main__":
    main(experiment, "minizinc_arena", __doc__)
