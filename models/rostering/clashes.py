"""One employee's rules on an exact solver: a legal row, or the rules that clash."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cparena.backends import Deadline, Model, Status, TimeUp, solve, total
from cparena.models.rostering.assignment import Ward
from cparena.models.rostering.formulations import keep_patterns
from cparena.models.rostering.instance import Employee, Instance


class _Case(NamedTuple):
    ward: Instance  # of one employee
    held: Sequence[int]  # the shifts of the first days


def _row(case: _Case, deadline: Deadline) -> list[int] | None:
    """None if there is none."""
    ward = Ward(m := Model(deadline), case.ward, start=False)
    [row] = ward.on
    keep_patterns(ward, case.ward.staff[0], row)
    for day, shift in zip(row, case.held, strict=False):
        m.add(total([day.get(shift, 0)]) == 1)
    result = solve(m, "highs")
    if result.solution is not None:
        return [next(shift for shift, x in day.items() if result[x]) for day in row]
    if result.status != Status.INFEASIBLE:
        raise TimeUp
    return None


def _waivers(
    instance: Instance, e: Employee, held: Sequence[int]
) -> dict[str, Callable[[_Case], _Case]]:
    """Each rule in words, with a way to drop it."""

    def contract(**changes: Any) -> Callable[[_Case], _Case]:
        return lambda case: case._replace(
            ward=replace(case.ward, staff=(replace(case.ward.staff[0], **changes),))
        )

    days, longest = instance.days, max(shift.minutes for shift in instance.shifts)
    days_off = ", ".join(map(str, sorted(e.days_off)))
    free = tuple(replace(shift, not_followed_by=frozenset()) for shift in instance.shifts)
    limits = ", ".join(
        f"{n} {s.name}" for s, n in zip(instance.shifts, e.most_shifts, strict=True) if n < days
    )
    return {
        "the shifts that may not follow each other": lambda case: case._replace(
            ward=replace(case.ward, shifts=free)
        ),
        f"at least {e.shortest_work} shifts in a row": contract(shortest_work=0),
        f"at least {e.shortest_rest} days off in a row": contract(shortest_rest=0),
        f"at most {e.most_weekends} weekends": contract(most_weekends=days),
        f"at most {e.longest_work} shifts in a row": contract(longest_work=days),
        f"at most these shifts: {limits}": contract(most_shifts=(days,) * len(free)),
        f"at most {e.most_minutes} minutes": contract(most_minutes=days * longest),
        f"at least {e.least_minutes} minutes": contract(least_minutes=0),
        f"the {len(held)} days that are held fixed": lambda case: case._replace(held=()),
        f"off on the days {days_off}": contract(days_off=frozenset()),
    }


def row_or_clash(
    instance: Instance, who: int, held: Sequence[int], deadline: Deadline
) -> list[int] | str:
    """A legal row, or in words some rules that no row keeps. If time allows, none is spare."""
    employee = instance.staff[who]
    case = _Case(replace(instance, staff=(employee,), requests=(), cover=()), held)
    if (row := _row(case, deadline)) is not None:
        return row
    clashing = []
    for words, waive in _waivers(instance, employee, held).items():
        try:
            is_spare = _row(waive(case), deadline) is None
        except TimeUp:
            is_spare = False
        case = waive(case) if is_spare else case
        clashing += [words] * (not is_spare)
    return f"no row is legal for {employee.name}. These rules clash: {'; '.join(clashing)}"
