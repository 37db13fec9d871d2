"""Whether a variable takes a value, or one of several."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.modelling import printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import any_of
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Consistency, Constraint
from cparena.backends.modelling.expressions import (
    Expression,
    IntVar,
    Term,
    as_literal,
    as_variable,
    flat,
)
from cparena.backends.modelling.functions import count
from cparena.backends.modelling.integers import as_domain, as_int
from cparena.backends.modelling.protocols import Draw, Encoder

_MOST_FOR_ONE_TEST = 256  # values; past this, a 0/1 variable for each costs more than it gains


class ValueFlag(Constraint):
    """The literal is true just when x takes the value."""

    is_global = False

    def __init__(self, flag: Term, x: Term, value: int) -> None:
        self.flag, self.x, self.value = as_literal(flag), as_variable(x), as_int(value, "a value")
        self.scope = (self.flag.variable, self.x)

    def holds(self, value: Assignment) -> bool:
        return value[self.flag] == (value[self.x] == self.value)

    def simplified(self) -> Constraint | bool:
        if not self.x.can_be(self.value) or self.x.size == 1:
            return (self.flag == int(self.x.can_be(self.value))).simplified()
        return self

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        yield Implies(self.flag, self.x == self.value)
        yield Implies(~self.flag, self.x != self.value)

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        if self.x.size > _MOST_FOR_ONE_TEST and not self.x.has_holes:
            yield from self.decompose(lowering)
        else:
            yield self.flag == lowering.equals(self.x, self.value)

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> ValueFlag:
        x = draw.variable()
        return cls(draw.literal(), x, draw.near(x))


class Member(Constraint):
    """x takes one of the values, or without `inside` none of them."""

    is_global = False

    def __init__(self, x: Term, values: Iterable[int], inside: bool = True) -> None:
        self.x, self.values, self.inside = as_variable(x), as_domain(values), inside
        self.scope = (self.x,)
        self._listed = self.values if isinstance(self.values, range) else frozenset(self.values)

    def holds(self, value: Assignment) -> bool:
        return (value[self.x] in self._listed) == self.inside

    def negation(self) -> Constraint:
        return Member(self.x, self.values, not self.inside)

    def _runs(self) -> list[tuple[int, int]]:
        if isinstance(self.values, range):
            return [(self.values[0], self.values[-1])] if self.values else []
        groups = itertools.groupby(enumerate(self.values), lambda pair: pair[1] - pair[0])
        return [(run[0][1], run[-1][1]) for run in (list(group) for _, group in groups)]

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        x = self.x
        if x.size > MAX_ENCODED_VALUES or (self.inside and isinstance(self.values, range)):
            runs = any_of(x == a if a == b else (x >= a) & (x <= b) for a, b in self._runs())
            yield runs if self.inside else ~runs
            return
        allowed = [v for v in x.domain if (v in self._listed) == self.inside]
        yield Clause([lowering.equals(x, v) for v in allowed])
        for v in x.domain:
            if (v in self._listed) != self.inside:
                yield Clause([~lowering.equals(x, v)])

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> Member:
        return cls(draw.variable(), draw.values(draw.arity()), draw.chance(0.5))

    def __repr__(self) -> str:
        values = self.values if isinstance(self.values, range) else printing.listed(self.values)
        return f"{'' if self.inside else '~'}is_in({self.x!r}, {values})"


def is_in(x: Term, values: Iterable[Term]) -> Constraint:
    """x takes one of the values, which may be expressions too."""
    if isinstance(values, range):
        return Member(x, values)
    listed = list(flat(values))
    if any(isinstance(value, Expression) for value in listed):
        return count(listed, x) >= 1
    return Member(x, listed)
