"""Absolute value."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from cparena.backends.constraints.logic import Implies
from cparena.backends.constraints.table import Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.expressions import IntVar, Term, as_variable
from cparena.backends.modelling.protocols import Draw, Encoder


class Abs(Constraint):
    """`magnitude` is |x|. Either may be an expression, as in `Abs(a - b, gap)`."""

    def __init__(self, x: Term, magnitude: Term) -> None:
        self.x = as_variable(x)
        self.magnitude = as_variable(magnitude)
        self.scope = (self.x, self.magnitude)

    def holds(self, value: Assignment) -> bool:
        return abs(value[self.x]) == value[self.magnitude]

    def negation(self) -> Constraint:
        return abs(self.x) != self.magnitude

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        negative = lowering.new_bool()
        yield self.magnitude >= self.x
        yield self.magnitude >= -self.x
        yield Implies(negative, self.magnitude <= -self.x)
        yield Implies(~negative, self.magnitude <= self.x)

    def as_table(self, max_rows: int) -> Table | None:
        """Over the variables behind x, which also sees the holes that |a - b| leaves in a and b."""
        terms, constant = (self.x if self.x.definition is None else self.x.definition).linear()
        constant += sum(weight * x.low for x, weight in terms.items() if x.size == 1)
        terms = {x: weight for x, weight in terms.items() if x.size > 1}
        if math.prod(x.size for x in terms) > max_rows:
            return None
        weights = terms.values()
        rows = [
            (*row, abs(constant + sum(w * v for w, v in zip(weights, row, strict=True))))
            for row in itertools.product(*(x.domain for x in terms))
        ]
        return Table([*terms, self.magnitude], rows)

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        """The convex hull: of a few rows, or of x as two parts of which one is 0."""
        if (table := self.as_table(16)) is not None:
            yield table
            return
        rise, fall = max(self.x.high, 0), max(-self.x.low, 0)
        above, below = lowering.new_int(range(rise + 1)), lowering.new_int(range(fall + 1))
        negative = lowering.new_bool()
        yield self.x == above - below
        yield self.magnitude == above + below
        yield above <= rise * ~negative
        yield below <= fall * negative

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> Abs:
        x = draw.variable() - draw.variable() if draw.chance(0.3) else draw.variable()
        return cls(x, draw.variable())
