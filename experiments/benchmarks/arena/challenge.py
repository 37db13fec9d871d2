"""The study on the MiniZinc Challenge. All solvers get FlatZinc that was compiled beforehand."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import pandas as pd

from cparena.backends import NotInstalled, load_backend
from cparena.backends.formats import Compiled
from cparena.experiments.benchmarks.arena.known import against_known, models_with_data
from cparena.experiments.benchmarks.arena.unread import Unread
from cparena.experiments.commands.script import Preset, Settings
from cparena.experiments.console import note, progress, warn
from cparena.experiments.report import plots
from cparena.experiments.report.challenge import answers_table, standings_against
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import markdown, save_table
from cparena.experiments.rivals.own_flatzinc import compiled_for
from cparena.experiments.storage.contradictions import mark_contradictions
from cparena.models import Source

CONFIG = "minizinc/challenge"
PARTS = ("challenge", "long", "threads", "techniques")
_OURS = "native"
_LONG_RUNS = 20
_SAMPLE_STEP = 2  # the techniques run on every second instance


def study(settings: Settings, wanted: Iterable[str]) -> Iterator[pd.DataFrame]:
    """The runs of each part. The later parts build on the first, which is then run or resumed."""
    grids = {name: part for name, (part, _) in settings.parts(CONFIG).items()}
    if not (parts := [name for name in wanted if name in grids]):
        return
    short = _runs(grids, "challenge", None)
    for name in parts:
        if name == "challenge":
            runs = short
        elif name == "long":
            runs = _runs(grids, name, _still_open(short))
        elif name == "threads":
            runs = pd.concat([short[short["method"] == _OURS], _runs(grids, name, None)])
        else:
            runs = _runs(grids, name, sorted(set(short["instance"]))[::_SAMPLE_STEP])
        runs = _checked(runs, short)
        _show(runs, f"{_OURS} threads=2" if name == "threads" else _OURS, grids[name].out)
        yield runs


def _still_open(runs: pd.DataFrame) -> list[str]:
    closed = runs.groupby("instance")["solved"].any()
    names = sorted(closed.index[~closed])
    return Random(0).sample(names, min(len(names), _LONG_RUNS))


def _runs(grids: dict[str, Settings], part: str, names: list[str] | None) -> pd.DataFrame:
    grid, chuffed = grids[part], grids.get(f"{part}_chuffed")
    if part == "threads":
        grid = replace(grid, jobs=max(grid.jobs // 2, 1))
    is_generated = grid.preset == Preset.SMOKE or grid.redraw
    found = [grid.runs(CONFIG, "flatzinc", None if is_generated else _instances(_OURS, names))]
    if chuffed is not None and (chuffed.redraw or _takes_chuffed(chuffed)):
        instances = None if is_generated else _instances("chuffed", names)
        runs = replace(chuffed, backends=[]).runs(CONFIG, "own-flatzinc", instances)
        found.append(runs.assign(backend="chuffed"))
    runs = pd.concat(found, ignore_index=True)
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


def _instances(solver: str, names: list[str] | None) -> dict[str, Source]:
    return {name: own for name, own in _compiled(solver).items() if not names or name in names}


@cache
def _compiled(solver: str) -> dict[str, Source]:
    models, found = models_with_data("challenge"), dict[str, Source]()
    with progress(len(models), f"compilations for {solver}") as advance:
        for name, sources in models.items():
            if solver == _OURS:
                found[name] = Unread(f"{name}.fzn", Compiled.of(sources).text)
            else:
                found[name] = compiled_for(solver, name, sources)
            advance()
    return found


def _checked(runs: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Against each other, the other runs and the known answers."""
    together = pd.concat([runs, others], ignore_index=True)
    runs = against_known(mark_contradictions(together)[: len(runs)], "challenge")
    for run in runs[runs["status"] == "wrong"].itertuples():
        warn(f"{run.method} is wrong on {run.instance}. {run.message}")
    return runs.assign(solved=runs["solved"] & (runs["status"] != "wrong"))


def _show(runs: pd.DataFrame, ours: str, folder: Path) -> None:
    ours = ours if (runs["method"] == ours).any() else runs["method"].iloc[0]
    save_table(answers_table(runs), folder / "instances")
    save_table(table := standings_against(runs, ours), folder / "standings")
    print(markdown(table), save(plots.cactus(runs), folder / "closed"), sep="\n")
