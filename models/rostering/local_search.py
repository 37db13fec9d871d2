"""Annealing from rows that are legal already, and the repair of an earlier roster."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cparena.backends import OptionError
from cparena.models.heuristics.schedule import Schedule
from cparena.models.problem import Budget, Solution
from cparena.models.rostering.instance import Instance
from cparena.models.rostering.planning import Planning
from cparena.models.rostering.tables import Earlier

BATCH = 4  # iterations
_MOST_SWEEPS = 10_000
_REPAIRING_SWEEPS = 60


def local_search(
    budget: Budget,
    instance: Instance,
    *,
    iterations: int | None = None,
    debug: bool = False,
    start: Mapping[str, Sequence[str | None]] | None = None,
    change_cost: int = 10,
    fixed_days: int = 0,
) -> Iterator[Solution]:
    """`start` is a roster to repair. Each assignment that differs from it costs `change_cost`
    in the search, though not in the objective, and its first `fixed_days` stay as they are.
    """
    if min(change_cost, fixed_days) < 0 or (fixed_days and not start):
        raise OptionError("change_cost and fixed_days are 0 or more, and need a roster to replan")
    earlier = Earlier(_numbered(instance, start), change_cost, fixed_days) if start else None
    planning = Planning(budget, instance, earlier, debug)
    budget.findings.ranks_solutions = earlier is not None
    if not planning.start():
        return
    sweeps = _REPAIRING_SWEEPS if earlier else enough_sweeps(instance, budget)
    schedule = Schedule(planning.annealer, budget, iterations, sweeps * planning.sweep)

    def step(progress: float) -> None:
        planning.anneal(schedule.batch(1 if debug else BATCH), progress)

    for _ in schedule.follow(step, lambda: not planning.annealer.best_cost or not planning.sweep):
        yield planning.best_solution()


def enough_sweeps(instance: Instance, budget: Budget) -> int:
    return min(100 + 2 * instance.size, _MOST_SWEEPS if math.isfinite(budget.deadline.end) else 500)


def carry_over(old: Instance, solution: Solution, new: Instance) -> Any:
    """Employees and shifts are matched by name, and days by number."""
    return solution["roster"]


def _numbered(
    instance: Instance, roster: Mapping[str, Sequence[str | None]]
) -> dict[int, list[int]]:
    """A shift that no longer exists becomes a day off."""
    if not isinstance(roster, Mapping) or not all(
        isinstance(r, list | tuple) for r in roster.values()
    ):
        raise OptionError("start takes a roster: a list of shifts for each employee's name")
    numbers: dict[str | None, int] = {shift.name: k for k, shift in enumerate(instance.shifts)}
    return {
        who: [numbers.get(name, instance.off) for name in roster[employee.name][: instance.days]]
        for who, employee in enumerate(instance.staff)
        if employee.name in roster
    }
