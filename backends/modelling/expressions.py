"""Variables, literals and linear expressions."""

from __future__ import annotations

import operator
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from backends.modelling.errors import ModelError, Unsupported
from backends.modelling.slips import warn_of_plain_bool, warn_of_truth_value

if TYPE_CHECKING:
    from backends.modelling.linear import Linear

MAX_LISTED_VALUES = 10_000_000

Term: TypeAlias = "Expression | int"


def as_int(value: Any, role: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise ModelError(f"{role} must be an integer, not {value!r}") from None


def as_domain(values: Iterable[int]) -> Sequence[int]:
    """The sorted values: a `range` where they have no holes, else a tuple."""
    if isinstance(values, range):
        if abs(values.step) == 1:
            return values if values.step == 1 else values[::-1]
        if values[MAX_LISTED_VALUES:]:
            raise Unsupported(f"a domain with holes holds at most {MAX_LISTED_VALUES:,} values")
    if not isinstance(values, Iterable):
        raise ModelError(f"a domain is an iterable of integers, such as range(5), not {values!r}")
    listed = sorted({as_int(value, "a domain value") for value in values})
    if listed and listed[-1] - listed[0] + 1 == len(listed):
        return range(listed[0], listed[-1] + 1)
    return tuple(listed)


class Expression:
    """Anything linear. Arithmetic gives expressions, and comparisons give constraints."""

    __slots__ = ()
    __array_ufunc__ = None  # makes NumPy integers defer to the reflected operators

    def linear(self) -> tuple[dict[IntVar, int], int]:
        """The coefficient of each variable, and the constant. Callers must not change them."""
        raise NotImplementedError

    def bounds(self) -> tuple[int, int]:
        terms, constant = self.linear()
        least, most = term_bounds(terms)
        return least + constant, most + constant

    def __add__(self, other: Term) -> Sum:
        return Sum(((1, self), (1, _checked(other))))

    __radd__ = __add__

    def __sub__(self, other: Term) -> Sum:
        return Sum(((1, self), (-1, _checked(other))))

    def __rsub__(self, other: Term) -> Sum:
        return Sum(((-1, self), (1, _checked(other))))

    def __neg__(self) -> Sum:
        return Sum(((-1, self),))

    def __mul__(self, factor: int) -> Sum:
        return Sum(((as_int(factor, "a factor of a linear expression"), self),))

    __rmul__ = __mul__

    def __le__(self, other: Term) -> Linear:
        return _compare(self - other, "<=")

    def __lt__(self, other: Term) -> Linear:
        return _compare(self - other + 1, "<=")

    def __ge__(self, other: Term) -> Linear:
        return _compare(other - self, "<=")

    def __gt__(self, other: Term) -> Linear:
        return _compare(other - self + 1, "<=")

    def __eq__(self, other: Term) -> Linear:  # type: ignore[override]
        return _compare(self - other, "==")

    def __ne__(self, other: Term) -> Linear:  # type: ignore[override]
        return _compare(self - other, "!=")

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        warn_of_truth_value()
        return True


class IntVar(Expression):
    """An integer variable, from `Model.int_var`.

    Where a constraint is given a constant or an expression, a variable that belongs to no
    model stands for it, and has it as its `definition`.
    """

    __slots__ = ("definition", "domain", "high", "low", "name")

    def __init__(self, domain: Sequence[int], name: str, definition: Sum | None = None) -> None:
        self.domain = domain
        self.low = domain[0]
        self.high = domain[-1]
        self.name = name
        self.definition = definition

    @property
    def has_holes(self) -> bool:
        return not isinstance(self.domain, range)

    @property
    def size(self) -> int:
        return len(self.domain) if self.has_holes else self.high - self.low + 1

    @property
    def is_boolean(self) -> bool:
        return self.low >= 0 and self.high <= 1

    def can_be(self, value: int) -> bool:
        if not self.low <= value <= self.high:
            return False
        return not self.has_holes or self.domain[bisect_left(self.domain, value)] == value

    def linear(self) -> tuple[dict[IntVar, int], int]:
        return {self: 1}, 0

    def __invert__(self) -> Literal:
        return ~as_literal(self)

    def __repr__(self) -> str:
        return self.name if self.definition is None else repr(self.definition)


class Literal(Expression):
    """The statement that a 0/1 variable has `value`. `~b` says that b is 0."""

    __slots__ = ("value", "variable")

    def __init__(self, variable: IntVar, value: int) -> None:
        self.variable = variable
        self.value = value

    @property
    def is_true(self) -> bool:
        return self.variable.low == self.variable.high == self.value

    @property
    def is_false(self) -> bool:
        return self.variable.low == self.variable.high != self.value

    def linear(self) -> tuple[dict[IntVar, int], int]:
        return ({self.variable: 1}, 0) if self.value else ({self.variable: -1}, 1)

    def __invert__(self) -> Literal:
        return Literal(self.variable, 1 - self.value)

    def __repr__(self) -> str:
        return repr(self.variable) if self.value else f"~{self.variable!r}"


class Sum(Expression):
    """A weighted sum. It is flattened on first use, so that `sum(xs)` takes linear time."""

    __slots__ = ("_flat", "_parts")

    def __init__(self, parts: Sequence[tuple[int, Term]]) -> None:
        self._parts = parts
        self._flat: tuple[dict[IntVar, int], int] | None = None

    def linear(self) -> tuple[dict[IntVar, int], int]:
        if self._flat is None:
            self._flat = self._flatten()
            self._parts = ()
        return self._flat

    def _flatten(self) -> tuple[dict[IntVar, int], int]:
        terms: dict[IntVar, int] = {}
        constant = 0
        stack = list(reversed(self._parts))
        while stack:
            factor, part = stack.pop()
            if isinstance(part, IntVar):
                terms[part] = terms.get(part, 0) + factor
            elif isinstance(part, int):
                constant += factor * part
            elif isinstance(part, Sum) and part._flat is None:
                stack += [(factor * weight, inner) for weight, inner in reversed(part._parts)]
            else:
                inner_terms, inner_constant = part.linear()
                constant += factor * inner_constant
                for x, weight in inner_terms.items():
                    terms[x] = terms.get(x, 0) + factor * weight
        return {x: weight for x, weight in terms.items() if weight}, constant

    def __repr__(self) -> str:
        terms, constant = self.linear()
        parts = [repr(x) if weight == 1 else f"{weight}*{x!r}" for x, weight in terms.items()]
        if constant or not parts:
            parts.append(str(constant))
        return " + ".join(parts)


def total(terms: Iterable[Term]) -> Sum:
    """Like `sum`, but an expression even where there are no terms."""
    return Sum([(1, _checked(term)) for term in terms])


def weighted(terms: dict[IntVar, int]) -> Sum:
    return Sum([(weight, x) for x, weight in terms.items()])


def term_bounds(terms: dict[IntVar, int]) -> tuple[int, int]:
    least = most = 0
    for x, weight in terms.items():
        least += weight * (x.low if weight > 0 else x.high)
        most += weight * (x.high if weight > 0 else x.low)
    return least, most


def as_variable(term: Term) -> IntVar:
    """The term itself if it is a variable, else a new variable that it defines."""
    if isinstance(term, IntVar):
        return term
    definition = total([term])
    terms, constant = definition.linear()
    if len(terms) == 1:
        [(x, weight)] = terms.items()
        if (x.has_holes or abs(weight) > 1) and x.size <= 4096:
            return IntVar(as_domain(weight * v + constant for v in x.domain), "", definition)
    low, high = definition.bounds()
    return IntVar(range(low, high + 1), "", definition)


def as_variables(terms: Iterable[Term]) -> tuple[IntVar, ...]:
    return tuple(map(as_variable, terms))


def as_literal(term: Term) -> Literal:
    if isinstance(term, Literal):
        return term
    if isinstance(term, bool):
        warn_of_plain_bool(term)
    variable = as_variable(term)
    if not variable.is_boolean:
        raise ModelError(f"{variable!r} is not a 0/1 variable")
    return Literal(variable, 1)


def _checked(term: Term) -> Term:
    return term if isinstance(term, Expression) else as_int(term, "a constant")


def _compare(difference: Sum, relation: str) -> Linear:
    # The constraints build on this module, so it cannot import them at the top.
    from backends.modelling.linear import Linear

    terms, constant = difference.linear()
    return Linear(terms, relation, -constant)
