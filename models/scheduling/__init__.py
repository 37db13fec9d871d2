"""Job shops and projects: tasks with precedences and shared resources, to be finished early."""

from cparena.models.problem import Problem
from cparena.models.scheduling.check import check, read_solution
from cparena.models.scheduling.draw import draw
from cparena.models.scheduling.flexible import FlexibleShop
from cparena.models.scheduling.formulations import intervals
from cparena.models.scheduling.instance import Instance, Task, generate
from cparena.models.scheduling.read import read
from cparena.models.scheduling.table import tabulate

__all__ = ["PROBLEM", "FlexibleShop", "Instance", "Task"]

PROBLEM = Problem(
    name="scheduling",
    summary="a job shop, a flexible one or a project, in the least time",
    read=read,
    check=check,
    formulations={"intervals": intervals},
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    tabulate=tabulate,
    features=lambda instance: {"tasks": len(instance.tasks)},
    recommend=lambda _: [("intervals", "cpsat")],
)
