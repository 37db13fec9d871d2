"""The roster with a row for each nurse and a column for each day."""

from cparena.models.nurses.instance import Instance
from cparena.models.problem import Solution, Table

_SHIFTS = ("day", "evening", "night", None)


def tabulate(instance: Instance, solution: Solution) -> Table:
    for nurse, shifts in enumerate(solution["roster"]):
        yield {"nurse": nurse, **{f"day {day}": _SHIFTS[own] for day, own in enumerate(shifts)}}
