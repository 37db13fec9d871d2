"""Certificates on the MiniZinc instances and on random models: how many, and at what price."""

import multiprocessing
import statistics
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cparena.backends import WrongAnswer
from cparena.backends.formats import Compiled
from cparena.experiments.benchmarks.speed.certifying import on_file, on_random_model
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import progress, warn
from cparena.models.flatzinc.generate import generate

if TYPE_CHECKING:  # the measuring processes start without it
    import pandas as pd

MODELS = {"smoke": 2, "default": 1000, "paper": 5000}
SETS = {"minizinc": "MiniZinc benchmarks", "challenge": "MiniZinc Challenge"}


def _texts(preset: Preset) -> Iterator[tuple[str, str, str]]:
    from cparena.experiments.benchmarks.arena.known import instance_names, model_with_data

    if preset == Preset.SMOKE:
        yield "generated", "0", generate(0, constraints=30, optimize=True)
        return
    for collection, title in SETS.items():
        with progress(len(names := instance_names(collection)), title) as advance:
            for name in names:
                yield title, name, Compiled.of(model_with_data(collection, name)).text
                advance()


def _summary(title: str, runs: "pd.DataFrame") -> dict[str, Any]:
    closed = runs[runs["closed"]]
    done = closed[closed["certified"]]
    return {
        "set": title, "instances": len(runs), "closed": len(closed), "certified": len(done),
        "rejected": runs["rejected"].sum(),
        "writing_ratio": statistics.geometric_mean(done["writing_s"] / done["plain_s"]),
        "checking_ratio": statistics.geometric_mean(done["checking_s"] / done["writing_s"]),
        "median_mb": done["mb"].median(), "largest_mb": done["mb"].max(),
    }  # fmt: skip


def experiment(settings: Settings) -> None:
    import pandas as pd

    from cparena.experiments.report.tables import markdown, save_table

    replace(settings, jobs=1).refuse_grid_options(backends_too=True)
    spawn, rows, models = multiprocessing.get_context("spawn"), [], []
    with (
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
        tempfile.TemporaryDirectory() as folder,
    ):
        for title, name, text in _texts(settings.preset):
            (path := Path(folder, "model.fzn")).write_text(text)
            rows.append({"set": title, "instance": name, **pool.submit(on_file, path).result()})
    count = settings.preset.pick(**MODELS)
    with ProcessPoolExecutor(settings.jobs, spawn) as pool, progress(count, "models") as advance:
        for row in pool.map(on_random_model, range(count)):
            models.append(row)
            advance()
    save_table(runs := pd.DataFrame(rows), settings.out / "instances")
    parts = [*runs.groupby("set", sort=False), ("both", runs)]
    table = pd.DataFrame(_summary(str(title), own) for title, own in parts)
    save_table(table, settings.out / "certificates")
    counts = pd.DataFrame([pd.DataFrame(models).drop(columns="refusal").sum().astype(int)])
    save_table(counts, settings.out / "random_models")
    print(markdown(table), markdown(counts), settings.out / "certificates.csv", sep="\n")
    if refusals := [row["refusal"] for row in (*rows, *models) if row["rejected"]]:
        warn("\n".join(refusals))
        raise WrongAnswer(f"the checker refused {len(refusals)} certificates")


if __name__ == "__main__":
    main(experiment, "certificates", __doc__)
