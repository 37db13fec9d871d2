"""The hard rules of a roster and its penalties, from the instance alone."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from cparena.models.files import JsonDocument
from cparena.models.problem import Solution, Violation
from cparena.models.rostering.instance import Employee, Instance


class Penalty(NamedTuple):
    cost: int
    words: str
    day: int | None = None
    employee: int | None = None
    shift: int | None = None
    surplus: int = 0  # of a cover: negative where it is short


def read_solution(document: JsonDocument) -> Solution:
    rows = document.fields(["roster"], None)["roster"].members()
    return {
        "roster": {
            name: [None if day.value is None else day.text() for day in row.items()]
            for name, row in rows.items()
        }
    }


def check(instance: Instance, solution: Solution) -> int:
    roster = solution["roster"]
    names = [employee.name for employee in instance.staff]
    for name in sorted(set(roster) ^ set(names)):
        raise Violation(f"{name!r} is in only one of the roster and the staff")
    for employee in instance.staff:
        for fault in _faults(instance, employee, roster[employee.name]):
            raise Violation(f"{employee.name} {fault}")
    return sum(penalty.cost for penalty in penalties(instance, solution))


def _faults(instance: Instance, employee: Employee, row: list[str | None]) -> Iterator[str]:
    kinds = {shift.name: shift for shift in instance.shifts}
    if len(row) != instance.days or not set(row) <= {*kinds, None}:
        yield f"needs {instance.days} entries, each a shift id or null"
    for day in sorted(employee.days_off):
        if row[day] is not None:
            yield f"works on day {day}, a day off"
    for day, (today, tomorrow) in enumerate(itertools.pairwise(row)):
        if today and any(instance.shifts[k].name == tomorrow for k in kinds[today].not_followed_by):
            yield f"has {tomorrow} on day {day + 1}, which may not follow {today}"
    for name, most in zip(kinds, employee.most_shifts, strict=True):
        if row.count(name) > most:
            yield f"has {row.count(name)} {name} shifts, and may have {most}"
    minutes = sum(kinds[name].minutes for name in row if name)
    if not employee.least_minutes <= minutes <= employee.most_minutes:
        yield f"works {minutes} minutes, not {employee.least_minutes} to {employee.most_minutes}"
    first = 0
    for works, run in itertools.groupby(row, lambda name: name is not None):
        length = len(list(run))
        shortest = employee.shortest_work if works else employee.shortest_rest
        if works and length > employee.longest_work:
            yield f"works {length} days in a row from day {first}, over {employee.longest_work}"
        if length < shortest and first > 0 and first + length < instance.days:
            verb = "works" if works else "rests"
            yield f"{verb} {length} days from day {first}, under {shortest}"
        first += length
    weekends = len({day // 7 for day, name in enumerate(row) if name and day % 7 >= 5})
    if weekends > employee.most_weekends:
        yield f"works {weekends} weekends, and may work {employee.most_weekends}"


def penalties(instance: Instance, solution: Solution) -> Iterator[Penalty]:
    rows = [solution["roster"][employee.name] for employee in instance.staff]
    present = Counter((day, name) for row in rows for day, name in enumerate(row))
    for cover in instance.cover:
        name = instance.shifts[cover.shift].name
        surplus = present[cover.day, name] - cover.needed
        if cost := surplus * (cover.over if surplus > 0 else -cover.under):
            words = (
                f"day {cover.day}, shift {name}: {present[cover.day, name]} of {cover.needed} staff"
            )
            yield Penalty(cost, words, cover.day, shift=cover.shift, surplus=surplus)
    unmet: Counter[int] = Counter()
    for request in instance.requests:
        name = instance.shifts[request.shift].name
        if (rows[request.employee][request.day] == name) != request.wanted:
            unmet[request.employee] += 1
            wish = "asked for" if request.wanted else "asked not to work"
            words = (
                f"day {request.day}: {instance.staff[request.employee].name} {wish} shift {name}"
            )
            yield Penalty(request.weight, words, request.day, request.employee)
    for who, count in sorted(unmet.items()) if instance.fairness else ():
        words = f"fairness: {instance.staff[who].name} has {count} unmet requests"
        yield Penalty(instance.fairness * count**2, words)


def explain(instance: Instance, solution: Solution) -> list[str]:
    return [f"{penalty.words} (costs {penalty.cost})" for penalty in penalties(instance, solution)]
