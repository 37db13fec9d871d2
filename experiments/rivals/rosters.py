"""Nurses and shift scheduling, written directly for a solver."""

import itertools
from collections import defaultdict
from typing import Any

from cparena.backends.constraints import decision_diagram
from cparena.experiments.rivals.solvers import CpSat, Pulp, Solver
from cparena.models import Solution, nurses, rostering
from cparena.models.nurses import rules
from cparena.models.nurses.aggregate import Past, moves, split
from cparena.models.nurses.instance import OFF, SHIFTS


def nurses_by_row(solver: CpSat, instance: nurses.Instance) -> Solution | None:
    """`slidec`: an automaton on each nurse's last five days, and rows in order."""
    model, days = solver.model, range(len(instance.cover))
    pasts: list[tuple[int, ...]] = [()]
    numbers, steps = {pasts[0]: 0}, []
    for past in pasts:
        for window in ((*past, shift) for shift in SHIFTS):
            is_legal = len(window) < 3 or rules.rules_5_and_6(*window[-3:])
            if is_legal and (len(window) < 6 or rules.has_day_off(*window)):
                if window[-5:] not in numbers:
                    numbers[window[-5:]] = len(pasts)
                    pasts.append(window[-5:])
                steps.append((numbers[past], window[-1], numbers[window[-5:]]))
    rows = [[solver.integer(0, OFF) for _ in days] for _ in range(instance.nurses)]
    on = [[[solver.flag() for _ in SHIFTS] for _ in days] for _ in rows]
    for row, flags in zip(rows, on, strict=True):
        model.add_automaton(row, 0, list(numbers.values()), steps)
        for shift, own in zip(row, flags, strict=True):
            model.add_map_domain(shift, own)
        for week in (flags[first : first + rules.WEEK] for first in days[:: rules.WEEK]):
            model.add(sum(day[OFF] for day in week) >= len(week) - rules.MOST_WORKDAYS)
            for kind, most in rules.MOST_A_WEEK.items():
                model.add(sum(day[kind] for day in week) <= most)
    for day, kind in itertools.product(days, SHIFTS):
        model.add(sum(flags[day][kind] for flags in on) >= instance.cover[day][kind])
    for upper, lower in itertools.pairwise(rows):
        tied = [True, *(solver.flag() for _ in days)]
        for day in days:
            model.add(lower[day] <= upper[day]).only_enforce_if(tied[day])
            model.add(lower[day] < upper[day]).only_enforce_if(tied[day], ~tied[day + 1])
    return {"roster": [list(map(solver.value, row)) for row in rows]} if solver.solve() else None


def nurses_by_shift(solver: Pulp, instance: nurses.Instance) -> Solution | None:
    """The rules as short rows on a 0/1 variable for each nurse, day and shift."""
    days, total = range(len(instance.cover)), solver.total
    on = [[[solver.flag() for _ in SHIFTS] for _ in days] for _ in range(instance.nurses)]
    for row in on:
        for flags in row:
            solver.add(total(flags) == 1)
        for week in (row[first : first + rules.WEEK] for first in days[:: rules.WEEK]):
            solver.add(total([day[OFF] for day in week]) >= len(week) - rules.MOST_WORKDAYS)
            for kind, most in rules.MOST_A_WEEK.items():
                solver.add(total([day[kind] for day in week]) <= most)
        for first in days[: -rules.MOST_WORKDAYS]:
            run = row[first : first + rules.MOST_WORKDAYS + 1]
            solver.add(total([day[OFF] for day in run]) >= 1)
        for today, tomorrow in itertools.pairwise(row):
            for kind in range(1, OFF):
                solver.add(total([*today[kind:OFF], *tomorrow[:kind]]) <= 1)
        for before, today, after in zip(row, row[1:], row[2:], strict=False):
            for kind in SHIFTS:
                solver.add(today[kind] <= before[kind] + after[kind])
    for day, kind in itertools.product(days, SHIFTS):
        solver.add(total([row[day][kind] for row in on]) >= instance.cover[day][kind])
    if not solver.solve():
        return None
    return {"roster": [[list(map(solver.value, day)).index(1) for day in row] for row in on]}


def nurses_as_flow(solver: Solver, instance: nurses.Instance) -> Solution | None:
    """`aggregate`: all nurses as one integer flow through the graph of the rules."""
    week_ends = [day % rules.WEEK == rules.WEEK - 1 for day in range(len(instance.cover))]
    layers = decision_diagram(Past(), week_ends, moves)
    flows = [{arc: solver.integer(0, instance.nurses) for arc in layer} for layer in layers]
    solver.add(solver.total(list(flows[0].values())) == instance.nurses)
    for today, tomorrow in itertools.pairwise(flows):
        balance: dict[int, list[Any]] = defaultdict(list)
        for end, flow, sign in ((2, today, 1), (0, tomorrow, -1)):
            for arc, x in flow.items():
                balance[arc[end]].append(sign * x)
        for terms in balance.values():
            solver.add(solver.total(terms) == 0)
    for flow, needs in zip(flows, instance.cover, strict=True):
        for kind, needed in enumerate(needs):
            solver.add(solver.total([x for arc, x in flow.items() if arc[1] == kind]) >= needed)
    if not solver.solve():
        return None
    counts = [{arc: solver.value(x) for arc, x in flow.items()} for flow in flows]
    return split(instance.nurses, counts)


def shift_scheduling(solver: Solver, instance: rostering.Instance) -> Solution | None:
    """`linear`: the 0/1 model of Curtois and Qu (2014)."""
    days, kinds = range(instance.days), range(len(instance.shifts))
    x = [[[solver.flag() for _ in kinds] for _ in days] for _ in instance.staff]
    for employee, row in zip(instance.staff, x, strict=True):
        works = [solver.flag() for _ in days]
        for day in days:
            solver.add(solver.total(row[day]) == works[day])
        for day in employee.days_off:
            solver.add(works[day] == 0)
        for k, shift in enumerate(instance.shifts):
            solver.add(solver.total([day[k] for day in row]) <= employee.most_shifts[k])
            for today, tomorrow in itertools.pairwise(row) if shift.not_followed_by else ():
                solver.add(
                    solver.total([today[k], *(tomorrow[j] for j in shift.not_followed_by)]) <= 1
                )
        minutes = solver.total([instance.shifts[k].minutes * day[k] for day in row for k in kinds])
        solver.add(minutes >= employee.least_minutes)
        solver.add(minutes <= employee.most_minutes)
        for day in days:
            if len(run := works[day : day + employee.longest_work + 1]) > employee.longest_work:
                solver.add(solver.total(run) <= employee.longest_work)
            for later in works[day + 1 : day + employee.shortest_work] if day else ():
                solver.add(works[day] - works[day - 1] <= later)
            for later in works[day + 1 : day + employee.shortest_rest] if day else ():
                solver.add(works[day - 1] - works[day] + later <= 1)
        weekends = [solver.flag() for _ in instance.weekends]
        for worked, weekend in zip(weekends, instance.weekends, strict=True):
            for day in weekend:
                solver.add(works[day] <= worked)
        solver.add(solver.total(weekends) <= employee.most_weekends)
    costs = [
        r.weight * (1 - flag if r.wanted else flag)
        for r in instance.requests
        for flag in [x[r.employee][r.day][r.shift]]
    ]
    for cover in instance.cover:
        under, over = solver.amount(0, cover.needed), solver.amount(0, len(x))
        present = solver.total([row[cover.day][cover.shift] for row in x])
        solver.add(present + under - over == cover.needed)
        costs += [cover.under * under, cover.over * over]
    solver.minimize(solver.total(costs))
    if not solver.solve():
        return None

    def taken(day: list[Any]) -> str | None:
        return next((instance.shifts[k].name for k in kinds if solver.value(day[k])), None)

    return {
        "roster": {e.name: list(map(taken, row)) for e, row in zip(instance.staff, x, strict=True)}
    }
