"""The master of column generation: a row for each free employee, such that the cover is met."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from cparena.backends import GrowingProgram
from cparena.models.rostering.planning import Planning

Row = tuple[int, ...]
Column = tuple[int, Row]  # an employee, and their shifts

_SMOOTHING = 0.6  # the weight of the best duals so far (Wentges, 1997)
_TINY = 1e-6
_COLUMNS_A_ROW = 4  # of the program; past this, the dearest are dropped


class Master:
    """The other employees keep their rows of the sheet. `bound` holds under those and `fixed`."""

    def __init__(self, planning: Planning, free: Sequence[int], costs: dict[Column, int]) -> None:
        """`costs` remembers the cost of each column's requests, from one master to the next."""
        self.planning, self.sheet, self.costs = planning, planning.sheet, costs
        sheet, shape = self.sheet, (planning.sheet.days, planning.sheet.width)
        self._days = np.arange(sheet.days)
        self.needed, self.under, self.over = (np.zeros(shape) for _ in range(3))
        for c in planning.instance.cover:
            for table, value in zip(
                (self.needed, self.under, self.over), (c.needed, c.under, c.over), strict=True
            ):
                table[c.day, c.shift] = value
        self.constant = 0
        for who in set(range(sheet.staff_count)) - set(free):
            self.needed[self._days, sheet.row(who)] -= 1
            self.constant += sheet.cost_of_row(who, sheet.row(who))
        self._cells = sheet.days * sheet.off
        self.places = {who: self._cells + k for k, who in enumerate(free)}
        self.program = GrowingProgram([*self.needed[:, :-1].flat, *[1] * len(free)])
        slacks = [[cell] for cell in range(self._cells)]
        self.program.add_columns(list(self.under[:, :-1].flat), slacks)
        self.program.add_columns(list(self.over[:, :-1].flat), slacks, -1)
        self.columns: list[Column] = []
        self.values = np.zeros(0)
        self.fixed: dict[int, Row] = {}
        self.cost, self.bound, self.pricings = math.inf, -math.inf, 0
        self.tolerance = math.inf  # how far above its bound a priced row may lie
        self.best_duals: np.ndarray | None = None
        self.add([(who, tuple(sheet.row(who))) for who in free])

    def _cost_of(self, column: Column) -> int:
        if column not in self.costs:
            self.costs[column] = self.sheet.cost_of_row(column[0], column[1])
        return self.costs[column]

    def add(self, columns: Iterable[Column]) -> int:
        known, off = set(self.columns), self.sheet.off
        new = [own for own in dict.fromkeys(columns) if own[0] in self.places and own not in known]
        rows = [
            [
                *(day * off + shift for day, shift in enumerate(row) if shift != off),
                self.places[who],
            ]
            for who, row in new
        ]
        self.program.add_columns(list(map(self._cost_of, new)), rows)
        self.columns += new
        self.values = np.pad(self.values, (0, len(new)))
        return len(new)

    def solve(self) -> None:
        optimum = self.program.solve(self.planning.budget.deadline)
        self.cost = optimum.cost + self.constant
        self.values = np.array(optimum.values[2 * self._cells :])
        self._row_duals = optimum.duals
        self.duals = np.zeros(self.needed.shape)
        self.duals[:, :-1] = np.reshape(optimum.duals[: self._cells], (self.sheet.days, -1))
        self.duals = self.duals.clip(-self.over, self.under)

    def _reduced_cost(self, column: Column) -> float:
        who, row = column
        return float(
            self._cost_of(column)
            - self.duals[self._days, row].sum()
            - self._row_duals[self.places[who]]
        )

    def improve(self) -> bool:
        """One round of pricing, and the program solved again. False if no column helps."""
        for weight in (0.0,) if self.best_duals is None else (_SMOOTHING, 0.0):
            steady = self.duals if self.best_duals is None else self.best_duals
            duals = weight * steady + (1 - weight) * self.duals
            found = [own for own in self._price(duals) if self._reduced_cost(own) < -_TINY]
            if found:
                self._drop_dearest()
            if self.add(found):
                self.solve()
                return True
        return False

    def _price(self, duals: np.ndarray) -> list[Column]:
        """Any duals within the weights give a Lagrangian bound."""
        pricing, found = self.planning.annealer.pricing, []
        pricing.set_prices(array("d", (-duals).tobytes()), 0)
        bound = self.constant + float((duals * self.needed).sum())
        for who in self.places:
            self.planning.budget.deadline.check()
            if who in self.fixed:
                bound += (
                    self._cost_of((who, self.fixed[who])) - duals[self._days, self.fixed[who]].sum()
                )
                continue
            row = pricing.cheapest(who, 0, self.sheet.days, self.tolerance)
            self.pricings += 1
            bound += -math.inf if pricing.is_too_large else pricing.bound
            found += [] if row is None else [(who, tuple(row))]
        if bound > self.bound:
            self.bound, self.best_duals = bound, duals
        return found

    def _drop_dearest(self) -> None:
        most = _COLUMNS_A_ROW * (self._cells + len(self.places))
        if len(self.columns) > most:
            prices = np.array(list(map(self._reduced_cost, self.columns))) - 1e9 * (self.values > 0)
            dropped = [
                k
                for k in sorted(np.argsort(prices, kind="stable")[most // 2 :])
                if prices[k] > _TINY
            ]
            self.program.remove_columns([2 * self._cells + k for k in dropped])
            kept = np.delete(np.arange(len(self.columns)), dropped)
            self.columns, self.values = [self.columns[k] for k in kept], self.values[kept]

    def fullest(self, noise: Mapping[int, float], count: int) -> list[Column]:
        """Of the employees who are not fixed, with some noise for each."""
        used = [(self.values[k], self.columns[k]) for k in np.flatnonzero(self.values > _TINY)]
        ranked = sorted(used, key=lambda pair: -pair[0] - noise[pair[1][0]])
        return [column for _, column in ranked if column[0] not in self.fixed][:count]

    def whole_columns(self) -> list[Column]:
        return [self.columns[k] for k in np.flatnonzero(self.values > 1 - _TINY)]

    def fix(self, column: Column, is_fixed: bool = True) -> None:
        who, row = column
        self.add([column])
        self.program.set_least(2 * self._cells + self.columns.index(column), is_fixed)
        if is_fixed:
            self.fixed[who] = row
        else:
            del self.fixed[who]
            self.bound = -math.inf

    def useful_columns(self, slack: float) -> list[Column]:
        return [column for column in self.columns if self._reduced_cost(column) <= slack]
