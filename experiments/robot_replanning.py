"""Replanning after one change: its time, and its route against the repaired old one."""

import random
from dataclasses import replace
from time import monotonic

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.tables import markdown, save_table
from cparena.models import Source, solve_instance
from cparena.models.robot import PROBLEM, Instance, advance, change_waste, replan
from cparena.models.robot.generate import generate
from cparena.models.robot.replanning import carry_over


def changes(floor: Instance, route: list[int], rng: random.Random) -> dict[str, Instance]:
    step = rng.randrange(len(route) - 1)
    matrix = [list(row) for row in floor.matrix or ()]
    matrix[route[step]][route[step + 1]] *= 10
    return {
        "waste added": change_waste(floor, added=[(rng.uniform(0, 1000), rng.uniform(0, 1000))]),
        "waste removed": change_waste(floor, removed=[rng.choice(floor.waste)]),
        "a way blocked": replace(floor, matrix=tuple(map(tuple, matrix))),
        "added, under way": change_waste(advance(floor, route, 2), added=[(500, 500)]),
    }


def _plan(floor: Instance, **options: object) -> tuple[list[int], float]:
    outcome = solve_instance(PROBLEM, floor, "ruin-recreate", "native", None, 0, options)
    assert outcome.solution is not None and outcome.objective is not None
    return outcome.solution["route"], outcome.objective


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    waste, floors = settings.preset.pick(smoke=(10, 1), default=(100, 10), paper=(100, 100))
    rows = []
    for seed in range(floors):
        floor = PROBLEM.read(Source("floor", generate(seed, waste=waste, collectors=3)))
        route, _ = _plan(floor, iterations=5 * waste**2)
        for change, changed in changes(floor, route, random.Random(seed)).items():
            _, repaired = _plan(changed, start=carry_over(floor, route, changed), iterations=0)
            started = monotonic()
            length = replan(floor, route, changed).objective or 0
            rows.append(
                {
                    "change": change,
                    "ms": 1000 * (monotonic() - started),
                    "gain": 100 * (1 - length / repaired),
                }
            )
    table = (
        pd.DataFrame(rows)
        .groupby("change", sort=False, as_index=False)
        .agg(
            floors=("ms", "size"),
            slowest_ms=("ms", "max"),
            least_gain=("gain", "min"),
            mean_gain=("gain", "mean"),
        )
    )
    save_table(table, settings.out / "robot_replanning")
    print(markdown(table), settings.out / "robot_replanning.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "robot_replanning", __doc__)
