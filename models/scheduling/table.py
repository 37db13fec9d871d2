"""The tasks in the order of their starts."""

from cparena.models.problem import Solution, Table
from cparena.models.scheduling.flexible import FlexibleShop, with_machines
from cparena.models.scheduling.instance import Instance


def tabulate(instance: Instance | FlexibleShop, solution: Solution) -> Table:
    instance = with_machines(instance, solution)
    for number, start in sorted(enumerate(solution["starts"]), key=lambda own: own[1]):
        task = instance.tasks[number]
        row = {"start": start, "end": start + task.duration, "task": number}
        if task.job is None:
            yield row | {
                f"resource {k}": task.demands.get(k) for k in range(len(instance.capacities))
            }
        else:
            yield row | {"job": task.job, "machine": next(iter(task.demands), None)}
