"""What the strong forms need of the lowering, and the rows that they are made of."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.protocols import Encoder

Column = IntVar | Literal


class Writer(Encoder, Protocol):
    def is_declared(self, x: IntVar | None) -> bool:
        """Whether the backend knows the variable."""

    def has_flags(self, x: IntVar) -> bool:
        """Whether each of its values has a literal already."""

    def require(self, variables: Iterable[IntVar]) -> None:
        """Make sure that the backend knows these variables, and just what they stand for."""

    def require_for(self, constraint: Constraint) -> None:
        """Likewise for a constraint's variables, as far as it needs that."""

    def post_ready(self, constraint: Constraint) -> None:
        """Post, in its plain form, one whose variables have been required."""


def compared(
    left: Iterable[Column], relation: str, right: Iterable[Column], times: int = 1
) -> Linear:
    """The sum of the left, against `times` that of the right. Quicker than the operators."""
    terms: dict[IntVar, int] = {}
    bound = 0
    for columns, weight in ((left, 1), (right, -times)):
        for column in columns:
            if type(column) is not Literal:
                terms[column] = terms.get(column, 0) + weight  # type: ignore[index, arg-type]
            elif column.value:
                terms[column.variable] = terms.get(column.variable, 0) + weight
            else:
                terms[column.variable] = terms.get(column.variable, 0) - weight
                bound -= weight
    return Linear(terms, relation, bound)
