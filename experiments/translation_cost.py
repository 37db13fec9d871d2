"""Each problem through our interface, beside the same model written directly for the solver."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import geometric_mean
from typing import Any

import pandas as pd

from cparena.backends import (
    Deadline,
    OptionError,
    WrongAnswer,
    installed_backends,
    load_backend,
    unknown_name,
)
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import progress
from cparena.experiments.datasets import data_folder, fetch_hint
from cparena.experiments.report.tables import markdown, save_table
from cparena.experiments.rivals import passengers, robot, rosters, scheduling
from cparena.experiments.rivals.solvers import Cbc, CpSat, Highs, Scip, Solver
from cparena.models import InputError, Solution, Source, get_problem, solve_instance

SOLVERS: dict[str, type[Solver]] = {"cpsat": CpSat, "cbc": Cbc, "highs": Highs, "scip": Scip}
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
    direct: Callable[[Any, Any], Solution | None]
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
    Pair("scheduling", "intervals", "cpsat", scheduling.intervals, ["scheduling/*[0-9].*"]),
    Pair("robot", "flow", "cpsat", robot.flow, _floors(12, 14, 16), {"directed": True}),
    Pair("robot", "automaton", "cpsat", robot.automaton, _floors(5, 6, 7), {"implied": False}),
    Pair(
        "nurses",
        "slidec",
        "cpsat",
        rosters.nurses_by_row,
        [{"nurses": n, "days": 14} for n in (6, 8)],
    ),
    Pair(
        "rostering",
        "linear",
        "cpsat",
        rosters.shift_scheduling,
        ["rostering/Instance[12].txt"],
        _PLAIN,
        {"linearization_level": 2},
    ),
    Pair(
        "darp",
        "sequence",
        "cpsat",
        passengers.dial_a_ride,
        ["darp/[ab]2-2?.txt", "darp/[ab]3-24.txt"],
    ),
    Pair(
        "ptp",
        "sequence",
        "cpsat",
        passengers.patient_transport,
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
        Pair("robot", "flow", "", robot.flow_by_load, _floors(6, 8, 10, 12, 14)),
        Pair("robot", "automaton", "", robot.automaton_as_flow, _floors(5, 6, 7)),
        Pair("nurses", "decomp", "", rosters.nurses_by_shift, _WARDS),
        Pair("nurses", "aggregate", "", rosters.nurses_as_flow, ["nsplib/N60/?0.nsp"]),
        Pair(
            "rostering",
            "linear",
            "",
            rosters.shift_scheduling,
            ["rostering/Instance[12].txt"],
            _PLAIN,
        ),
        Pair("darp", "sequence", "", passengers.dial_a_ride_on_arcs, _DIAL_A_RIDE),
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
        elif files := sorted(data_folder().glob(given)):
            sources += [Source(file.name, Source.open(file).text) for file in files]
        else:
            raise InputError(f"no file matches {given!r} in {data_folder()}: {fetch_hint(given)}")
    return sources


def measure(pair: Pair, source: Source, seed: int, limit: float) -> dict[str, Any]:
    """Both times run from the instance to a checked solution."""
    problem = get_problem(pair.problem)
    instance = problem.read(source)
    ours = solve_instance(
        problem, instance, pair.model, pair.backend, limit, seed, pair.options, pair.parameters
    )
    solver = SOLVERS[pair.backend](clock := Deadline(limit), seed, pair.parameters)
    solution = pair.direct(solver, instance)
    value = None if solution is None else problem.check(instance, solution)
    seconds, loss = clock.elapsed, 0.0
    if value and ours.objective is not None:
        loss = 100 * (ours.objective / value - 1) * (-1 if problem.sense == "max" else 1)
    elif (ours.solution is None) != (solution is None):
        loss = 100 if ours.solution is None else -100
    is_proved = ours.status in ("optimal", "infeasible")
    if (is_proved and loss > 0.02) or (solver.proved and loss < -0.02):  # past their rounding
        raise WrongAnswer(f"on {source.name} ours gives {ours.objective}, and the direct {value}")
    return {
        "problem": pair.problem, "model": pair.label, "backend": pair.backend,
        "instance": source.name, "seed": seed, "seconds": ours.seconds, "direct_seconds": seconds,
        "objective": ours.objective, "direct_objective": value, "loss_percent": loss,
    }  # fmt: skip


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options()
    for name in set(settings.backends) - SOLVERS.keys():
        raise OptionError(unknown_name("solver with direct models", name, SOLVERS))
    pairs = [pair for pair in PAIRS if pair.backend in (settings.backends or installed_backends())]
    seeds = range(settings.preset.pick(**SEEDS))
    work = [(p, s, seed) for p in pairs for s in _sources(p, settings.preset) for seed in seeds]
    rows = []
    with progress(len(work), "pairs of runs") as advance:
        for pair, source, seed in work:
            load_backend(pair.backend)
            rows.append(measure(pair, source, seed, settings.preset.pick(**LIMITS)))
            advance()
    save_table(runs := pd.DataFrame(rows), settings.out / "by_run")
    table = runs.groupby(["problem", "model", "backend"], sort=False, as_index=False).agg(
        instances=("instance", "nunique"), seconds=("seconds", geometric_mean),
        direct_seconds=("direct_seconds", geometric_mean), loss_percent=("loss_percent", "mean"),
    )  # fmt: skip
    table.insert(6, "ratio", table["seconds"] / table["direct_seconds"])
    save_table(table, settings.out / "translation_cost")
    print(markdown(table), settings.out / "translation_cost.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "translation_cost", __doc__)
