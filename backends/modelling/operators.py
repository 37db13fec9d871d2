"""What an operator does with its right side, which may be a term, NumPy's number or an array."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from cparena.backends.modelling import conditions, derived, forward, functions
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.decimals import as_exact, common_scale, is_decimal
from cparena.backends.modelling.expressions import Expression, IntVar, Sum, Term, as_term, total
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.slips import warn_of_missing_brackets

# With an `r`, the expression stood on the right.
_FUNCTIONS: dict[str, Callable[[Any, Any], Term]] = {
    "*": functions.product,
    "**": functions.power,
    "//": functions.quotient,
    "%": functions.remainder,
    "r//": lambda a, b: functions.quotient(b, a),
    "r%": lambda a, b: functions.remainder(b, a),
}
_CONNECTIVES: dict[str, Callable[[Any, Any], Constraint]] = {
    "&": lambda a, b: conditions.AllOf((a, b)),
    "|": lambda a, b: conditions.AnyOf((a, b)),
    "^": conditions.Exclusive,
    "implies": conditions.Implication,
}


def converted(operation: Callable[[Any, Any], Any], left: Expression, right: Any) -> Any:
    """For a right operand that is an array, or a number of another type than `int`."""
    if getattr(right, "ndim", 0):
        from cparena.backends.modelling.arrays import elementwise  # NumPy loads only if needed

        return elementwise(operation, left, right)
    return operation(left, as_term(right))


def applied(left: Expression, symbol: str, right: Any) -> Expression:
    if isinstance(right, Expression | int):
        value = _FUNCTIONS[symbol](left, right)
        return value if isinstance(value, Expression) else total([value])
    if symbol == "*" and is_decimal(right):
        return Sum(((as_exact(right), left),))
    return converted(lambda a, b: applied(a, symbol, b), left, right)  # type: ignore[no-any-return]


def connected(left: Term, symbol: str, right: Any) -> Constraint:
    if not isinstance(right, Expression) and getattr(right, "ndim", 0) > 0:
        return converted(lambda a, b: connected(a, symbol, b), left, right)  # type: ignore[no-any-return,arg-type]
    joined = _CONNECTIVES[symbol](conditions.as_condition(left), conditions.as_condition(right))
    if type(right) is int:
        joined._joins_a_number = True
    return joined


# For each comparison: the sign of its left side, the stored relation, and the slack it forbids.
_COMPARISONS = {
    "<=": (1, "<=", 0), "<": (1, "<=", 1), ">=": (-1, "<=", 0), ">": (-1, "<=", 1),
    "==": (1, "==", 0), "!=": (1, "!=", 0),
}  # fmt: skip


def compared(left: Expression, symbol: str, right: Term) -> Linear:
    sign, relation, gap = _COMPARISONS[symbol]
    if type(right) is int:
        if isinstance(left, IntVar):
            row = Linear({left: sign}, relation, sign * right - gap)
        else:
            row = _row(Sum(((sign, left), (-sign, right))), relation, gap)
        row.against_number = True
    elif isinstance(right, Expression):
        if right._joins_a_number:
            warn_of_missing_brackets()
        sides = ((1, left), (-1, right)) if sign > 0 else ((1, right), (-1, left))
        row = _row(Sum(sides), relation, gap)
    elif is_decimal(right):
        row = _row(Sum(((sign, left), (-sign, as_term(right)))), relation, gap)
        row.against_number = True
    else:
        return converted(lambda a, b: compared(a, symbol, b), left, right)  # type: ignore[no-any-return]
    row.symbol = symbol
    return row


def _row(difference: Sum, relation: str, gap: int) -> Linear:
    """A long constant needs no limit: lowering divides it out again with the common factor."""
    terms, constant = difference.exact()
    if (whole := difference._flat) is not None:
        return Linear(whole[0], relation, -whole[1] - gap)
    scale = math.lcm(common_scale(terms.values()), constant.denominator)
    row = Linear(
        {x: int(w * scale) for x, w in terms.items()}, relation, -int(constant * scale) - gap
    )
    row.scale = scale
    return row


forward.applied, forward.connected, forward.compared = applied, connected, compared
forward.converted, forward.magnitude = converted, functions.magnitude
forward.indicator, forward.negation = conditions.indicator, conditions.Not
forward.equivalence = conditions.Equivalence
forward.partial_sum = lambda terms: derived.on_defined(derived.argument, terms)
