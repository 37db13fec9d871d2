"""What an operator does with its right side, which may be a term, NumPy's number or an array."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from cparena.backends.modelling import conditions, linear
from cparena.backends.modelling.expressions import Expression, IntVar, Sum, Term, total
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.slips import warn_of_missing_brackets

if TYPE_CHECKING:
    from cparena.backends.modelling.constraint import Constraint
    from cparena.backends.modelling.linear import Linear


def converted(operation: Callable[[Any, Any], Any], left: Expression, right: Any) -> Any:
    """For a right operand that is an array, or a number of another type than `int`."""
    if getattr(right, "ndim", 0):
        from cparena.backends.modelling.arrays import (
            elementwise,  # NumPy loads only when it is needed
        )

        return elementwise(operation, left, right)
    return operation(left, as_int(right, "a constant"))


def applied(function: Callable[[Any, Any], Term], left: Expression, right: Any) -> Expression:
    if isinstance(right, Expression | int):
        value = function(left, right)
        return value if isinstance(value, Expression) else total([value])
    return converted(lambda a, b: applied(function, a, b), left, right)  # type: ignore[no-any-return]


def connected(connective: Callable[[Any, Any], Constraint], left: Term, right: Any) -> Constraint:
    if not isinstance(right, Expression) and getattr(right, "ndim", 0) > 0:
        return converted(lambda a, b: connected(connective, a, b), left, right)  # type: ignore[no-any-return,arg-type]
    joined = connective(conditions.as_condition(left), conditions.as_condition(right))
    if type(right) is int:
        joined._joins_a_number = True
    return joined


# For each comparison: the sign of its left side, the stored relation, and the slack it forbids.
_COMPARISONS = {
    "<=": (1, "<=", 0), "<": (1, "<=", 1), ">=": (-1, "<=", 0), ">": (-1, "<=", 1),
    "==": (1, "==", 0), "!=": (1, "!=", 0),
}  # fmt: skip


def compare(left: Expression, symbol: str, right: Term) -> Linear:
    sign, relation, gap = _COMPARISONS[symbol]
    if type(right) is int:
        terms, constant = (
            ({left: sign}, 0) if isinstance(left, IntVar) else Sum(((sign, left),)).linear()
        )
        row = linear.Linear(terms, relation, sign * right - constant - gap)
        row.against_number = True
    elif isinstance(right, Expression):
        if right._joins_a_number:
            warn_of_missing_brackets()
        sides = ((1, left), (-1, right)) if sign > 0 else ((1, right), (-1, left))
        terms, constant = Sum(sides).linear()
        row = linear.Linear(terms, relation, -constant - gap)
    else:
        return converted(lambda a, b: compare(a, symbol, b), left, right)  # type: ignore[no-any-return]
    row.symbol = symbol
    return row
