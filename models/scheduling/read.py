"""Job shops as in JSPLIB, and projects in Patterson's format."""

import graphlib
from contextlib import suppress
from typing import Literal

from cparena.models.files import InputError, Source, Tokens
from cparena.models.scheduling.instance import MAX_AMOUNT, MAX_TASKS, Instance, Task

_MAX_RESOURCES = 1000


def read(source: Source, *, format: Literal["auto", "jobshop", "rcp"] = "auto") -> Instance:
    """`auto` takes a `.rcp` file as a project, and any other only if it is no job shop."""
    is_named_rcp = source.name.lower().removesuffix(".gz").endswith(".rcp")
    if format == "rcp" or (format == "auto" and is_named_rcp):
        return _project(_tokens(source))
    try:
        return _job_shop(_tokens(source))
    except InputError:
        if format == "auto":
            with suppress(InputError):
                return _project(_tokens(source))
        raise


def _tokens(source: Source) -> Tokens:
    return Tokens(source, ((number, text.partition("#")[0]) for number, text in source.lines()))


def _job_shop(tokens: Tokens) -> Instance:
    jobs = tokens.integer("the number of jobs", 1, MAX_TASKS)
    machines = tokens.integer("the number of machines", 1)
    if jobs * machines > MAX_TASKS:
        raise tokens.error(f"jobs times machines is past the limit of {MAX_TASKS:,} tasks")
    tasks: list[Task] = []
    for job in range(jobs):
        for step in range(machines):
            machine = tokens.integer(f"a machine of job {job}", 0, machines - 1)
            duration = tokens.integer(f"a duration of job {job}", 0, MAX_AMOUNT)
            successors = [len(tasks) + 1] if step + 1 < machines else []
            tasks.append(Task(duration, {machine: 1}, successors, job))
    tokens.end(f"{jobs} jobs on {machines} machines")
    return Instance([1] * machines, tasks)


def _project(tokens: Tokens) -> Instance:
    count = tokens.integer("the number of tasks", 1, MAX_TASKS)
    resources = range(tokens.integer("the number of resources", 0, _MAX_RESOURCES))
    capacities = [tokens.integer("a capacity", 0, MAX_AMOUNT) for _ in resources]
    tasks, lines = [], []
    for number in range(1, count + 1):
        duration = tokens.integer(f"the duration of task {number}", 0, MAX_AMOUNT)
        lines.append(tokens.line)
        demands = [tokens.integer(f"a demand of task {number}", 0, MAX_AMOUNT) for _ in resources]
        successors = [
            tokens.integer(f"a successor of task {number}", 1, count) - 1
            for _ in range(tokens.integer(f"the number of successors of task {number}", 0, count))
        ]
        tasks.append(Task(duration, {r: d for r, d in enumerate(demands) if d}, successors))
    tokens.end(f"{count} tasks")
    try:
        graphlib.TopologicalSorter(dict(enumerate(task.successors for task in tasks))).prepare()
    except graphlib.CycleError as error:
        first = min(error.args[1])
        raise tokens.source.error(lines[first], f"task {first + 1} must follow itself") from None
    return Instance(capacities, tasks)
