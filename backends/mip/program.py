"""The linear program that every MIP solver is given."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from backends.constraints import Constraint, Linear
from backends.modelling.expressions import IntVar
from backends.solving.backend import Backend, Limits, SafeRange, Task


class Row(NamedTuple):
    columns: list[int]
    weights: list[int]
    is_equation: bool  # else the sum is at most the bound
    bound: int

    def holds(self, point: Sequence[int]) -> bool:
        activity = sum([w * point[k] for k, w in zip(self.columns, self.weights, strict=True)])
        return activity == self.bound if self.is_equation else activity <= self.bound


class MipBackend(Backend):
    """Collects columns and rows. Every column is an integer.

    The solvers work in floating point, and CBC prints eight digits, hence the limits. The
    safe range keeps a factor of 10 or more from the least false claim of `large_numbers`.
    """

    limits = Limits(value=10**8 - 1, coefficient=10**7, activity=10**12)
    safe_range = SafeRange(
        value=10**4, coefficient=10**4, activity=10**7, cost=10**6, objective=10**11
    )
    takes_holes = False
    takes_fixings = True

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.columns: dict[IntVar, int] = {}
        self.rows: list[Row] = []
        self._heaviest_row = 1

    def accepts(self, constraint: Constraint) -> bool:
        return isinstance(constraint, Linear) and constraint.relation != "!="

    def prefers_linear(self, constraint: Constraint) -> bool:
        return True

    def add_variable(self, x: IntVar) -> None:
        self.columns[x] = len(self.columns)

    def add_constraint(self, constraint: Constraint) -> None:
        assert isinstance(constraint, Linear)
        weights = list(constraint.terms.values())
        columns = [self.columns[x] for x in constraint.terms]
        self.rows.append(Row(columns, weights, constraint.relation == "==", constraint.bound))
        self._heaviest_row = max(self._heaviest_row, sum(map(abs, weights)))

    def column_bounds(self) -> tuple[list[int], list[int]]:
        fixed = self.task.fixed
        lows = [fixed.get(x, x.low) for x in self.columns]
        return lows, [fixed.get(x, x.high) for x in self.columns]

    def costs(self) -> list[int]:
        return [(self.task.objective or {}).get(x, 0) for x in self.columns]

    @property
    def integrality_tolerance(self) -> float:
        """Small enough that rounding every column changes no row by a whole unit."""
        objective = sum(map(abs, (self.task.objective or {}).values()))
        return min(max(0.1 / max(self._heaviest_row, objective), 1e-9), 1e-6)

    def rounded(self, values: Sequence[float]) -> list[int]:
        return [round(values[self.columns[x]]) for x in self.task.variables]

    def record_bound(self, bound: float) -> None:
        """Round up to an integer, after allowing for the solver's own error."""
        if self.task.objective is not None and abs(bound) < 1e20:
            self.bound = math.ceil(bound - 1e-4 - 1e-7 * abs(bound))
