"""A row as the tuples that it allows of one or two small integers."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.derived import Function
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.functions import Magnitude
from cparena.backends.modelling.linear import Linear

MOST_VALUES = 8
_MOST_PARTS = 12  # of the expressions in a row

Tuples = frozenset[tuple[int, ...]]


class SmallRelation(NamedTuple):
    variables: tuple[IntVar, ...]
    allowed: Tuples

    def allows(self, values: dict[IntVar, int]) -> bool:
        return tuple([values[x] for x in self.variables]) in self.allowed


class _Expansion(NamedTuple):
    leaves: list[IntVar]
    functions: list[IntVar]  # that it looks through
    shape: tuple[object, ...]  # equal for terms that are the same function of their leaves


class SmallRelations:
    """It looks through a function such as `abs(a - b)`, unless that has a column already.

    A row on a function with a column may be part of what defines the column.
    """

    def __init__(self, has_column: Callable[[IntVar], bool]) -> None:
        self._has_column = has_column
        self._expansions: dict[tuple[IntVar, ...], _Expansion] = {}
        self._shapes: dict[tuple[object, ...], tuple[object, ...]] = {}
        self._allowed: dict[object, Tuples] = {}

    def of(self, row: Linear) -> SmallRelation | None:
        expansion = self._expansions.get(row.scope)
        if expansion is None or any(map(self._has_column, expansion.functions)):
            if (expansion := self._expanded(row.scope)) is None:
                return None
            self._expansions[row.scope] = expansion
        variables = tuple([x for x in expansion.leaves if x.low < x.high])
        key = (id(expansion.shape), row.relation, row.bound, *row.terms.values())
        if key not in self._allowed:
            fixed = {x: x.low for x in expansion.leaves}
            self._allowed[key] = frozenset(
                values
                for values in itertools.product(*(x.domain for x in variables))
                if row.holds(Assignment(fixed | dict(zip(variables, values, strict=True))))
            )
        return SmallRelation(variables, self._allowed[key])

    def _expanded(self, scope: tuple[IntVar, ...]) -> _Expansion | None:
        leaves, functions, shape = list[IntVar](), list[IntVar](), list[object]()
        parts = list(scope)
        for x in parts:
            if x.guard is not None or len(parts) > _MOST_PARTS:
                return None
            inner: dict[IntVar, int] | tuple[IntVar, ...] = ()
            if x.definition is not None:
                inner, constant = x.definition.linear()
                shape.append(("sum", constant, *inner.values()))
            elif isinstance(x, Function) and not self._has_column(x):
                functions.append(x)
                inner = x.arguments
                shape.append("abs" if type(x) is Magnitude else ("own", x))
            elif x.size > MOST_VALUES or not self._has_column(x):
                return None
            else:
                leaves.append(x)
                shape.append(("leaf", *x.domain))
            for y in inner:
                place = next((k for k, own in enumerate(parts) if own is y), len(parts))
                parts[place : place + 1] = [y]
                shape.append(place)
        if sum([x.low < x.high for x in leaves]) > 2 or all(
            x.is_boolean or x.size == 1 for x in leaves
        ):
            return None
        whole = (len(scope), *shape)
        return _Expansion(leaves, functions, self._shapes.setdefault(whole, whole))
