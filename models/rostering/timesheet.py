"""A roster in flat arrays, with its cost and each employee's totals kept up to date."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.models.rostering.tables import Tables

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE

    # A contract, and then the totals of its employee.
    MOST_MINUTES, LEAST_MINUTES, LONGEST_WORK, SHORTEST_WORK, SHORTEST_REST = range(5)
    MOST_WEEKENDS, MINUTES, WEEKENDS, UNMET, STAFF_SIZE = range(5, 10)
    # A cell is a shift on a day.
    SURPLUS, UNDER, OVER, CELL_SIZE = range(4)


class Timesheet:
    """The shift `off` is a day without work. A slot is one employee's day.

    `wishes` and `misses` hold, by slot and shift, the weight and the number of unmet requests. A
    shift that the employee cannot take there has the weight `INFINITE`, which is never counted.
    """

    def __init__(self, tables: Tables) -> None:
        self.staff_count = len(tables.contracts)
        self.days = tables.days
        self.off = len(tables.lengths) - 1
        self.width = len(tables.lengths)
        self.fairness = tables.fairness
        self.lengths = integers(tables.lengths)
        self.bans = tables.bans
        self.wishes = tables.wishes
        self.misses = tables.misses
        self.limits = tables.limits
        self.cells = tables.cells
        self.staff = integers([n for contract in tables.contracts for n in (*contract, 0, 0, 0)])
        self.counts = zeros(self.staff_count * self.width)
        self.rows = integers([self.off]) * (self.staff_count * self.days)
        self.cost = 0
        for cell in range(self.days * self.width):
            self.cost -= (
                self.cells[cell * CELL_SIZE + SURPLUS] * self.cells[cell * CELL_SIZE + UNDER]
            )
        for who in range(self.staff_count):
            for day in range(self.days):
                self.staff[who * STAFF_SIZE + UNMET] += self.misses[self.place(who, day, self.off)]
            self.cost += self.cost_of_row(who, self.row(who))

    def place(self, who: int, day: int, shift: int) -> int:
        return (who * self.days + day) * self.width + shift

    def wish(self, place: int) -> int:
        return self.wishes[place] if self.wishes[place] < INFINITE else 0

    def cost_of_row(self, who: int, shifts: Sequence[int]) -> int:
        """Of the employee's requests."""
        cost = unmet = 0
        for day in range(self.days):
            place = self.place(who, day, shifts[day])
            cost += self.wish(place)
            unmet += self.misses[place]
        return cost + self.fairness * unmet * unmet

    def put(self, who: int, day: int, shift: int) -> None:
        slot = who * self.days + day
        old = self.rows[slot]
        own = who * STAFF_SIZE
        if old != shift:
            self.rows[slot] = shift
            self.counts[who * self.width + old] -= 1
            self.counts[who * self.width + shift] += 1
            self.staff[own + MINUTES] += self.lengths[shift] - self.lengths[old]
            if day % 7 >= 5 and self.off in (old, shift) and not self.works_other_day(who, day):
                self.staff[own + WEEKENDS] += 1 if old == self.off else -1
            unmet = self.staff[own + UNMET]
            now = (
                unmet
                + self.misses[slot * self.width + shift]
                - self.misses[slot * self.width + old]
            )
            self.staff[own + UNMET] = now
            self.cost += self.fairness * (now * now - unmet * unmet)
            self.cost += self.wish(slot * self.width + shift) - self.wish(slot * self.width + old)
            cell = (day * self.width + old) * CELL_SIZE
            self.cells[cell + SURPLUS] -= 1
            self.cost -= self.step_cost(cell)
            cell = (day * self.width + shift) * CELL_SIZE
            self.cost += self.step_cost(cell)
            self.cells[cell + SURPLUS] += 1

    def step_cost(self, cell: int) -> int:
        """Of one more employee there."""
        return (
            -self.cells[cell + UNDER] if self.cells[cell + SURPLUS] < 0 else self.cells[cell + OVER]
        )

    def works_other_day(self, who: int, day: int) -> bool:
        """Of the same weekend."""
        other = day + 1 if day % 7 == 5 else day - 1
        return other < self.days and self.rows[who * self.days + other] != self.off

    def keeps_totals(self, who: int) -> bool:
        own = who * STAFF_SIZE
        minutes = self.staff[own + MINUTES]
        return (
            self.staff[own + LEAST_MINUTES] <= minutes <= self.staff[own + MOST_MINUTES]
            and self.staff[own + WEEKENDS] <= self.staff[own + MOST_WEEKENDS]
        )

    def keeps_runs(self, who: int, first: int, end: int) -> bool:
        """Each run that these days are in or next to."""
        row = who * self.days
        own = who * STAFF_SIZE
        day = max(first - 1, 0)
        works = self.rows[row + day] != self.off
        while day > 0 and (self.rows[row + day - 1] != self.off) == works:
            day -= 1
        while day <= end and day < self.days:
            start = day
            works = self.rows[row + day] != self.off
            day += 1
            while day < self.days and (self.rows[row + day] != self.off) == works:
                if self.bans[self.rows[row + day - 1] * self.width + self.rows[row + day]]:
                    return False
                day += 1
            if works and day - start > self.staff[own + LONGEST_WORK]:
                return False
            shortest = self.staff[own + (SHORTEST_WORK if works else SHORTEST_REST)]
            if day - start < shortest and start > 0 and day < self.days:
                return False
        return True

    def is_legal(self, who: int) -> bool:
        row = who * self.days
        for day in range(self.days):
            shift = self.rows[row + day]
            if self.counts[who * self.width + shift] > self.limits[who * self.width + shift]:
                return False
            if self.wishes[(row + day) * self.width + shift] == INFINITE:
                return False
        return self.keeps_totals(who) and self.keeps_runs(who, 0, self.days)

    def row(self, who: int) -> list[int]:
        return [self.rows[who * self.days + day] for day in range(self.days)]

    def put_row(self, who: int, first: int, shifts: Sequence[int]) -> None:
        for day in range(len(shifts)):
            self.put(who, first + day, shifts[day])
