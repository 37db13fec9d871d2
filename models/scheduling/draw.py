"""A Gantt chart, with a row for each machine of a job shop or each task of a project."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cparena.backends import Bar, draw_bars
from cparena.models.problem import Solution
from cparena.models.scheduling.instance import Instance

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(instance: Instance, solution: Solution | None, figure: Figure) -> None:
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
        rows = [(f"machine {r}", bars(list(own))) for r, own in enumerate(instance.users())]
    draw_bars(figure, rows)
