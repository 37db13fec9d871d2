"""FlatZinc's built-in constraints as ours. An argument is a variable of the model, or a number."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar, Literal, Term, as_variable, total
from cparena.backends.modelling.functions import if_then_else

Parts = Iterator[c.Constraint] | Sequence[c.Constraint]

_MOST_POWERS = 100_000  # pairs of base and exponent that are tabulated
# The sign of the left side, our relation, and the slack that a strict comparison forbids.
_RELATIONS = {
    "eq": (1, "==", 0), "ne": (1, "!=", 0), "le": (1, "<=", 0), "lt": (1, "<=", 1),
    "ge": (-1, "<=", 0), "gt": (-1, "<=", 1),
}  # fmt: skip
FALSE = c.Clause([])


def _row(relation: str, weights: Sequence[int], xs: Sequence[Any], right: Any) -> c.Linear:
    sign, ours, gap = _RELATIONS[relation]
    terms: dict[IntVar, int] = {}
    if type(right) is not int:
        weights, xs, right = [*weights, -1], [*xs, right], 0
    for place, x in enumerate(xs):
        if type(x) is int:
            right -= weights[place] * x
        else:
            terms[x] = terms.get(x, 0) + sign * weights[place]
    return c.Linear(terms, ours, sign * right - gap)


def _comparison(relation: str, left: Any, right: Any) -> c.Linear:
    if type(left) is type(right) is IntVar and left is not right:
        sign, ours, gap = _RELATIONS[relation]
        return c.Linear({left: sign, right: -sign}, ours, -gap)
    return _row(relation, (1, -1), (left, right), 0)


def _literal(x: Any, value: int = 1) -> Literal:
    return Literal(as_variable(x) if type(x) is int else x, value)


def _clause(positive: Sequence[Any], negative: Sequence[Any] = ()) -> c.Clause:
    return c.Clause.of([*map(_literal, positive), *[_literal(x, 0) for x in negative]])


def _parity(xs: Sequence[Any]) -> c.Constraint:
    if len(xs) <= 2:
        return total(xs) == 1
    return total(xs) % 2 == 1


# Each gives one constraint, so that it can be reified.
CONDITIONS: dict[str, Callable[..., c.Constraint]] = {
    **{f"{kind}_{r}": partial(_comparison, r) for kind in ("int", "bool") for r in _RELATIONS},
    **{f"{kind}_lin_{r}": partial(_row, r) for kind in ("int", "bool") for r in _RELATIONS},
    "bool_xor": lambda a, b: _row("eq", (1, 1), (a, b), 1),
    "bool_not": lambda a, b: _row("eq", (1, 1), (a, b), 1),
    "bool_or": lambda a, b: _clause([a, b]),
    "array_bool_or": _clause,
    "bool_clause": _clause,
    "array_bool_xor": _parity,
    "set_in": c.Member,
}


def _under(flag: Literal, condition: c.Constraint) -> c.Constraint:
    if type(condition) is c.Linear:
        return c.Implies.of((flag,), condition)
    if type(condition) is c.Clause:
        return c.Clause.of([~flag, *condition.literals])
    return flag.implies(condition)


def _equivalent(flag: Literal, condition: c.Constraint) -> Parts:
    if type(condition) is c.Linear:
        if condition.relation != "<=" and len(condition.terms) == 1:
            [(x, weight)] = condition.terms.items()
            if abs(weight) == 1:
                is_taken = flag if condition.relation == "==" else ~flag
                return [c.ValueFlag(is_taken, x, weight * condition.bound)]
        return [c.Implies.of((flag,), condition), c.Implies.of((~flag,), condition.negation())]
    if type(condition) is c.Clause:
        return [_under(flag, condition), *(c.Clause.of([flag, ~x]) for x in condition.literals)]
    return [flag == condition]


def _reified(make: Callable[..., c.Constraint], both_ways: bool, *arguments: Any) -> Parts:
    condition, flag = make(*arguments[:-1]), arguments[-1]
    if type(flag) is int and (flag or not both_ways):
        return [condition] * flag
    return (
        _equivalent(_literal(flag), condition) if both_ways else [_under(_literal(flag), condition)]
    )


def _conjunction(both_ways: bool, xs: Sequence[Any], flag: Any = 1) -> Parts:
    return [*(_clause([x], [flag]) for x in xs), *[_clause([flag], xs)] * both_ways]


def _product(x: Term, y: Term, z: Term) -> Parts:
    for factor, other in ((x, y), (y, x)):
        if type(factor) is int:
            return [_row("eq", (factor,), (other,), z)]
    return [c.Times(x, y, z)]


def _quotient(x: IntVar, y: IntVar) -> Term:
    """Rounded toward 0."""
    size = abs(x) // abs(y)
    return if_then_else((x < 0) == (y < 0), size, -size)


def _division(kind: type[c.Div | c.Mod], *arguments: Term) -> Parts:
    x, y, z = map(as_variable, arguments)
    if x.low >= 0 and y.low >= 0:
        return [kind(x, y, z)]
    if kind is c.Div:
        return [z == _quotient(x, y)]
    return [z == if_then_else(x < 0, -(abs(x) % abs(y)), abs(x) % abs(y))]


def _power(*arguments: Term) -> Parts:
    """A negative exponent gives 1 divided by the power, rounded toward 0."""
    x, y, z = map(as_variable, arguments)
    if y.size == 1 and 0 <= y.low <= 2:
        return [z == x**y.low]
    most = max(-z.low, z.high, 1)
    root = most if y.low < 1 else int(most ** (1 / y.low)) + 1
    bases = range(max(x.low, -root), min(x.high, root) + 1) if y.low > 0 else x.domain
    if (x.size if y.low < 1 else len(bases)) * y.size > _MOST_POWERS:
        if y.size == 1 and 0 < y.low <= 64:
            return [z == x**y.low]
        raise Unsupported(
            f"int_pow would need over {_MOST_POWERS:,} pairs of base and exponent. Give "
            f"{x.name if x.size > y.size else y.name} tighter bounds"
        )
    rows = [
        (a, b, a ** abs(b) if b >= 0 or abs(a) == 1 else 0)
        for a, b in itertools.product(bases, y.domain)
        if (a or b >= 0) and (abs(a) < 2 or b <= most.bit_length())
    ]
    return [c.Table([x, y, z], rows)]


def _element(index: Term, entries: Sequence[Term], value: Term) -> Parts:
    """A spare first entry saves a shifted copy of the index."""
    if not entries:
        return [FALSE]
    if type(index) is not int and all(type(entry) is int for entry in entries):
        return [c.Table([index, value], enumerate(entries, 1))]  # type: ignore[arg-type]
    return [total([index]) >= 1, c.Element(index, [0, *entries], value)]


def _plain(make: Callable[..., c.Constraint], *arguments: Any) -> Parts:
    return [make(*arguments)]


BUILT_INS: dict[str, Callable[..., Parts]] = {
    **{name: partial(_plain, make) for name, make in CONDITIONS.items()},
    **{f"{name}_reif": partial(_reified, make, True) for name, make in CONDITIONS.items()},
    **{f"{name}_imp": partial(_reified, make, False) for name, make in CONDITIONS.items()},
    "array_bool_and": partial(_conjunction, False),
    "array_bool_and_imp": partial(_conjunction, False),
    "array_bool_and_reif": partial(_conjunction, True),
    "bool_and": lambda a, b: _conjunction(False, [a, b]),
    "bool_and_imp": lambda a, b, flag: _conjunction(False, [a, b], flag),
    "bool_and_reif": lambda a, b, flag: _conjunction(True, [a, b], flag),
    "bool2int": lambda b, x: [] if b is x else [_comparison("eq", b, x)],
    "int_plus": lambda x, y, z: [_row("eq", (1, 1), (x, y), z)],
    "int_minus": lambda x, y, z: [_row("eq", (1, -1), (x, y), z)],
    "int_times": _product,
    "int_abs": partial(_plain, c.Abs),
    "int_div": partial(_division, c.Div),
    "int_mod": partial(_division, c.Mod),
    "int_pow": _power,
    "int_pow_fixed": _power,
    "int_max": lambda x, y, z: [c.Max([x, y], z)],
    "int_min": lambda x, y, z: [c.Min([x, y], z)],
    "array_int_maximum": lambda z, xs: [c.Max(xs, z) if xs else FALSE],
    "array_int_minimum": lambda z, xs: [c.Min(xs, z) if xs else FALSE],
    **{f"array_{v}{kind}_element": _element for v in ("", "var_") for kind in ("int", "bool")},
}
