"""Swaps, reversals and shifts of cars (Estellon, Gardi and Nouioua, 2008)."""

import math
from collections.abc import Iterator
from random import Random

from cparena.backends import Unsupported
from cparena.models.cars.instance import Instance
from cparena.models.cars.line import Line
from cparena.models.heuristics.schedule import Schedule, between
from cparena.models.problem import Budget, Solution

_TEMPERATURES = (0.06, 0.04)  # so cold that nearly only moves which are no worse are taken
_MOST_WORK = 5_000_000  # cars times the block lengths; past this, the checker alone takes seconds
_BATCH_WORK = 100_000_000


def local_search(
    budget: Budget, instance: Instance, *, iterations: int | None = None, debug: bool = False
) -> Iterator[Solution]:
    """Its solutions are those of `soft`. With `debug`, it recounts after each move."""
    size = instance.cars
    if (work := size * sum(min(block, size) for _, block in instance.ratios)) > _MOST_WORK:
        raise Unsupported(f"cars and block lengths multiply to {work:,}, past {_MOST_WORK:,}")
    classes = list(instance.demand)
    cars = [k for k, name in enumerate(classes) for _ in range(instance.demand[name])]
    Random(budget.seed).shuffle(cars)
    line = Line(instance.ratios, [instance.options[name] for name in classes], cars, budget.seed)
    enough = 50 * size**2 * (size if math.isfinite(budget.deadline.end) else min(size, 20))
    schedule = Schedule(line, budget, iterations, enough)

    def step(progress: float) -> None:
        batch = schedule.batch(1 if debug else _BATCH_WORK // work)
        line.run(batch, between(*_TEMPERATURES, progress))
        if debug and line.recount() != line.violations:
            raise AssertionError(f"it has {line.recount()} violations, not {line.violations}")

    budget.findings.bound = 0
    for _ in schedule.follow(step, lambda: not line.best_violations):
        yield {
            "sequence": [classes[k] for k in line.best_cars()],
            "violations": line.best_violations,
        }


def without_violations(solution: Solution) -> Solution | None:
    return None if solution["violations"] else {"sequence": solution["sequence"]}
