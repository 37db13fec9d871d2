"""Two models, which differ in how they state the cover and the work patterns."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal, NamedTuple

from cparena.backends import IntVar, Model, total
from cparena.backends.constraints import Dfa, Regular, SoftCardinality, ValueEncoding
from cparena.models.problem import Decoding
from cparena.models.rostering.assignment import Ward
from cparena.models.rostering.instance import SATURDAY, Cover, Employee, Instance

_MOST_COUNTED_WEEKENDS = 3  # past this, counting them in the automaton costs more than it prunes


def soft(
    m: Model,
    instance: Instance,
    *,
    encoding: Literal["auto", "flow", "decomposition"] = "auto",
    lns: bool | None = None,
    start: bool = True,
) -> Decoding:
    """A weighted SoftCardinality for each day's cover, and an automaton for each employee."""
    ward = Ward(m, instance, start)
    x = [[m.int_var(day) for day in row] for row in ward.on]
    for who, (employee, row) in enumerate(zip(instance.staff, ward.on, strict=True)):
        for shift, day in zip(x[who], row, strict=True):
            m.add(ValueEncoding(shift, day.values()))
        counted = employee.most_weekends <= _MOST_COUNTED_WEEKENDS
        patterns = _patterns(
            employee.longest_work, employee.shortest_work, employee.shortest_rest,
            employee.most_weekends if counted else None,
        )  # fmt: skip
        m.add(Regular([day[instance.off] for day in row], patterns))
        if not counted:
            ward.limit_weekends(employee, row)
        if ward.first:
            ward.start.values |= zip(x[who], ward.first[who], strict=True)
    by_day: list[list[Cover]] = [[] for _ in range(instance.days)]
    for cover in instance.cover:
        by_day[cover.day].append(cover)
    for shifts, covers in zip(zip(*x, strict=True), by_day, strict=True):
        worst = sum(c.under * c.needed for c in covers) + len(x) * max(
            (c.over for c in covers), default=0
        )
        z = m.int_var(range(worst + 1))
        constraint = SoftCardinality(
            shifts, {c.shift: (c.needed, c.needed) for c in covers}, z, "val",
            shortage={c.shift: c.under for c in covers}, excess={c.shift: c.over for c in covers},
            encoding=encoding,
        )  # fmt: skip
        m.add(constraint)
        ward.costs.append(z)
        if ward.first:
            ward.start.values[z] = constraint.violation(ward.start) or 0
    return ward.finish([[[shift] for shift in row] for row in x], lns)


class _Past(NamedTuple):
    resting: int
    run: int
    from_start: bool  # a run that touches the start has no shortest length
    weekday: int
    weekends: int


@lru_cache(maxsize=64)
def _patterns(longest: int, shortest_work: int, shortest_rest: int, weekends: int | None) -> Dfa:
    """Over 1 for a day off and 0 for work. Every state accepts, as the last run may be short."""
    start = _Past(1, 0, True, 0, 0)
    states, moves = [start], []
    known = {start}
    for past in states:
        for resting in (0, 1):
            goes_on = resting == past.resting or not past.run
            shortest = shortest_rest if past.resting else shortest_work
            run = past.run + 1 if goes_on else 1
            opens = past.weekday == SATURDAY or (past.weekday > SATURDAY and past.resting)
            worked = past.weekends + (opens and not resting)
            if (goes_on or past.from_start or past.run >= shortest) and (
                resting or (run <= longest and worked <= (weekends or 0))
            ):
                following = _Past(
                    resting, min(run, max(shortest_rest, 1)) if resting else run,
                    past.from_start and goes_on,
                    0 if weekends is None else (past.weekday + 1) % 7, worked,
                )  # fmt: skip
                moves.append((past, resting, following))
                if following not in known:
                    known.add(following)
                    states.append(following)
    return Dfa(start, states, moves)


def linear(
    m: Model, instance: Instance, *, lns: bool | None = None, start: bool = True
) -> Decoding:
    """The 0/1 model of Curtois and Qu (2014)."""
    ward = Ward(m, instance, start)
    for employee, row in zip(instance.staff, ward.on, strict=True):
        keep_patterns(ward, employee, row)
    for cover in instance.cover:
        days = (row[cover.day] for row in ward.on)
        present = total(day[cover.shift] for day in days if cover.shift in day)
        ward.costs.append(cover.under * ward.at_least(cover.needed, cover.needed - present))
        ward.costs.append(cover.over * ward.at_least(len(ward.on), present - cover.needed))
    return ward.finish([[list(day.values()) for day in row] for row in ward.on], lns)


def keep_patterns(ward: Ward, employee: Employee, row: list[dict[int, IntVar]]) -> None:
    for day in row:
        ward.m.add(total(day.values()) == 1)
    _limit_runs(ward.m, employee, [day[ward.instance.off] for day in row])
    ward.limit_weekends(employee, row)


def _limit_runs(m: Model, employee: Employee, off: list[IntVar]) -> None:
    for first in range(len(off) - employee.longest_work):
        m.add(total(off[first : first + employee.longest_work + 1]) >= 1)
    # A run that starts after day 0 goes on for its shortest length, or to the end.
    for first in range(1, len(off)):
        for later in off[first + 1 : first + employee.shortest_rest]:
            m.add(off[first] - off[first - 1] <= later)
        for later in off[first + 1 : first + employee.shortest_work]:
            m.add(off[first - 1] - off[first] <= 1 - later)
