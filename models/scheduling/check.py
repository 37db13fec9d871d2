"""The rules of a schedule, tested on the instance alone."""

from collections import Counter

from cparena.models.files import JsonDocument
from cparena.models.problem import Solution, Violation
from cparena.models.scheduling.flexible import FlexibleShop, with_machines
from cparena.models.scheduling.instance import Instance


def read_solution(document: JsonDocument) -> Solution:
    fields = document.fields(["starts"], None)
    keys = [key for key in ("starts", "machines") if key in fields]
    return {key: [entry.integer() for entry in fields[key].items()] for key in keys}


def check(instance: Instance | FlexibleShop, solution: Solution) -> int:
    """The makespan. Tasks count from 0, in the order of the file."""
    instance = with_machines(instance, solution)
    starts, tasks = solution["starts"], instance.tasks
    if len(starts) != len(tasks) or min(starts) < 0:
        raise Violation(f"it needs {len(tasks)} starts, none of them below 0")
    ends = [start + task.duration for start, task in zip(starts, tasks, strict=True)]
    changes = Counter[tuple[int, int]]()
    for number, task in enumerate(tasks):
        for later in task.successors:
            if starts[later] < ends[number]:
                raise Violation(f"task {later} starts before task {number} has ended")
        for resource, demand in task.demands.items():
            changes[starts[number], resource] += demand
            changes[ends[number], resource] -= demand
    free = list(instance.capacities)
    for (time, resource), change in sorted(changes.items()):
        free[resource] -= change
        if free[resource] < 0:
            raise Violation(f"at time {time}, resource {resource} lacks {-free[resource]} units")
    return int(max(ends))
