"""Variables, literals and sums, and the operators that build everything else from them."""

from __future__ import annotations

import operator
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from cparena.backends.modelling import forward, printing
from cparena.backends.modelling.decimals import Exact, as_exact, common_scale, is_decimal
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.integers import as_domain, as_int, is_plain_bool
from cparena.backends.modelling.slips import warn_of_plain_bool, warn_of_truth_value

if TYPE_CHECKING:
    from cparena.backends.modelling.constraint import Constraint
    from cparena.backends.modelling.linear import Linear

Term: TypeAlias = "Expression | int"


class Expression:
    """Arithmetic gives expressions. Comparisons, `&`, `|`, `^` and `~` give conditions."""

    __slots__ = ()
    __array_ufunc__ = None  # makes NumPy defer to the reflected operators
    _joins_a_number = False  # as `1 | b` does

    def linear(self) -> tuple[dict[IntVar, int], int]:
        """The coefficient of each variable, and the constant. Callers must not change them."""
        raise NotImplementedError

    def exact(self) -> tuple[Mapping[IntVar, Exact], Exact]:
        """As `linear`, but it may have fractions."""
        return self.linear()

    def bounds(self) -> tuple[int, int]:
        """No value lies below the first or above the second."""
        terms: Any
        constant: Any
        terms, constant = self.exact()
        least, most = term_bounds(terms)
        return least + constant, most + constant

    @property
    def binding(self) -> int:
        return printing.ATOM

    def _own_literal(self) -> Literal | None:
        """Of a condition that has a short way to one."""
        return None

    def __add__(self, other: Term) -> Sum:
        if type(other) is int or isinstance(other, Expression):
            return Sum(((1, self), (1, other)))
        return forward.converted(operator.add, self, other)  # type: ignore[no-any-return]

    __radd__ = __add__

    def __sub__(self, other: Term) -> Sum:
        if type(other) is int or isinstance(other, Expression):
            return Sum(((1, self), (-1, other)))
        return forward.converted(operator.sub, self, other)  # type: ignore[no-any-return]

    def __rsub__(self, other: Term) -> Sum:
        return -self + other

    def __neg__(self) -> Sum:
        return Sum(((-1, self),))

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: Term) -> Expression:
        if type(other) is int:
            return Sum(((other, self),))
        return forward.applied(self, "*", other)

    __rmul__ = __mul__

    def __floordiv__(self, other: Term) -> Expression:
        return forward.applied(self, "//", other)

    def __rfloordiv__(self, other: Term) -> Expression:
        return forward.applied(self, "r//", other)

    def __mod__(self, other: Term) -> Expression:
        return forward.applied(self, "%", other)

    def __rmod__(self, other: Term) -> Expression:
        return forward.applied(self, "r%", other)

    def __truediv__(self, other: Term) -> NoReturn:
        raise ModelError("variables are integers: divide with `//`, or multiply, as in `0.5 * x`")

    __rtruediv__ = __truediv__

    def __pow__(self, exponent: int) -> Expression:
        return forward.applied(self, "**", exponent)

    def __rpow__(self, base: int) -> NoReturn:
        raise ModelError("an exponent must be a number. Write `element([1, 2, 4, 8], k)` for 2**k")

    def __abs__(self) -> Expression:
        return forward.magnitude(self)

    def __le__(self, other: Term) -> Linear:
        return forward.compared(self, "<=", other)

    def __lt__(self, other: Term) -> Linear:
        return forward.compared(self, "<", other)

    def __ge__(self, other: Term) -> Linear:
        return forward.compared(self, ">=", other)

    def __gt__(self, other: Term) -> Linear:
        return forward.compared(self, ">", other)

    def __eq__(self, other: Term) -> Linear:  # type: ignore[override]
        return forward.compared(self, "==", other)

    def __ne__(self, other: Term) -> Linear:  # type: ignore[override]
        return forward.compared(self, "!=", other)

    def __and__(self, other: Term) -> Constraint:
        return forward.connected(self, "&", other)

    def __or__(self, other: Term) -> Constraint:
        return forward.connected(self, "|", other)

    def __xor__(self, other: Term) -> Constraint:
        return forward.connected(self, "^", other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> Expression:
        return ~as_literal(self)

    def implies(self, consequence: Term) -> Constraint:
        """If this condition holds, so does the other."""
        return forward.connected(self, "implies", consequence)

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
    guard: Constraint | None = None  # of a partial function: when it is defined
    is_function = False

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
        """The number of its values."""
        return len(self.domain) if self.has_holes else self.high - self.low + 1

    @property
    def is_boolean(self) -> bool:
        return self.low >= 0 and self.high <= 1

    def can_be(self, value: int) -> bool:
        """Whether the value is in the domain that it was declared with."""
        if not self.low <= value <= self.high:
            return False
        return not self.has_holes or self.domain[bisect_left(self.domain, value)] == value

    def linear(self) -> tuple[dict[IntVar, int], int]:
        return {self: 1}, 0

    def __invert__(self) -> Literal:
        literal = as_literal(self)
        return Literal(literal.variable, 1 - literal.value)

    @property
    def binding(self) -> int:
        return printing.ATOM if self.definition is None else self.definition.binding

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

    @property
    def binding(self) -> int:
        return self.variable.binding if self.value else printing.UNARY

    def __repr__(self) -> str:
        if self.value:
            return repr(self.variable)
        return f"~{printing.operand(self.variable, printing.UNARY)}"


class Sum(Expression):
    """A weighted sum. It is flattened on first use, so that `sum(xs)` takes linear time."""

    __slots__ = ("_flat", "_parts")

    def __init__(self, parts: Sequence[tuple[Exact, Term]]) -> None:
        self._parts = parts
        self._flat: tuple[dict[IntVar, int], int] | None = None

    def linear(self) -> tuple[dict[IntVar, int], int]:
        if self._flat is None:
            self.exact()
            if self._flat is None:
                raise ModelError(
                    f"{repr(self)[:200]} must be an integer here. Decimals can stand in sums, "
                    "products, comparisons, objectives and arrays of costs"
                )
        return self._flat

    def exact(self) -> tuple[Mapping[IntVar, Exact], Exact]:
        if self._flat is not None:
            return self._flat
        terms, constant = self._flatten()
        if type(sum(terms.values(), constant)) is not int:
            if any(number.denominator > 1 for number in (*terms.values(), constant)):
                self._parts = [*((weight, x) for x, weight in terms.items()), (constant, 1)]
                return terms, constant
            terms, constant = {x: int(weight) for x, weight in terms.items()}, int(constant)
        self._flat, self._parts = (terms, constant), ()
        return self._flat

    def _flatten(self) -> tuple[dict[IntVar, Any], Any]:
        terms: dict[IntVar, Exact] = {}
        constant: Exact = 0
        stack: list[tuple[Exact, Iterator[tuple[Exact, Term]]]] = [(1, iter(self._parts))]
        while stack:
            scale, parts = stack[-1]
            for weight, part in parts:
                factor = scale * weight
                if isinstance(part, IntVar):
                    terms[part] = terms[part] + factor if part in terms else factor
                elif isinstance(part, int):
                    constant += factor * part
                elif isinstance(part, Sum) and part._flat is None:
                    stack.append((factor, iter(part._parts)))
                    break
                else:
                    inner_terms, inner_constant = part.linear()
                    constant += factor * inner_constant
                    for x, inner in inner_terms.items():
                        terms[x] = terms.get(x, 0) + factor * inner
            else:
                stack.pop()
        if 0 in terms.values():  # a partial function counts even then, as it may be undefined
            terms = {x: w for x, w in terms.items() if w or x.guard is not None}
        return terms, constant

    @property
    def binding(self) -> int:
        terms, constant = self.exact()
        if not terms:
            return printing.UNARY if constant < 0 else printing.ATOM
        return printing.SUM if constant or len(terms) > 1 else printing.PRODUCT

    def __repr__(self) -> str:
        terms, constant = self.exact()
        return printing.weighted_sum(terms.items(), constant)


def flat(terms: Iterable[Any]) -> Iterable[Any]:
    """An array of any shape counts as the list of its entries."""
    if isinstance(terms, Expression | int):
        raise ModelError(f"a list or an array is needed here, not {terms!r}")
    return getattr(terms, "flat", terms)


def total(terms: Iterable[Term]) -> Sum:
    """Like `sum`, but an expression even where there are no terms."""
    return Sum([(1, t if isinstance(t, Expression) else as_term(t)) for t in flat(terms)])


def weighted(terms: dict[IntVar, int]) -> Sum:
    return Sum([(weight, x) for x, weight in terms.items()])


def term_bounds(terms: dict[IntVar, int]) -> tuple[int, int]:
    least = most = 0
    for x, weight in terms.items():
        if weight > 0:
            least += weight * x.low
            most += weight * x.high
        else:
            least += weight * x.high
            most += weight * x.low
    return least, most


def as_term(term: Term) -> Term:
    if type(term) is int or isinstance(term, Expression):
        return term
    if is_decimal(term) and not isinstance(number := as_exact(term), int):
        return Sum(((number, 1),))
    return as_int(term, "a constant")


def whole_terms(expression: Expression) -> tuple[dict[IntVar, int], int]:
    """Its coefficients times the least scale that makes them whole, and that scale."""
    terms, _ = expression.exact()
    scale = common_scale(terms.values())
    return {x: int(weight * scale) for x, weight in terms.items()}, scale


def as_variable(term: Term) -> IntVar:
    """The term itself if it is a variable, else a new variable that it defines."""
    if isinstance(term, IntVar):
        return term
    if type(term) is int:
        return IntVar(range(term, term + 1), "", Sum(((1, term),)))
    terms, constant = (definition := term if type(term) is Sum else total([term])).linear()
    if any(x.guard is not None for x in terms):
        return forward.partial_sum(definition)
    is_alone = not constant and list(terms.values()) == [1]
    if is_alone and (x := next(iter(terms))).is_function:
        return x
    return IntVar(sum_domain(terms, constant), "", definition)


def sum_domain(terms: dict[IntVar, int], constant: int) -> Sequence[int]:
    if len(terms) == 1:
        [(x, weight)] = terms.items()
        if (x.has_holes or abs(weight) > 1) and x.size <= 4096:
            return as_domain(weight * v + constant for v in x.domain)
    low, high = term_bounds(terms)
    return range(low + constant, high + constant + 1)


def as_variables(terms: Iterable[Term]) -> tuple[IntVar, ...]:
    return tuple(map(as_variable, flat(terms)))


def as_literal(term: Term) -> Literal:
    """A 0/1 variable that may be undefined is false then."""
    if isinstance(term, Literal):
        return term
    if type(term) is IntVar and term.low >= 0 and term.high <= 1:
        return Literal(term, 1)
    if isinstance(term, Expression) and (literal := term._own_literal()) is not None:
        return literal
    if is_plain_bool(term):
        warn_of_plain_bool(bool(term))
    variable = as_variable(term)
    if not variable.is_boolean:
        raise ModelError(
            f"{variable!r} is not a 0/1 variable or a condition. Note that `&`, `|` and `~` bind "
            "more tightly than comparisons: write `(x == 1) | (y == 2)`"
        )
    return Literal(variable if variable.guard is None else forward.indicator(variable == 1), 1)


def leaves(nest: Iterable[Any]) -> Iterator[Any]:
    """The entries of lists and arrays that are nested to any depth."""
    stack = [iter(nest)]
    while stack:
        for entry in stack[-1]:
            if isinstance(entry, Expression):
                pass
            elif isinstance(entry, Iterable) and not isinstance(entry, str | bytes | dict):
                stack.append(iter(flat(entry)))
                break
            yield entry
        else:
            stack.pop()
