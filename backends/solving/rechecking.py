"""Checks a solution that differs little from the last one, without testing every constraint."""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, filterfalse
from typing import TypeGuard

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import Indicator
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.derived import Function
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.model import Model


def _arguments(x: IntVar) -> Iterable[IntVar] | None:
    """None for a variable of a model."""
    if x.definition is not None:
        return x.definition.linear()[0]
    return x.arguments if isinstance(x, Function) else None


def underlying(constraints: Iterable[Constraint]) -> set[IntVar]:
    """The variables of a model on which these depend."""
    parts = (part for constraint in constraints for part in _inputs(constraint))
    return {x for own in parts for x in ([own] if isinstance(own, IntVar) else own.scope)}


class _Row:
    """A comparison of a model's own variables. It changes its truth as its sum passes an end."""

    __slots__ = ("high", "is_inside", "low", "sum", "users")

    def __init__(self, row: Linear, value_of: Callable[[IntVar], int]) -> None:
        self.sum = sum(map(operator.mul, row.terms.values(), map(value_of, row.terms)))
        self.low, self.high = -math.inf if row.relation == "<=" else row.bound, row.bound
        self.is_inside = self.low <= self.sum <= self.high
        self.users: list[Constraint] = []


class Recheck:
    """A constraint that held still holds, if its variables and comparisons have not changed.

    The model may gain constraints, but no variables.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._last: Assignment | None = None
        self._values: list[int] = []  # of the last assignment
        self._suspects: set[Constraint] = set()  # that have not held since they last changed
        self._seen = self._indexed = 0  # constraints
        self._users: dict[IntVar, list[Constraint]] = defaultdict(list)
        self._rows: dict[Linear, _Row] = {}
        self._terms: dict[IntVar, list[tuple[_Row, int]]] = defaultdict(list)

    def passes(self, assignment: Assignment) -> bool:
        """Its values must be in the order of the model's variables."""
        xs, constraints = self.model.variables, self.model.constraints
        values = list(assignment.values.values())
        changed: Sequence[int] = range(len(xs))
        if self._last is not None:
            changed = list(compress(changed, map(operator.ne, values, self._values)))
        if not all([xs[k].can_be(values[k]) for k in changed]):  # noqa: C419 (quicker)
            return False
        if self._last is not None:
            self._index(constraints[self._indexed :], self._last.values.__getitem__)
            for k in changed:
                self._note_change(xs[k], values[k] - self._values[k])
        self._suspects.update(constraints[self._seen :])
        self._last, self._values, self._seen = assignment, values, len(constraints)
        self._suspects = set(filterfalse(assignment.satisfies, self._suspects))
        return not self._suspects

    def _note_change(self, x: IntVar, step: int) -> None:
        self._suspects.update(self._users.get(x, ()))
        for row, weight in self._terms.get(x, ()):
            row.sum += weight * step
            if (row.low <= row.sum <= row.high) is not row.is_inside:
                row.is_inside = not row.is_inside
                self._suspects.update(row.users)

    def _index(self, constraints: list[Constraint], value_of: Callable[[IntVar], int]) -> None:
        self._indexed += len(constraints)
        for constraint in constraints:
            for part in _inputs(constraint):
                if isinstance(part, IntVar):
                    self._users[part].append(constraint)
                    continue
                if part not in self._rows:
                    self._rows[part] = row = _Row(part, value_of)
                    for x, weight in part.terms.items():
                        self._terms[x].append((row, weight))
                self._rows[part].users.append(constraint)


def _inputs(constraint: Constraint) -> Iterator[IntVar | Linear]:
    """The model's variables, and comparisons of them, from which its truth follows."""
    if _is_own_row(constraint):
        yield constraint
        return
    seen, stack = set(), list(constraint.scope)
    while stack:
        if (x := stack.pop()) not in seen:
            seen.add(x)
            if isinstance(x, Indicator) and _is_own_row(x.condition):
                yield x.condition
            elif (arguments := _arguments(x)) is None:
                yield x
            else:
                stack += arguments


def _is_own_row(constraint: Constraint) -> TypeGuard[Linear]:
    return type(constraint) is Linear and all(_arguments(x) is None for x in constraint.scope)
