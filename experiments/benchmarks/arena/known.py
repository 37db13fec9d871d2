"""The instances of the MiniZinc sets, and what is known of their answers."""

from functools import cache
from pathlib import Path

import pandas as pd

from cparena.backends.formats import Sources
from cparena.experiments import datasets
from cparena.experiments.console import warn
from cparena.models import Source
from cparena.models.flatzinc.read import MiniZincSource


@cache
def _known(collection: str) -> pd.DataFrame:
    return pd.read_csv(Path(datasets.__file__).with_name(f"{collection}.csv"))


def instance_names(collection: str) -> list[str]:
    return sorted(_known(collection)["instance"])


def model_with_data(collection: str, name: str) -> Sources:
    files = _known(collection).set_index("instance")[["model_file", "data_file"]].T[name].dropna()
    model, *data = (datasets.find_files(f"{collection}/{own}")[0] for own in files)
    return Sources.open(model, data)


def models_with_data(collection: str) -> dict[str, Sources]:
    return {name: model_with_data(collection, name) for name in instance_names(collection)}


def benchmark_sources() -> dict[str, Source]:
    found = models_with_data("minizinc")
    return {name: MiniZincSource.of(own.name, own) for name, own in found.items()}


def against_known(runs: pd.DataFrame, collection: str = "minizinc") -> pd.DataFrame:
    """A run is `wrong` if it contradicts what earlier runs of several solvers found.

    Each wrong run gets a warning, and counts as unsolved.
    """
    runs = runs.merge(_known(collection), "left", "instance")
    sign, known = runs["sense"].map({"max": -1}).fillna(1), runs["known_status"]
    wrong = (runs["status"] == "infeasible") & known.isin(["feasible", "optimal"])
    wrong |= runs["status"].isin(["feasible", "optimal"]) & (known == "infeasible")
    wrong |= (sign * runs["objective"] < sign * runs["known_objective"]) & (known == "optimal")
    wrong |= sign * runs["bound"] > sign * runs["known_objective"]
    wrong |= runs["status"] == "wrong"
    for run in runs[wrong].fillna({"message": ""}).to_dict("records"):
        warn(f"{run['method']} is wrong on {run['instance']}. {run.get('message', '')}".strip())
    return runs.assign(status=runs["status"].mask(wrong, "wrong"), solved=runs["solved"] & ~wrong)
