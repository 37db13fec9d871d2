"""The largest and the smallest of some variables, and how many values they take."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cparena.backends.constraints.logic import Implies
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of, any_of
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Consistency, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import (
    IntVar,
    Literal,
    Term,
    as_variable,
    as_variables,
    total,
)
from cparena.backends.modelling.functions import distinct_count, maximum, minimum
from cparena.backends.modelling.protocols import Draw, Encoder


class Extreme(Constraint):
    sign: int  # 1 for the largest, and -1 for the smallest

    def __init__(self, xs: Iterable[Term], z: Term) -> None:
        self.xs, self.z = as_variables(xs), as_variable(z)
        if not self.xs:
            raise ModelError(f"{type(self).__name__} needs at least one variable")
        self.scope = (*self.xs, self.z)

    def negation(self) -> Constraint:
        return (maximum if self.sign > 0 else minimum)(self.xs) != self.z

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        sign = self.sign
        sure = max(min(sign * x.low, sign * x.high) for x in self.xs)
        rivals = [x for x in self.xs if max(sign * x.low, sign * x.high) >= sure]
        chosen = [lowering.new_bool() for _ in rivals]
        yield total(chosen) == 1
        for flag, x in zip(chosen, rivals, strict=True):
            yield sign * self.z >= sign * x
            yield Implies(flag, sign * self.z <= sign * x)

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.BOUNDS

    @classmethod
    def sample(cls, draw: Draw) -> Extreme:
        return cls([draw.variable(), *draw.variables(2)], draw.variable())


class Max(Extreme):
    """z is the largest of the xs."""

    sign = 1

    def holds(self, value: Assignment) -> bool:
        return max([value[x] for x in self.xs]) == value[self.z]


class Min(Extreme):
    """z is the smallest of the xs."""

    sign = -1

    def holds(self, value: Assignment) -> bool:
        return min([value[x] for x in self.xs]) == value[self.z]


class NValues(Constraint):
    """The xs take just `count` different values."""

    def __init__(self, xs: Iterable[Term], count: Term) -> None:
        self.xs, self.count = as_variables(xs), as_variable(count)
        self.scope = (*self.xs, self.count)

    def holds(self, value: Assignment) -> bool:
        return len({value[x] for x in self.xs}) == value[self.count]

    def simplified(self) -> Constraint | bool:
        return self if len(self.xs) > 1 else (self.count == len(self.xs)).simplified()

    def negation(self) -> Constraint:
        return distinct_count(self.xs) != self.count

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """Count the values that are taken, or for wide domains the variables that are first."""
        xs, pairs = self.xs, sum(x.size for x in self.xs)
        lowering.reserve(3 * min(pairs, len(xs) ** 2), "NValues")
        if pairs > max(len(xs) ** 2, 100) or any(x.size > MAX_ENCODED_VALUES for x in xs):
            yield total(all_of(x != y for y in xs[:k]) for k, x in enumerate(xs)) == self.count
            return
        takers: dict[int, list[Literal]] = {}
        for x in xs:
            for v in x.domain:
                takers.setdefault(v, []).append(lowering.equals(x, v))
        yield total(map(any_of, takers.values())) == self.count

    @classmethod
    def sample(cls, draw: Draw) -> NValues:
        return cls(draw.variables(), draw.variable(range(5)))
