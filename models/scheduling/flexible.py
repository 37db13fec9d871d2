"""A flexible job shop: each task is done on one of several machines, each at its own speed."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cparena.models.problem import Solution, Violation
from cparena.models.scheduling.instance import Instance, Task


class FlexibleShop(NamedTuple):
    """A job is its tasks in order. A task has its duration on each machine that can do it."""

    machines: range  # as the file numbers them
    jobs: Sequence[Sequence[Mapping[int, int]]]

    @property
    def tasks(self) -> list[Mapping[int, int]]:
        return [durations for job in self.jobs for durations in job]


def with_machines(instance: Instance | FlexibleShop, solution: Solution) -> Instance:
    """The job shop that is left once the solution has chosen the machines."""
    if isinstance(instance, Instance):
        return instance
    chosen, tasks = solution.get("machines", ()), list[Task]()
    if len(chosen) != len(instance.tasks):
        raise Violation(f"it needs {len(instance.tasks)} machines, one for each task")
    for number, job in enumerate(instance.jobs):
        for step, durations in enumerate(job, 1):
            if (machine := chosen[len(tasks)]) not in durations:
                raise Violation(f"machine {machine} cannot do task {len(tasks)}")
            successors = [len(tasks) + 1] * (step < len(job))
            tasks.append(Task(durations[machine], {machine: 1}, successors, number))
    return Instance([int(k in instance.machines) for k in range(instance.machines.stop)], tasks)
