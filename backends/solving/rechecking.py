"""Checks a solution that differs little from the last one, without testing every constraint."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Iterable
from itertools import compress

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.derived import Function
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.model import Model


def underlying(xs: Iterable[IntVar]) -> set[IntVar]:
    """The variables of a model that these stand on."""
    found, seen, stack = set(), set(), list(xs)
    while stack:
        x = stack.pop()
        if x.definition is None and not x.is_function:
            found.add(x)
        elif x not in seen:
            seen.add(x)
            stack += x.arguments if isinstance(x, Function) else x.definition.linear()[0]  # type: ignore[union-attr]
    return found


class Recheck:
    """A constraint that held still holds if none of its variables has changed.

    The model may gain constraints, but no variables.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._passed: list[int] | None = None  # the values of the last solution
        self._users: dict[IntVar, list[Constraint]] = defaultdict(list)
        self._checked = self._indexed = 0  # constraints

    def passes(self, assignment: Assignment) -> bool:
        model, value_of = self.model, assignment.values.__getitem__
        values = list(map(value_of, model.variables))
        changed, suspects = model.variables, set(model.constraints[self._checked :])
        if self._passed is not None:
            self._index()
            changed = list(compress(changed, map(operator.ne, values, self._passed)))
            suspects.update(*map(self._users.__getitem__, changed))
        if not all(map(IntVar.can_be, changed, map(value_of, changed))):
            return False
        if not all(map(assignment.satisfies, suspects)):
            return False
        self._passed, self._checked = values, len(model.constraints)
        return True

    def _index(self) -> None:
        for constraint in self.model.constraints[self._indexed :]:
            for x in underlying(constraint.scope):
                self._users[x].append(constraint)
        self._indexed = len(self.model.constraints)
