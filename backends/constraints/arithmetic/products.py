"""Multiplication, and division that rounds down."""

from __future__ import annotations

from collections.abc import Iterator

from cparena.backends.constraints.logic import Implies
from cparena.backends.constraints.table import Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Constraint
from cparena.backends.modelling.expressions import Expression, IntVar, Term, as_variables, total
from cparena.backends.modelling.protocols import Draw, Encoder

_MOST_CASES = 16  # values of a factor that is taken case by case; past that, digit by digit


class Times(Constraint):
    """x * y == z."""

    def __init__(self, x: Term, y: Term, z: Term) -> None:
        self.x, self.y, self.z = self.scope = as_variables([x, y, z])

    def holds(self, value: Assignment) -> bool:
        return value[self.x] * value[self.y] == value[self.z]

    def simplified(self) -> Constraint | bool:
        for factor, other in ((self.x, self.y), (self.y, self.x)):
            if factor.size == 1:
                return (factor.low * other == self.z).simplified()
        return self

    @property
    def arithmetic(self) -> dict[IntVar, int]:
        return {self.x: max(-self.y.low, self.y.high)}

    def negation(self) -> Constraint:
        return self.x * self.y != self.z

    def _factors(self) -> list[IntVar]:
        return sorted((self.x, self.y), key=lambda factor: factor.size)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        x, y = self._factors()
        if x is y and x.size <= MAX_ENCODED_VALUES // 4:
            yield Table([x, self.z], [(v, v * v) for v in x.domain])
        elif x.size <= _MOST_CASES:
            yield from (Implies(lowering.equals(x, v), v * y == self.z) for v in x.domain)
        else:
            digits = [lowering.new_bool() for _ in range((x.high - x.low).bit_length())]
            yield x == x.low + total(2**k * digit for k, digit in enumerate(digits))
            parts = [_share(lowering, digit, y, is_all=True) for digit in digits]
            yield self.z == x.low * y + total(2**k * part for k, part in enumerate(parts))

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        """The convex hull over a small factor's values, and else McCormick's envelope too."""
        x, y = self._factors()
        if x is not y and x.size <= _MOST_CASES:
            parts = {v: _share(lowering, lowering.equals(x, v), y) for v in x.domain}
            yield y == total(parts.values())
            yield self.z == total(v * part for v, part in parts.items())
            return
        yield from self.decompose(lowering)
        for a, b in ((x.low, y.low), (x.high, y.high)):
            yield self.z >= a * y + b * x - a * b
        for a, b in ((x.low, y.high), (x.high, y.low)):
            yield self.z <= a * y + b * x - a * b

    @classmethod
    def sample(cls, draw: Draw) -> Times:
        x = draw.variable()
        y = x if draw.chance(0.2) else draw.variable()
        return cls(x, y, draw.variable(sorted({draw.near(x) * draw.near(y) for _ in range(6)})))


def _share(lowering: Encoder, flag: Expression, y: IntVar, is_all: bool = False) -> IntVar:
    """0 without the flag. With it, within the bounds of y, or with `is_all` equal to y."""
    part = lowering.new_int(range(min(y.low, 0), max(y.high, 0) + 1))
    rows = [part >= y.low * flag, part <= y.high * flag]
    if is_all:
        rows += [y - part >= y.low * (1 - flag), y - part <= y.high * (1 - flag)]
    for row in rows:
        lowering.post(row)
    return part


class Division(Constraint):
    """What `Div` and `Mod` share."""

    def __init__(self, x: Term, y: Term, z: Term) -> None:
        self.x, self.y, self.z = self.scope = as_variables([x, y, z])

    @property
    def is_natural(self) -> bool:
        """Whether rounding down is the same as rounding toward 0, as solvers do."""
        return self.x.low >= 0 and self.y.low > 0

    def _leaves(self, rest: Expression) -> Iterator[Constraint]:
        """The rest lies from 0 to just before the divisor, on whichever side that is."""
        yield self.y != 0
        is_positive = self.y > 0
        yield from (Implies(is_positive, row) for row in (rest >= 0, rest < self.y))
        yield from (Implies(~is_positive, row) for row in (rest <= 0, rest > self.y))

    @classmethod
    def sample(cls, draw: Draw) -> Division:
        low = draw.random.choice([-3, 0])
        x = draw.variable() if draw.chance(0.5) else draw.variable(range(2 * low, 8))
        return cls(x, draw.variable(range(low + 1, 4)), draw.variable(range(low, 4)))


class Div(Division):
    """x // y == z, and y is not 0."""

    def holds(self, value: Assignment) -> bool:
        return value[self.y] != 0 and value[self.x] // value[self.y] == value[self.z]

    def negation(self) -> Constraint:
        return ~(self.x // self.y == self.z)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        return self._leaves(self.x - self.z * self.y)


class Mod(Division):
    """x % y == z, and y is not 0."""

    def holds(self, value: Assignment) -> bool:
        return value[self.y] != 0 and value[self.x] % value[self.y] == value[self.z]

    def negation(self) -> Constraint:
        return ~(self.x % self.y == self.z)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        yield from self._leaves(self.z)
        yield self.z == self.x - self.y * (self.x // self.y)
