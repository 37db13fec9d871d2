"""A first roster. All hard rules concern one employee, so each row is a shortest path."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cparena.backends import Deadline
from cparena.models.rostering.instance import SATURDAY, Employee, Instance

MAX_CELLS = 60_000_000  # of one employee's tables
_SWEEP_CELLS = 100_000_000  # that improving sweeps may take together

Costs: TypeAlias = NDArray[np.float32]


def greedy_roster(instance: Instance, deadline: Deadline) -> list[list[int]] | None:
    """Each employee in turn takes their cheapest row, given the others. None if one finds none."""
    planners = [_Planner(instance, employee) for employee in instance.staff]
    if max(planner.cells for planner in planners) > MAX_CELLS:
        return None
    shape = instance.days, instance.off + 1
    lacking, under, over = (np.zeros(shape, np.float32) for _ in range(3))
    for c in instance.cover:
        lacking[c.day, c.shift], under[c.day, c.shift], over[c.day, c.shift] = (
            c.needed,
            c.under,
            c.over,
        )
    wishes = np.zeros((len(planners), *shape), np.float32)
    for r in instance.requests:
        wishes[r.employee, r.day, r.shift] += -r.weight if r.wanted else r.weight
    days, rows = np.arange(instance.days), [[instance.off] * instance.days for _ in planners]
    work = sum(max(planner.cells, 10_000 * math.prod(shape)) for planner in planners)
    for sweep in range(1 + min(_SWEEP_CELLS // work, 3)):
        for who, planner in enumerate(planners):
            lacking[days, rows[who]] += sweep > 0
            # Of two shifts that lack staff, the emptier comes first.
            costs = np.where(lacking > 0, -under * (1 + lacking / 64), over) + wishes[who]
            row = planner.plan(costs, deadline)
            if row is None and not sweep:
                return None
            rows[who] = row or rows[who]
            lacking[days, rows[who]] -= 1
    return rows


class _Planner:
    """A state is (kind of the last shift, run, weekends, minutes). The last kind is resting."""

    def __init__(self, instance: Instance, employee: Employee) -> None:
        self.instance, self.employee = instance, employee
        self.shifts = [
            k for k, most in enumerate(employee.most_shifts) if most and employee.longest_work
        ]
        self.bans = list(dict.fromkeys(instance.shifts[k].not_followed_by for k in self.shifts))
        self.unit = math.gcd(*(instance.shifts[k].minutes for k in self.shifts)) or 1
        self.longest = min(employee.longest_work, instance.days)
        self.rested = min(max(employee.shortest_rest, 1), instance.days) - 1
        self.counts_weekends = employee.most_weekends < len(instance.weekends)
        reach = instance.days * max(shift.minutes for shift in instance.shifts)
        self.shape = (
            len(self.bans) + 1,
            max(self.longest, self.rested + 1),
            employee.most_weekends + 1 if self.counts_weekends else 1,
            min(employee.most_minutes, reach) // self.unit + 1,
        )
        self.cells = instance.days * math.prod(self.shape)

    def plan(self, given: Costs, deadline: Deadline) -> list[int] | None:
        """A shift that is used too often is then allowed only on its best days."""
        costs = given.copy()
        costs[sorted(self.employee.days_off), :-1] = np.inf
        while (row := self._cheapest(costs, deadline)) is not None:
            excessive = [k for k in self.shifts if row.count(k) > self.employee.most_shifts[k]]
            if not excessive:
                return row
            for k in excessive:
                ranked = sorted(range(len(row)), key=lambda d: (row[d] != k, costs[d, k]))
                costs[ranked[self.employee.most_shifts[k] :], k] = np.inf
        return None

    def _cheapest(self, costs: Costs, deadline: Deadline) -> list[int] | None:
        tables = [np.full(self.shape, np.inf, np.float32)]
        tables[0][-1, self.rested, 0, 0] = 0
        for day in range(self.instance.days):
            deadline.check()
            tables.append(self._advance(tables[-1], day, costs[day]))
        last = tables.pop()
        last[..., : -(-self.employee.least_minutes // self.unit)] = np.inf
        if last.min() == np.inf:
            return None
        state, row = tuple(map(int, np.unravel_index(last.argmin(), self.shape))), []
        for day in reversed(range(self.instance.days)):
            steps = self._steps_into(state, day)
            shift, state = min(steps, key=lambda step: tables[day][step[1]] + costs[day, step[0]])
            row.append(shift)
        return row[::-1]

    def _may_stop(self, day: int) -> range:
        """The runs that may end before `day`. One that began on day 0 has no shortest length."""
        return range(max(min(self.employee.shortest_work, day) - 1, 0), self.longest)

    def _opens_weekend(self, day: int, run: int) -> bool:
        return self.counts_weekends and (day % 7 == SATURDAY or (day % 7 > SATURDAY and run == 0))

    def _advance(self, before: Costs, day: int, costs: Costs) -> Costs:
        after = np.full_like(before, np.inf)
        after[-1, 1 : self.rested + 1] = before[-1, : self.rested]
        stopping = before[:-1, self._may_stop(day).start : self.longest]
        after[-1, 0] = stopping.min((0, 1), initial=np.inf)
        np.minimum(after[-1, self.rested], before[-1, self.rested], out=after[-1, self.rested])
        sources: dict[tuple[int, ...], Costs] = {}
        for k in self.shifts:
            shift = self.instance.shifts[k]
            length = shift.minutes // self.unit
            if costs[k] == np.inf or length >= self.shape[3]:
                continue
            kinds = tuple(kind for kind, banned in enumerate(self.bans) if k not in banned)
            if kinds not in sources:
                going_on = before[list(kinds), : self.longest - 1].min(0, initial=np.inf)
                source = sources[kinds] = np.concatenate([before[-1, self.rested, None], going_on])
                opening = source[
                    : sum(self._opens_weekend(day, run) for run in range(self.longest))
                ]
                opening[:, 1:] = opening[:, :-1]
                opening[:, 0] = np.inf
            target = after[self.bans.index(shift.not_followed_by), : self.longest, :, length:]
            np.minimum(target, sources[kinds][..., : self.shape[3] - length] + costs[k], out=target)
        return after

    def _steps_into(self, state: tuple[int, ...], day: int) -> list[tuple[int, tuple[int, ...]]]:
        """Each (shift, earlier state) that leads to this state."""
        kind, run, weekends, minutes = state
        resting = len(self.bans)
        if kind == resting:
            earlier = [(k, r) for k in range(resting) for r in self._may_stop(day) if run == 0]
            earlier += [(resting, run - 1)] * (run > 0) + [(resting, run)] * (run == self.rested)
            return [(self.instance.off, (*pattern, weekends, minutes)) for pattern in earlier]
        steps: list[tuple[int, tuple[int, ...]]] = []
        for k in self.shifts:
            shift = self.instance.shifts[k]
            used = weekends - self._opens_weekend(day, run), minutes - shift.minutes // self.unit
            if shift.not_followed_by == self.bans[kind] and min(used) >= 0:
                earlier = [(j, run - 1) for j, banned in enumerate(self.bans) if k not in banned]
                steps += [(k, (*p, *used)) for p in (earlier if run else [(resting, self.rested)])]
        return steps
