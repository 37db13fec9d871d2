"""A Gantt chart, with a row for each machine of a job shop or each task of a project."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cparena.backends import Bar, draw_bars
from cparena.models.problem import Solution
from cparena.models.scheduling.flexible import FlexibleShop, with_machines
from cparena.models.scheduling.instance import Instance

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(instance: Instance | FlexibleShop, solution: Solution | None, figure: Figure) -> None:
    instance = with_machines(instance, solution or {"machines": _any_machines(instance)})
    tasks = instance.tasks

    def bars(numbers: list[int]) -> list[Bar]:
        if solution is None:
            return []
        starts = solution["starts"]
        labels = [str(k if tasks[k].job is None else tasks[k].job) for k in numbers]
        return [
            Bar(starts[k], starts[k] + tasks[k].duration, label)
            for k, label in zip(numbers, labels, strict=True)
        ]

    if tasks[0].job is None:
        rows = [(f"task {k}", bars([k])) for k in range(len(tasks))]
    else:
        machines = enumerate(instance.users())
        rows = [(f"machine {r}", bars(list(own))) for r, own in machines if instance.capacities[r]]
    draw_bars(figure, rows)


def _any_machines(instance: Instance | FlexibleShop) -> list[int]:
    return list(map(min, instance.tasks)) if isinstance(instance, FlexibleShop) else []
