"""Job shops as in JSPLIB or, if flexible, Brandimarte (1993). Projects in Patterson's format."""

import graphlib
from collections.abc import Callable
from typing import Literal

from cparena.models.files import InputError, Source, Tokens
from cparena.models.scheduling.flexible import FlexibleShop
from cparena.models.scheduling.instance import MAX_AMOUNT, MAX_TASKS, Instance, Task

_MAX_RESOURCES = 1000


def read(
    source: Source, *, format: Literal["auto", "jobshop", "rcp", "fjs"] = "auto"
) -> Instance | FlexibleShop:
    """`auto` goes by the suffix `.rcp` or `.fjs`, and else takes the first format that fits."""
    suffix = source.name.lower().removesuffix(".gz").rpartition(".")[2]
    chosen = suffix if format == "auto" and suffix in ("rcp", "fjs") else format
    readers: dict[str, Callable[[Tokens], Instance | FlexibleShop]]
    readers = {"jobshop": _job_shop, "rcp": _project, "fjs": _flexible_shop}
    if chosen != "auto":
        return readers[chosen](_tokens(source))
    errors = {}
    for name in ("fjs", "jobshop", "rcp") if _has_average(source) else readers:
        try:
            return readers[name](tokens := _tokens(source))
        except InputError as error:
            errors[name] = tokens.line, error
    del errors["rcp"]  # its numbers fit almost any file for a while
    raise max(errors.values(), key=lambda own: own[0])[1]


def _has_average(source: Source) -> bool:
    """A flexible shop's first line may end in the mean number of machines for a task."""
    lines = (text.partition("#")[0].split() for _, text in source.lines())
    return len(next(filter(None, lines), ())) == 3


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


def _flexible_shop(tokens: Tokens) -> FlexibleShop:
    """Machines count from 1, or from 0 in a file that has a machine 0."""
    count = tokens.integer("the number of jobs", 1, MAX_TASKS)
    machines = tokens.integer("the number of machines", 1, MAX_TASKS)
    if _has_average(tokens.source):
        tokens.word("the mean number of machines for a task")
    jobs, used, room = list[list[dict[int, int]]](), set[int](), MAX_TASKS
    for job in range(count):
        jobs.append([])
        for _ in range(tokens.integer(f"the number of tasks of job {job}", 1, MAX_TASKS)):
            durations: dict[int, int] = {}
            for _ in range(tokens.integer(f"a number of machines in job {job}", 1, machines)):
                machine = tokens.integer(f"a machine of job {job}", 0, machines)
                used.add(machine)
                if machine in durations:
                    raise tokens.error(f"a task of job {job} has machine {machine} twice")
                if {0, machines} <= used:
                    raise tokens.error(f"{machines} machines cannot be numbered 0 to {machines}")
                if (room := room - 1) < 0:
                    raise tokens.error(f"the tasks have over {MAX_TASKS:,} machines in all")
                durations[machine] = tokens.integer(f"a duration of job {job}", 0, MAX_AMOUNT)
            jobs[-1].append(durations)
    tokens.end(f"{count} jobs")
    first = int(0 not in used)
    return FlexibleShop(range(first, first + machines), jobs)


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
