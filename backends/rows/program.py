"""A linear program with whole numbers, as data."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class SafeRange:
    """The largest magnitudes at which a floating-point solver's proofs are believed."""

    value: int
    coefficient: int
    activity: int  # of a row
    cost: int  # a coefficient of the objective
    objective: int  # its activity


class Row(NamedTuple):
    columns: list[int]
    weights: list[int]
    is_equation: bool  # else the sum is at most the bound
    bound: int

    def activity(self, point: Sequence[int]) -> int:
        return sum(map(operator.mul, self.weights, map(point.__getitem__, self.columns)))

    def holds(self, point: Sequence[int]) -> bool:
        activity = self.activity(point)
        return activity == self.bound if self.is_equation else activity <= self.bound


class Program(NamedTuple):
    """It minimises the costs. A column is an integer unless it is among the `continuous`."""

    lows: list[int]
    highs: list[int]
    costs: list[int]
    rows: Sequence[Row]
    continuous: frozenset[int] = frozenset()

    def over(self, columns: Sequence[int]) -> Program:
        """With only these columns, numbered afresh. Its rows must have no others."""
        place = {k: number for number, k in enumerate(columns)}
        lows, highs, costs = (
            [own[k] for k in columns] for own in (self.lows, self.highs, self.costs)
        )
        rows = [Row([place[k] for k in row.columns], *row[1:]) for row in self.rows]
        continuous = frozenset([place[k] for k in self.continuous if k in place])
        return Program(lows, highs, costs, rows, continuous)

    def _sizes(self) -> list[int]:
        return list(map(max, map(abs, self.lows), map(abs, self.highs)))

    def has_safe_costs(self, safe: SafeRange) -> bool:
        costs = list(map(abs, self.costs))
        activity = sum(map(operator.mul, costs, self._sizes()))
        return max(costs) <= safe.cost and activity <= safe.objective

    def fits(self, safe: SafeRange) -> bool:
        """Whether its rows and its objective lie within the range."""
        sizes = self._sizes()
        for row in self.rows:
            weights, own = list(map(abs, row.weights)), list(map(sizes.__getitem__, row.columns))
            if own and (max(own) > safe.value or max(weights) > safe.coefficient):
                return False
            if sum(map(operator.mul, weights, own)) > safe.activity:
                return False
        paid = itertools.compress(sizes, self.costs)
        return max(paid, default=0) <= safe.value and self.has_safe_costs(safe)
