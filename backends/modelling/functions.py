"""Arithmetic beyond sums. Each function knows its value and its bounds; flattening defines it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from cparena.backends.modelling import conditions, printing
from cparena.backends.modelling.decimals import Exact, common_scale
from cparena.backends.modelling.derived import (
    Function,
    argument,
    guarded,
    on_defined,
    shared,
    split,
)
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import (
    Expression,
    IntVar,
    Literal,
    Sum,
    Term,
    as_literal,
    as_term,
    flat,
    total,
)
from cparena.backends.modelling.integers import as_domain, as_int

if TYPE_CHECKING:
    from cparena.backends.modelling.assignment import Assignment
    from cparena.backends.modelling.constraint import Constraint

_MOST_LISTED = 4096  # values of a domain that is worked out one by one


def _between(values: Iterable[int]) -> range:
    ends = list(values)
    return range(min(ends), max(ends) + 1)


def _make(kind: Callable[..., Function], *arguments: IntVar) -> Function:
    return shared((kind, *map(id, arguments)), lambda: kind(*arguments))


def _scaled(*terms: Term) -> tuple[Sequence[Term], int]:
    """The terms times the least scale that rids them of decimals, and that scale."""
    numbers: list[Exact] = []
    for term in terms:
        if not isinstance(term, (int, IntVar)) and isinstance(own := as_term(term), Sum):
            weights, constant = own.exact()
            numbers += () if own._flat else (constant, *weights.values())
    if not numbers:
        return terms, 1
    scale = common_scale(numbers)
    return [scale * as_term(term) for term in terms], scale


def _unscaled(value: Any, scale: int) -> Any:
    return value if scale == 1 else Sum(((Fraction(1, scale), value),))


class _Infix(Function):
    __slots__ = ()
    symbol: ClassVar[str]

    @property
    def binding(self) -> int:
        return printing.PRODUCT

    @printing.nested
    def __repr__(self) -> str:
        x, y = self.arguments
        return (
            printing.operand(x, printing.PRODUCT)
            + self.symbol
            + printing.operand(y, printing.UNARY)
        )


class _Call(Function):
    __slots__ = ()
    spelling: ClassVar[str]

    @printing.nested
    def __repr__(self) -> str:
        return f"{self.spelling}({printing.listed(self.arguments)})"


class Product(_Infix):
    __slots__ = ()
    symbol = "*"

    def __init__(self, x: IntVar, y: IntVar) -> None:
        corners = [a * b for a in (x.low, x.high) for b in (y.low, y.high)]
        super().__init__(_between(corners), (x, y))

    def compute(self, value: Assignment) -> int:
        x, y = self.arguments
        return value[x] * value[y]


def product(left: Term, right: Term) -> Term:
    def multiply(a: Term, b: Term) -> Term:
        x, y = argument(a), argument(b)
        if x.size == 1 or y.size == 1:
            return x.low * b if x.size == 1 else y.low * a
        if x is y:
            return power(x, 2)
        if x.is_boolean and y.is_boolean:
            return total([conditions.all_of([a, b])])
        return shared((Product, *sorted((id(x), id(y)))), lambda: Product(x, y))

    ([left], first), ([right], second) = _scaled(left), _scaled(right)
    return _unscaled(on_defined(multiply, left, right), first * second)  # type: ignore[no-any-return]


class Power(Function):
    __slots__ = ("exponent",)

    def __init__(self, x: IntVar, exponent: int) -> None:
        ends = [x.low, x.high, *([_nearest_zero(x)] if exponent % 2 == 0 else [])]
        super().__init__(_between(v**exponent for v in ends), (x,))
        self.exponent = exponent

    def compute(self, value: Assignment) -> int:
        return int(value[self.arguments[0]] ** self.exponent)

    @property
    def binding(self) -> int:
        return printing.POWER

    @printing.nested
    def __repr__(self) -> str:
        return f"{printing.operand(self.arguments[0], printing.ATOM)}**{self.exponent}"


def power(base: Term, exponent: int) -> Term:
    if not 0 <= (exponent := as_int(exponent, "an exponent")) <= 1000:
        raise ModelError(f"an exponent must be from 0 to 1,000, not {exponent}")

    def raised(term: Term) -> Term:
        x = argument(term)
        if exponent == 0 or x.size == 1:
            return int(x.low**exponent)
        if exponent == 1 or x.is_boolean:
            return term
        return shared((Power, id(x), exponent), lambda: Power(x, exponent))

    [base], scale = _scaled(base)
    return _unscaled(on_defined(raised, base), scale**exponent)  # type: ignore[no-any-return]


def _nearest_zero(x: IntVar) -> int:
    return min(x.domain, key=abs) if x.has_holes else min(max(0, x.low), x.high)


def _divisors(y: IntVar) -> list[int]:
    """The ends of its negative and its positive values, where a quotient is extreme."""
    return [v for v in (y.low, -1, 1, y.high) if v and y.low <= v <= y.high] or [1]


class Partial(Function):
    """Its last argument must meet `requirement`. Where it does not, `substitute` stands in."""

    __slots__ = ("requirement", "substitute")
    requirement: Constraint | None
    substitute: int


class _Division(Partial, _Infix):
    __slots__ = ()

    def __init__(self, domain: range, x: IntVar, y: IntVar) -> None:
        super().__init__(domain, (x, y))
        self.requirement = y != 0 if y.can_be(0) else None
        self.substitute = y.high or y.low or 1


class Quotient(_Division):
    __slots__ = ()
    symbol = " // "

    def __init__(self, x: IntVar, y: IntVar) -> None:
        super().__init__(_between(a // b for a in (x.low, x.high) for b in _divisors(y)), x, y)

    def compute(self, value: Assignment) -> int:
        x, y = self.arguments
        return value[x] // (value[y] or self.substitute)


class Remainder(_Division):
    __slots__ = ()
    symbol = " % "

    def __init__(self, x: IntVar, y: IntVar) -> None:
        low, high = min(y.low + 1, 0), max(y.high - 1, 0)
        if y.size == 1 and y.low and x.low // y.low == x.high // y.low:
            low, high = x.low % y.low, x.high % y.low
        low = max(low, x.low) if x.high <= 0 else low
        high = min(high, x.high) if x.low >= 0 else high
        super().__init__(range(low, high + 1), x, y)

    def compute(self, value: Assignment) -> int:
        x, y = self.arguments
        return value[x] % (value[y] or self.substitute)


def _partial(kind: Callable[..., Function], *terms: Term) -> Any:
    def apply(*plain: Term) -> Term:
        function = _make(kind, *map(argument, plain))
        assert isinstance(function, Partial)
        requirement = function.requirement
        return guarded(function, [] if requirement is None else [requirement])  # type: ignore[no-any-return]

    return on_defined(apply, *terms)


def quotient(dividend: Term, divisor: Term) -> Term:
    return _partial(Quotient, dividend, divisor)  # type: ignore[no-any-return]


def remainder(dividend: Term, divisor: Term) -> Term:
    return _partial(Remainder, dividend, divisor)  # type: ignore[no-any-return]


class Magnitude(Function):
    __slots__ = ()

    def __init__(self, x: IntVar) -> None:
        super().__init__(range(abs(_nearest_zero(x)), max(-x.low, x.high) + 1), (x,))

    def compute(self, value: Assignment) -> int:
        return abs(value[self.arguments[0]])

    @printing.nested
    def __repr__(self) -> str:
        return f"abs({self.arguments[0]!r})"


def magnitude(term: Term) -> Expression:
    [term], scale = _scaled(term)
    return _unscaled(on_defined(lambda plain: _make(Magnitude, argument(plain)), term), scale)  # type: ignore[no-any-return]


class Maximum(_Call):
    __slots__ = ()
    spelling = "maximum"

    def __init__(self, *xs: IntVar) -> None:
        super().__init__(range(max(x.low for x in xs), max(x.high for x in xs) + 1), xs)

    def compute(self, value: Assignment) -> int:
        return max([value[x] for x in self.arguments])


class Minimum(_Call):
    __slots__ = ()
    spelling = "minimum"

    def __init__(self, *xs: IntVar) -> None:
        super().__init__(range(min(x.low for x in xs), min(x.high for x in xs) + 1), xs)

    def compute(self, value: Assignment) -> int:
        return min([value[x] for x in self.arguments])


class DistinctCount(_Call):
    __slots__ = ()
    spelling = "distinct_count"

    def __init__(self, *xs: IntVar) -> None:
        span = max(x.high for x in xs) - min(x.low for x in xs) + 1
        fixed = {x.low for x in xs if x.size == 1}
        super().__init__(range(max(len(fixed), 1), min(len(xs), span) + 1), xs)

    def compute(self, value: Assignment) -> int:
        return len({value[x] for x in self.arguments})


def _of_set(kind: type[_Call], terms: Sequence[Term]) -> Expression:
    def apply(*plain: Term) -> Term:
        xs = dict.fromkeys(map(argument, plain))
        return shared((kind, frozenset(map(id, xs))), lambda: kind(*xs))  # type: ignore[arg-type]

    if not terms:
        raise ModelError(f"{kind.spelling} needs at least one term")
    terms, scale = _scaled(*terms)
    return _unscaled(on_defined(apply, *terms), 1 if kind is DistinctCount else scale)  # type: ignore[no-any-return]


def maximum(xs: Iterable[Term]) -> Expression:
    """The largest of the terms."""
    return _of_set(Maximum, list(flat(xs)))


def minimum(xs: Iterable[Term]) -> Expression:
    """The smallest of the terms."""
    return _of_set(Minimum, list(flat(xs)))


def distinct_count(xs: Iterable[Term]) -> Expression:
    """How many different values the terms take."""
    terms = list(flat(xs))
    return _of_set(DistinctCount, terms) if terms else total([])


def count(xs: Iterable[Term], value: Term) -> Expression:
    """How many of the terms equal the value."""

    def apply(wanted: Term, *plain: Term) -> Term:
        return total([total([x]) == wanted for x in plain])

    return on_defined(apply, *_scaled(value, *flat(xs))[0])  # type: ignore[no-any-return]


class Lookup(Partial):
    """Its arguments are the entries, and then the index."""

    __slots__ = ()

    def __init__(self, *arguments: IntVar) -> None:
        *entries, index = arguments
        span = range(max(index.low, 0), min(index.high + 1, len(entries)))
        places = [at for at in span if index.can_be(at)] if index.has_holes else span
        reached = [entries[at] for at in places]
        domain: Sequence[int] = range(1)
        if reached and all(x.size == 1 for x in reached) and len(reached) <= _MOST_LISTED:
            domain = as_domain(x.low for x in reached)
        elif reached:
            domain = range(min(x.low for x in reached), max(x.high for x in reached) + 1)
        super().__init__(domain, arguments)
        within = index.low >= 0 and index.high < len(entries)
        self.requirement = None if within else (index >= 0) & (index < len(entries))
        self.substitute = places[0] if places else -1

    def compute(self, value: Assignment) -> int:
        at = value[self.arguments[-1]]
        at = at if 0 <= at < len(self.arguments) - 1 else self.substitute
        return value[self.arguments[at]] if at >= 0 else 0

    @printing.nested
    def __repr__(self) -> str:
        *entries, index = self.arguments
        array = entries[0].name.removesuffix("[0]") if entries else ""
        if array and all(x.name == f"{array}[{at}]" for at, x in enumerate(entries)):
            return f"{array}[{index!r}]"
        return f"element({printing.listed(entries)}, {index!r})"


def lookup(entries: Iterable[Term], index: Term) -> Expression:
    entries, scale = _scaled(*entries)
    return _unscaled(_partial(Lookup, *entries, index), scale)  # type: ignore[no-any-return]


class Choice(Lookup):
    __slots__ = ()

    @printing.nested
    def __repr__(self) -> str:
        otherwise, then, flag = self.arguments
        return f"if_then_else({flag!r}, {then!r}, {otherwise!r})"


def if_then_else(condition: Term, then: Term, otherwise: Term) -> Expression:
    """`then` where the condition holds, and else `otherwise`. Only that one must be defined."""
    (then, otherwise), scale = _scaled(then, otherwise)
    if scale > 1:
        return _unscaled(if_then_else(condition, then, otherwise), scale)  # type: ignore[no-any-return]
    literal = as_literal(condition)
    if not literal.value:
        then, otherwise = otherwise, then
    flag = Literal(literal.variable, 1)
    (a, guards_a), (b, guards_b) = split(then), split(otherwise)
    guards = [
        chosen.implies(conditions.AllOf(own))
        for chosen, own in ((flag, guards_a), (~flag, guards_b))
        if own
    ]
    if isinstance(a, int) and isinstance(b, int):
        return b + (a - b) * flag
    return guarded(_make(Choice, argument(b), argument(a), flag.variable), guards)  # type: ignore[no-any-return]
