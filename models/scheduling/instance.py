"""A project. A job shop is one whose resources are machines, with a capacity of 1."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import NamedTuple

from cparena.backends import OptionError

MAX_TASKS = 100_000
MAX_AMOUNT = 10**9  # of a duration, a demand or a capacity


class Task(NamedTuple):
    """Its successors, by number, start only after it has ended."""

    duration: int
    demands: Mapping[int, int]  # by resource, and none of them 0
    successors: Sequence[int]
    job: int | None = None


class Instance(NamedTuple):
    """Tasks and the capacities of their resources. A machine is a resource of capacity 1."""

    capacities: Sequence[int]
    tasks: Sequence[Task]

    @property
    def horizon(self) -> int:
        """One task after the other takes this long."""
        return sum(task.duration for task in self.tasks)

    def users(self) -> list[dict[int, int]]:
        """For each resource, the demand of each task that needs it."""
        found: list[dict[int, int]] = [{} for _ in self.capacities]
        for number, task in enumerate(self.tasks):
            for resource, demand in task.demands.items():
                found[resource][number] = demand
        return found


def generate(seed: int, *, jobs: int = 6, machines: int = 6, longest: int = 99) -> str:
    """A job shop as Taillard (1993) draws them: each job visits every machine, in random order."""
    if min(jobs, machines, longest) < 1 or jobs * machines > MAX_TASKS or longest > MAX_AMOUNT:
        raise OptionError(
            f"it takes 1 to {MAX_TASKS:,} tasks, which last 1 to {MAX_AMOUNT:,} at the longest"
        )
    rng, lines = Random(seed), [f"{jobs} {machines}"]
    for _ in range(jobs):
        order = rng.sample(range(machines), machines)
        lines.append("  ".join(f"{machine} {rng.randint(1, longest)}" for machine in order))
    return "\n".join(lines) + "\n"
