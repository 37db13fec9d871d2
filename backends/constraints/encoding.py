"""The channel between a variable and one 0/1 flag for each of its values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, as_variable, as_variables, total
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.protocols import Draw, Encoder


class ValueEncoding(Constraint):
    """`flags[i]` is 1 exactly when x takes the i-th value of its domain."""

    is_global = False

    def __init__(self, x: Term, flags: Iterable[Term]) -> None:
        self.x = as_variable(x)
        self.flags = as_variables(flags)
        if len(self.flags) != self.x.size or not all(flag.is_boolean for flag in self.flags):
            raise ModelError(f"ValueEncoding needs {self.x.size} flags of 0/1 for {self.x!r}")
        self.scope = (self.x, *self.flags)

    def pairs(self) -> Iterator[tuple[int, IntVar]]:
        return zip(self.x.domain, self.flags, strict=True)

    def holds(self, value: Assignment) -> bool:
        taken = value[self.x]
        return all(value[flag] == (v == taken) for v, flag in self.pairs())

    def rows(self) -> tuple[Linear, Linear]:
        """One flag is set, and x is its value. Counting from the lowest keeps the weights small."""
        spelled = total((v - self.x.low) * flag for v, flag in self.pairs())
        return total(self.flags) == 1, self.x - self.x.low == spelled

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        yield from self.rows()

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> ValueEncoding:
        x = draw.variable(draw.universe)
        return cls(x, [draw.literal().variable for _ in x.domain])
