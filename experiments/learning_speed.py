"""The native engine beside Chuffed on FlatZinc from its own library, both with free search."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cparena.backends import Status, WrongAnswer, known_backends, load_backend, solve
from cparena.backends.formats import read_model
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note
from cparena.experiments.datasets import find_files
from cparena.experiments.harness.environment import machine
from cparena.experiments.minizinc_arena import KNOWN
from cparena.experiments.report.tables import markdown, save_table
from cparena.models import get_problem

LIMITS = {"smoke": 5, "default": 10, "paper": 120}
SHIFT = 0.1  # seconds, so that the quickest runs do not rule the geometric mean


def instances(preset: Preset) -> Iterator[tuple[str, list[Path]]]:
    if preset == Preset.SMOKE:
        text = get_problem("flatzinc").generate_text(0, {"constraints": 30, "optimize": True})
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "generated.fzn")).write_text(text)
            yield "generated", [path]
        return
    for name, *files in pd.read_csv(KNOWN)[["instance", "model_file", "data_file"]].to_numpy():
        yield name, [find_files(f"minizinc/{file}")[0] for file in files]


def run_native(files: list[Path], limit: int) -> dict[str, Any]:
    model = read_model(files[0], files[1:], free=True)
    result = solve(model, "native", limit)
    is_closed = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return {
        "closed": is_closed or (model.objective is None and result.solution is not None),
        "s": result.solving_seconds, "failures": result.statistics["failures"],
        "objective": result.objective,
    }  # fmt: skip


def run_chuffed(files: list[Path], limit: int) -> dict[str, Any]:
    """Through MiniZinc alone, so that none of our translation stands in its way."""
    flags = ["--solver", "chuffed", "-f", "-s", "--json-stream", "--solver-time-limit"]
    command = ["minizinc", *flags, str(1000 * limit), *map(str, files)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    messages = [json.loads(line) for line in lines if line.startswith("{")]
    figures = {key: v for message in messages for key, v in message.get("statistics", {}).items()}
    ends = {message.get("status", message["type"]) for message in messages}
    is_satisfied = "solution" in ends and figures.get("method") == "satisfy"
    return {
        "closed": is_satisfied or bool(ends & {"OPTIMAL_SOLUTION", "UNSATISFIABLE"}),
        "s": figures.get("solveTime", limit), "failures": figures.get("failures"),
        "objective": figures.get("objective") if "solution" in ends else None,  # else it prints -1
    }  # fmt: skip


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    solvers = {"native": run_native, "chuffed": run_chuffed}
    if settings.preset == Preset.SMOKE and not known_backends()["chuffed"].installed:
        del solvers["chuffed"]
    for solver in solvers:
        load_backend(solver).check_options({})
    rows = []
    for name, files in instances(settings.preset):
        note(name)
        runs = {
            solver: run(files, settings.preset.pick(**LIMITS)) for solver, run in solvers.items()
        }
        if len({run["objective"] for run in runs.values() if run["closed"]} - {None}) > 1:
            raise WrongAnswer(f"the solvers disagree on {name}: {runs}")
        cells = {f"{solver}_{key}": v for solver, run in runs.items() for key, v in run.items()}
        rows.append({"instance": name, **cells, "machine": machine()})
    save_table(table := pd.DataFrame(rows), settings.out / "instances")
    common = table[table.filter(like="_closed").all(axis=1)]
    summary = pd.DataFrame(
        {
            "solver": solver, "closed": table[f"{solver}_closed"].sum(), "both_closed": len(common),
            "mean_s": np.exp(np.log(common[f"{solver}_s"] + SHIFT).mean()) - SHIFT,
        }
        for solver in solvers
    )  # fmt: skip
    save_table(summary, settings.out / "learning_speed")
    print(markdown(summary), settings.out / "learning_speed.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "learning_speed", __doc__)
