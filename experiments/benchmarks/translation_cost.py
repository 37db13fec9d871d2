"""Each problem through our interface, beside the same model written directly for the solver."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import pandas as pd

from cparena.backends import OptionError, installed_backends, unknown_name
from cparena.experiments import rivals
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.datasets import find_files
from cparena.experiments.harness.config import ConfigArguments
from cparena.experiments.report.tables import markdown, save_table
from cparena.experiments.rivals.solvers import SOLVERS
from cparena.models import HEURISTIC, Source, get_problem

SEEDS = {"smoke": 1, "default": 3, "paper": 10}
LIMITS = {"smoke": 5, "default": 15, "paper": 120}
SMOKE: dict[str, dict[str, Any]] = {
    "robot": {"waste": 3, "collectors": 2},
    "nurses": {"nurses": 2, "days": 7, "load": 0.2},
    "rostering": {"staff": 2, "days": 7},
    "darp": {"requests": 3},
    "ptp": {"patients": 4, "vehicles": 2, "hours": 1},
    "scheduling": {"jobs": 3, "machines": 3},
}


@dataclass(frozen=True)
class Pair:
    problem: str
    model: str
    backend: str
    direct: str  # a function in `rivals`
    instances: list[str | dict[str, Any]]  # patterns of files, or options of the generator
    options: dict[str, Any] = field(default_factory=dict)  # of our model
    parameters: dict[str, Any] = field(default_factory=dict)  # of the solver, on both sides

    @property
    def label(self) -> str:
        return f"{self.model}, directed" if self.options.get("directed") else self.model


def _floors(*sizes: int) -> list[str | dict[str, Any]]:
    return [{"waste": waste, "collectors": 3} for waste in sizes]


_PLAIN = {"lns": False, "start": False}
PAIRS = [
    Pair("scheduling", "intervals", "cpsat", "intervals", ["scheduling/*[0-9].*"]),
    Pair("robot", "flow", "cpsat", "flow", _floors(12, 14, 16), {"directed": True}),
    Pair("robot", "automaton", "cpsat", "automaton", _floors(5, 6, 7), {"implied": False}),
    Pair(
        "nurses",
        "slidec",
        "cpsat",
        "nurses_by_row",
        [{"nurses": n, "days": 14} for n in (6, 8)],
    ),
    Pair(
        "rostering",
        "linear",
        "cpsat",
        "shift_scheduling",
        ["rostering/Instance[12].txt"],
        _PLAIN,
        {"linearization_level": 2},
    ),
    Pair(
        "darp",
        "sequence",
        "cpsat",
        "dial_a_ride",
        ["darp/[ab]2-2?.txt", "darp/[ab]3-24.txt"],
    ),
    Pair(
        "ptp",
        "sequence",
        "cpsat",
        "patient_transport",
        ["ptp/hard/PTP-RAND-1_16_2_16.json", "ptp/hard/PTP-RAND-1_48_4_48.json"],
        {"start": False},
        {"linearization_level": 0},
    ),
]
_WARDS: list[str | dict[str, Any]] = [{"nurses": n, "days": 14} for n in (6, 8, 12, 16)]
_DIAL_A_RIDE: list[str | dict[str, Any]] = ["darp/a2-*.txt", "darp/b2-20.txt"]
PAIRS += [
    replace(pair, backend=backend)
    for pair in [
        Pair("robot", "flow", "", "flow_by_load", _floors(6, 8, 10, 12, 14)),
        Pair("robot", "automaton", "", "automaton_as_flow", _floors(5, 6, 7)),
        Pair("nurses", "decomp", "", "nurses_by_shift", _WARDS),
        Pair("nurses", "aggregate", "", "nurses_as_flow", ["nsplib/N60/?0.nsp"]),
        Pair(
            "rostering",
            "linear",
            "",
            "shift_scheduling",
            ["rostering/Instance[12].txt"],
            _PLAIN,
        ),
        Pair("darp", "sequence", "", "dial_a_ride_on_arcs", _DIAL_A_RIDE),
    ]
    for backend in ("cbc", "highs", "scip")
]


def _sources(pair: Pair, preset: Preset) -> list[Source]:
    sources = []
    smoke: list[str | dict[str, Any]] = [SMOKE[pair.problem]]
    for given in smoke if preset == Preset.SMOKE else pair.instances:
        if isinstance(given, dict):
            name = "-".join(f"{key}{value}" for key, value in given.items())
            sources.append(Source(name, get_problem(pair.problem).generate_text(0, given)))
        else:
            sources += [Source(file.name, Source.open(file).text) for file in find_files(given)]
    return sources


def run_pair(pair: Pair, settings: Settings) -> pd.DataFrame:
    """Both times run from the instance to a checked solution."""
    ours = {"name": pair.model, "backends": [pair.backend], **pair.options}
    direct = {"name": f"direct-{pair.direct}", "label": "direct", "backends": [HEURISTIC]}
    config = ConfigArguments(
        problem=pair.problem,
        models=[ours, direct | {"solver": pair.backend, "parameters": pair.parameters}],
        backends=[{"name": pair.backend, **pair.parameters}, HEURISTIC],
        seeds=list(range(settings.preset.pick(**SEEDS))),
        time_limit=settings.preset.pick(**LIMITS),
        plugins=["direct.py"],
    )
    config.folder = Path(rivals.__file__).parent  # so that the stored config names no user's path
    own = replace(settings, out=settings.out / f"{pair.problem}_{pair.model}_{pair.backend}")
    return own.run_grid(config, {source.name: source for source in _sources(pair, settings.preset)})


def summary(pair: Pair, runs: pd.DataFrame) -> dict[str, Any]:
    """A run with no solution, where the other side has one, is a loss of 100 per cent."""
    runs = runs.assign(found=runs["status"].isin(["optimal", "feasible"]).astype(int))
    ours, direct = (
        runs[runs["model"] == m].set_index(["instance", "seed"]) for m in (pair.model, "direct")
    )
    sign = -1 if get_problem(pair.problem).sense == "max" else 1
    loss = sign * (ours["objective"] / direct["objective"].replace(0, math.nan) - 1)
    seconds, direct_seconds = (geometric_mean(own["seconds"]) for own in (ours, direct))
    return {
        "problem": pair.problem, "model": pair.label, "backend": pair.backend,
        "instances": runs["instance"].nunique(), "seconds": seconds,
        "direct_seconds": direct_seconds, "ratio": seconds / direct_seconds,
        "loss_percent": 100 * loss.fillna(direct["found"] - ours["found"]).mean(),
    }  # fmt: skip


def experiment(settings: Settings) -> pd.DataFrame:
    settings.refuse_grid_options()
    for name in set(settings.backends) - SOLVERS.keys():
        raise OptionError(unknown_name("solver with direct models", name, SOLVERS))
    pairs = [pair for pair in PAIRS if pair.backend in (settings.backends or installed_backends())]
    runs = [run_pair(pair, settings) for pair in pairs]
    save_table(table := pd.DataFrame(map(summary, pairs, runs)), settings.out / "translation_cost")
    print(markdown(table), settings.out / "translation_cost.csv", sep="\n")
    return pd.concat(runs)


if __name__ == "__main__":
    main(experiment, "translation_cost", __doc__)
