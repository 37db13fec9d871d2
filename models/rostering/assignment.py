"""What both formulations share: who works which shift, the contracts, requests and search."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable
from random import Random

from cparena.backends import Assignment, Expression, IntVar, Model, Phase, total
from cparena.models.problem import Decoding, Solution
from cparena.models.rostering.greedy import greedy_roster
from cparena.models.rostering.instance import Employee, Instance

LNS_FROM = 2000  # in `Instance.size`; smaller wards are solved to a proof sooner without


class Ward:
    """`on[e][d]` has a 0/1 variable for each shift that is possible there, and one for `off`."""

    def __init__(self, m: Model, instance: Instance, start: bool) -> None:
        self.m, self.instance = m, instance
        self.first = greedy_roster(instance, m.deadline) if start else None
        self.start = Assignment({})
        self.costs: list[Expression] = []
        self.on = [
            [self._flags(who, day) for day in range(instance.days)]
            for who in range(len(instance.staff))
        ]
        for employee, row in zip(instance.staff, self.on, strict=True):
            self._keep_contract(employee, row)
        self._weigh_requests()

    def _flags(self, who: int, day: int) -> dict[int, IntVar]:
        employee = self.instance.staff[who]
        shifts = [k for k, most in enumerate(employee.most_shifts) if most]
        possible = [*(() if day in employee.days_off else shifts), self.instance.off]
        flags = {k: self.m.bool_var() for k in possible}
        if self.first:
            self.start.values |= {flag: int(k == self.first[who][day]) for k, flag in flags.items()}
        return flags

    def at_least(self, most: int, *floors: Expression) -> IntVar:
        """A variable from 0 to `most` that is no less than any of the expressions."""
        x = self.m.int_var(range(most + 1))
        for floor in floors:
            self.m.add(x >= floor)
        if self.first:
            self.start.values[x] = max(0, *(self.start[floor] for floor in floors))
        return x

    def _keep_contract(self, employee: Employee, row: list[dict[int, IntVar]]) -> None:
        m, shifts, off = self.m, self.instance.shifts, self.instance.off
        for k, most in enumerate(employee.most_shifts):
            m.add(total(day[k] for day in row if k in day) <= most)
        if len(lengths := {shifts[k].minutes for day in row for k in day if k != off}) == 1:
            minutes = lengths.pop() * total(~day[off] for day in row)
        else:
            minutes = total(
                shifts[k].minutes * x for day in row for k, x in day.items() if k != off
            )
        m.add(minutes >= employee.least_minutes)
        m.add(minutes <= employee.most_minutes)
        bans = [banned for banned in dict.fromkeys(s.not_followed_by for s in shifts) if banned]
        for banned in bans:
            leaders = [k for k, shift in enumerate(shifts) if shift.not_followed_by >= banned]
            for today, tomorrow in itertools.pairwise(row):
                first, second = _among(today, leaders), _among(tomorrow, sorted(banned))
                if first and second:
                    m.add(total(first + second) <= 1)

    def limit_weekends(self, employee: Employee, row: list[dict[int, IntVar]]) -> None:
        off, weekends = self.instance.off, self.instance.weekends
        worked = [self.at_least(1, *(~row[day][off] for day in days)) for days in weekends]
        self.m.add(total(worked) <= employee.most_weekends)

    def _weigh_requests(self) -> None:
        unmet: dict[int, list[Expression]] = defaultdict(list)
        for request in self.instance.requests:
            works = total(_among(self.on[request.employee][request.day], [request.shift]))
            unmet[request.employee].append(1 - works if request.wanted else works)
            self.costs.append(request.weight * unmet[request.employee][-1])
        for own in unmet.values() if self.instance.fairness else ():
            count = total(own)
            chords = ((2 * k + 1) * count - k * (k + 1) for k in range(len(own)))
            self.costs.append(self.instance.fairness * self.at_least(len(own) ** 2, *chords))

    def finish(self, cells: list[list[list[IntVar]]], lns: bool | None) -> Decoding:
        """`cells[e][d]` are the variables that decide that day."""
        m, instance = self.m, self.instance
        m.minimize(total(self.costs))
        m.start_from(self.start.values)
        m.search(Phase([x for row in cells for cell in row for x in cell], "dom/wdeg", "random"))

        def block(staff_share: float, day_share: float, rng: Random) -> list[IntVar]:
            rows = rng.sample(cells, max(round(staff_share * len(cells)), 1))
            length = max(round(day_share * instance.days), 1)
            first = min(
                max(rng.randint(-length // 2, instance.days - length // 2), 0),
                instance.days - length,
            )
            return [x for row in rows for cell in row[first : first + length] for x in cell]

        if instance.size >= LNS_FROM if lns is None else lns:
            m.search_neighbourhoods(
                [x for row in cells for cell in row for x in cell],
                {
                    "employees": lambda _, share, rng: block(share, 1, rng),
                    "days": lambda _, share, rng: block(1, share, rng),
                    "block": lambda _, share, rng: block(share**0.5, share**0.5, rng),
                },
            )
        return Decoding(self._decode, pessimistic=True)

    def _decode(self, value: Assignment) -> Solution:
        names = [*(shift.name for shift in self.instance.shifts), None]
        return {
            "roster": {
                employee.name: [next(names[k] for k, x in day.items() if value[x]) for day in row]
                for employee, row in zip(self.instance.staff, self.on, strict=True)
            }
        }


def _among(day: dict[int, IntVar], shifts: Iterable[int]) -> list[IntVar]:
    return [day[k] for k in shifts if k in day]
