"""What both searches start from: a roster of legal rows, the annealer, and its cooling."""

from __future__ import annotations

import statistics
from collections.abc import Iterator

from cparena.models.heuristics.schedule import between
from cparena.models.problem import Budget, Solution
from cparena.models.rostering.annealer import RosterAnnealer
from cparena.models.rostering.check import check
from cparena.models.rostering.clashes import row_or_clash
from cparena.models.rostering.instance import Instance
from cparena.models.rostering.tables import Earlier, Tables
from cparena.models.rostering.timesheet import Timesheet

# As shares of the usual weight of a missing employee.
_STIFFNESS = (0.06, 0.3)
_TEMPERATURES = (0.01, 0.003)
_PACE = 0.4  # times the stiffness
_LAST_SHARE = 0.03  # of a cooling, which runs on the true cost
_MOVES = 500  # for each row that is rebuilt
_FIRST_WINDOW = 14  # days
_MENDING_SWEEPS = 12


class Planning:
    def __init__(
        self, budget: Budget, instance: Instance, earlier: Earlier | None, debug: bool
    ) -> None:
        self.budget, self.instance, self.earlier, self.debug = budget, instance, earlier, debug
        self.sheet = Timesheet(Tables.of(instance, earlier))
        self.first_day = min(earlier.fixed_days, instance.days) if earlier else 0
        weights = [c.under for c in instance.cover if c.under] or [1]
        self.scale = float(max(statistics.median(weights), *(c.over for c in instance.cover), 1))
        heaviest = max([0, *(c.under + c.over for c in instance.cover)]) + self.scale
        heaviest += sum(r.weight + instance.fairness for r in instance.requests) / len(
            instance.staff
        )
        heaviest += earlier.change_cost if earlier else 0
        self.annealer = RosterAnnealer(self.sheet, budget.seed, self.first_day, heaviest)
        self.annealer.moves = 1 if debug else _MOVES

    @property
    def sweep(self) -> int:
        """The iterations in which each day of each row is rebuilt about once."""
        return len(self.instance.staff) * -(
            -(self.instance.days - self.first_day) // self.annealer.window
        )

    def start(self) -> bool:
        """False if an employee has no legal row, which the findings then explain."""
        sheet, rows = self.sheet, self.earlier.rows if self.earlier else {}
        for who, row in rows.items():
            sheet.put_row(who, 0, row)
        self.tune(0.5)
        for who in range(sheet.staff_count):
            if who in rows and self._mends(who):
                continue
            sheet.put_row(who, self.first_day, [sheet.off] * (sheet.days - self.first_day))
            for first, end in self._windows(_FIRST_WINDOW if sheet.days > 28 else 28, 0):
                self.annealer.mend(who, first, end, end / sheet.days)
            if not self._mends(who):
                held = sheet.row(who)[: self.first_day]
                row_or_why = row_or_clash(self.instance, who, held, self.budget.deadline)
                if isinstance(row_or_why, str):
                    self.budget.findings.infeasibility = row_or_why
                    return False
                sheet.put_row(who, 0, row_or_why)
        self.annealer.offer_sheet()
        return True

    def _windows(self, length: int, offset: int) -> Iterator[tuple[int, int]]:
        for first in range(self.first_day - offset, self.sheet.days, length):
            self.budget.deadline.check()
            if (begin := max(first, self.first_day)) < (
                end := min(first + length, self.sheet.days)
            ):
                yield begin, end

    def _mends(self, who: int) -> bool:
        for sweep in range(_MENDING_SWEEPS):
            for first, end in self._windows(28 * (1 + sweep // 4), 7 * (sweep % 4)):
                if self.sheet.is_legal(who):
                    return True
                self.annealer.mend(who, first, end, 1)
        return self.sheet.is_legal(who)

    def tune(self, progress: float) -> None:
        annealer, stiffness = self.annealer, self.scale * between(*_STIFFNESS, progress)
        annealer.stiffness = stiffness if progress < 1 - _LAST_SHARE else 1e30
        annealer.pace = _PACE * stiffness
        annealer.temperature = self.scale * between(*_TEMPERATURES, progress)

    def anneal(self, count: int, progress: float) -> None:
        self.tune(progress)
        self.annealer.run(count if self.first_day < self.sheet.days else 0)
        if self.debug:
            self._audit()

    def _audit(self) -> None:
        rows = [self.sheet.row(who) for who in range(self.sheet.staff_count)]
        cost = check(self.instance, self._named(rows))
        cost += self.earlier.change_cost * len(self._changes(rows)) if self.earlier else 0
        if cost != self.sheet.cost:
            raise AssertionError(f"the roster costs {cost}, not {self.sheet.cost}")

    def _named(self, rows: list[list[int]]) -> Solution:
        names = [*(shift.name for shift in self.instance.shifts), None]
        pairs = zip(self.instance.staff, rows, strict=True)
        return {"roster": {employee.name: [names[k] for k in row] for employee, row in pairs}}

    def _changes(self, rows: list[list[int]]) -> list[tuple[str, int]]:
        return [
            (self.instance.staff[who].name, day)
            for who, old in (self.earlier.rows if self.earlier else {}).items()
            for day, shift in enumerate(old)
            if rows[who][day] != shift
        ]

    def best_solution(self) -> Solution:
        rows = [self.annealer.best_row(who) for who in range(self.sheet.staff_count)]
        return self._named(rows) | ({"changes": self._changes(rows)} if self.earlier else {})
