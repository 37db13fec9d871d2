"""Indexing an array by a variable."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.constraints.table import Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.expressions import IntVar, Term, as_variable, as_variables
from cparena.backends.modelling.functions import lookup
from cparena.backends.modelling.protocols import Draw, Encoder


class Element(Constraint):
    """`array[index] == value`, counting from 0. An index outside the array is no solution."""

    def __init__(self, index: Term, array: Iterable[Term], value: Term) -> None:
        self.index = as_variable(index)
        self.array = as_variables(array)
        self.value = as_variable(value)
        self.scope = (self.index, *self.array, self.value)

    def holds(self, value: Assignment) -> bool:
        at = value[self.index]
        return 0 <= at < len(self.array) and value[self.array[at]] == value[self.value]

    def simplified(self) -> Constraint | bool:
        reachable = [at for at in range(len(self.array)) if self.index.can_be(at)]
        if all(self.array[at].size == 1 for at in reachable):
            rows = [(at, self.array[at].low) for at in reachable]
            return Table([self.index, self.value], rows).simplified()
        return self

    def negation(self) -> Constraint:
        return ~(lookup(self.array, self.index) == self.value)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        chosen = [lowering.equals(self.index, at) for at in range(len(self.array))]
        yield Clause(chosen)
        for literal, entry in zip(chosen, self.array, strict=True):
            yield Implies(literal, self.value == entry)

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> Element:
        index = draw.variable(range(-1, 4))
        array = draw.values(draw.arity()) if draw.chance(0.3) else draw.variables(3)
        return cls(index, array, draw.variable())
