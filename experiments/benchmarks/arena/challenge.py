"""The study on the MiniZinc Challenge. All solvers get FlatZinc that was compiled beforehand."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from random import Random

import pandas as pd

from cparena.backends import NotInstalled, load_backend
from cparena.backends.formats import Compiled
from cparena.experiments.benchmarks.arena.known import (
    against_known,
    instance_names,
    model_with_data,
)
from cparena.experiments.benchmarks.arena.unread import Unread
from cparena.experiments.commands.script import Preset, Settings
from cparena.experiments.console import note, progress
from cparena.experiments.report import plots
from cparena.experiments.report.challenge import answers_table, standings_against
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import markdown, save_table
from cparena.experiments.rivals.own_flatzinc import compiled_for
from cparena.experiments.storage.contradictions import mark_contradictions
from cparena.models import Source

CONFIG = "minizinc/challenge"
PARTS = ("challenge", "long", "threads", "techniques", "unseen")
_OURS = "native"
_LONG_RUNS = 20
_SAMPLE_STEP = 2  # the techniques run on every second instance


def study(settings: Settings, wanted: Iterable[str]) -> Iterator[pd.DataFrame]:
    """The runs of each part. One that builds on the first has it run or resumed."""
    grids = {name: part for name, (part, _) in settings.parts(CONFIG).items()}
    everything = instance_names("challenge")
    first = cache(partial(_runs, grids, "challenge", everything))
    for name in filter(grids.__contains__, wanted):
        if name == "challenge":
            runs = checked(first())
        elif name == "long":
            if not (still_open := _still_open(first())):
                note("Skipped: the long runs, since every instance is closed.")
                continue
            runs = checked(_runs(grids, name, still_open), first())
        elif name == "threads":
            alone = first()[first()["method"] == _OURS]
            runs = checked(pd.concat([alone, _runs(grids, name, everything)]), first())
        elif name == "unseen":
            runs = checked(_runs(grids, name, instance_names(name), name), collection=name)
        else:
            runs = checked(_runs(grids, name, everything[::_SAMPLE_STEP]))
        _show(runs, f"{_OURS} threads=2" if name == "threads" else _OURS, grids[name].out)
        yield runs


def _still_open(runs: pd.DataFrame) -> list[str]:
    closed = runs.groupby("instance")["solved"].any()
    names = sorted(closed.index[~closed])
    return Random(0).sample(names, min(len(names), _LONG_RUNS))


def _runs(
    grids: dict[str, Settings], part: str, names: list[str], collection: str = "challenge"
) -> pd.DataFrame:
    grid, chuffed = grids[part], grids.get(f"{part}_chuffed")
    if part == "threads":
        grid = replace(grid, jobs=max(grid.jobs // 2, 1))
    is_generated = grid.preset == Preset.SMOKE or grid.redraw
    instances = None if is_generated else _instances(_OURS, collection, names)
    ours = grid.runs(CONFIG, "flatzinc", instances)
    if chuffed is None or not (chuffed.redraw or _takes_chuffed(chuffed)):
        return joined(ours)
    instances = None if is_generated else _instances("chuffed", collection, names)
    return joined(ours, replace(chuffed, backends=[]).runs(CONFIG, "own-flatzinc", instances))


def joined(runs: pd.DataFrame, chuffed: pd.DataFrame | None = None) -> pd.DataFrame:
    """Chuffed reads other FlatZinc, so only the name says that two runs are of one instance."""
    if chuffed is not None:
        runs = pd.concat([runs, chuffed.assign(backend="chuffed")], ignore_index=True)
    return runs.assign(problem="", instance_version=runs["instance"], method=runs["backend"])


def _takes_chuffed(settings: Settings) -> bool:
    if settings.backends:  # which then replace those of the other grid
        return False
    try:
        load_backend("chuffed").check_options({})
    except NotInstalled as error:
        note(f"Skipped: {error}")
        return False
    return True


def _instances(solver: str, collection: str, names: list[str]) -> dict[str, Source]:
    found = {}
    with progress(len(names), f"compilations for {solver}") as advance:
        for name in names:
            found[name] = _compiled(solver, collection, name)
            advance()
    return found


@cache
def _compiled(solver: str, collection: str, name: str) -> Source:
    sources = model_with_data(collection, name)
    if solver == _OURS:
        return Unread(f"{name}.fzn", Compiled.of(sources).text)
    return compiled_for(solver, name, sources)


def checked(
    runs: pd.DataFrame, *others: pd.DataFrame, collection: str = "challenge"
) -> pd.DataFrame:
    """Against each other, the other runs and the known answers."""
    together = pd.concat([runs, *others], ignore_index=True)
    return against_known(mark_contradictions(together)[: len(runs)], collection)


def _show(runs: pd.DataFrame, ours: str, folder: Path) -> None:
    ours = ours if (runs["method"] == ours).any() else runs["method"].iloc[0]
    save_table(answers_table(runs), folder / "instances")
    save_table(table := standings_against(runs, ours), folder / "standings")
    print(markdown(table), save(plots.cactus(runs), folder / "closed"), sep="\n")
