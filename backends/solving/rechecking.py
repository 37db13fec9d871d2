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
        self._last: dict[IntVar, int] = {}
        self._given: dict[IntVar, int] = {}  # a copy, since the user may change a solution
        self._listed: Sequence[int] = ()  # the same values
        self._suspects: set[Constraint] = set()  # that have not held since they last changed
        self._strays: set[IntVar] = set()  # likewise, for their domains
        self._seen = self._indexed = 0  # constraints
        self._users: dict[IntVar, list[Constraint]] = defaultdict(list)
        self._rows: dict[Linear, _Row] = {}
        self._terms: dict[IntVar, list[tuple[_Row, int]]] = defaultdict(list)

    def move_to(self, values: Sequence[int]) -> dict[IntVar, int]:
        """The solver's next values, by variable."""
        xs, last = self.model.variables, self._last
        if len(values) != len(self._listed):
            changes = dict(zip(xs, values, strict=True))
        else:
            places = compress(range(len(xs)), map(operator.ne, values, self._listed))
            changes = {xs[k]: values[k] for k in places}
            self._index(self.model.constraints[self._indexed :], last.__getitem__)
            self._note_changes({x: value - last[x] for x, value in changes.items()})
        self._strays.update(changes)
        last.update(changes)
        self._given, self._listed = last.copy(), list(values)
        return self._given

    def passes(self, assignment: Assignment) -> bool:
        """False for any but the last values too."""
        constraints, values = self.model.constraints, assignment.values
        if values is not self._given:
            return False
        self._strays = {x for x in self._strays if not x.can_be(values[x])}
        self._suspects.update(constraints[self._seen :])
        self._seen = len(constraints)
        if not self._strays:
            self._suspects = set(filterfalse(assignment.satisfies, self._suspects))
        return not (self._strays or self._suspects)

    def _note_changes(self, steps: dict[IntVar, int]) -> None:
        touched = []
        for x, step in steps.items():
            self._suspects.update(self._users.get(x, ()))
            for row, weight in self._terms.get(x, ()):
                row.sum += weight * step
                touched.append(row)
        for row in touched:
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
