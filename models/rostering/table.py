"""The roster with a row for each employee and a column for each day."""

from cparena.models.problem import Solution, Table
from cparena.models.rostering.instance import Instance

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def tabulate(instance: Instance, solution: Solution) -> Table:
    """Days count from 0, as in the file and in the penalties. A day off is blank."""
    days = [f"day {day} {_WEEKDAYS[day % 7]}" for day in range(instance.days)]
    for employee in instance.staff:
        shifts = solution["roster"][employee.name]
        yield {"employee": employee.name, **dict(zip(days, shifts, strict=True))}
