"""Bounds on every window's sum: SlidingSum and AmongSeq."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache

from cparena.backends.constraints.membership import Member
from cparena.backends.constraints.sliding.rule import MAX_ROWS, Rule
from cparena.backends.constraints.sliding.slide import (
    SlideEncoded,
    checked_encoding,
    checked_width,
    windows,
)
from cparena.backends.constraints.table import Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import any_of
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Consistency, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, as_variables, total
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder


@lru_cache(maxsize=32)
def _sum_rule(low: int, high: int, width: int) -> Rule:
    return Rule(width, lambda *window: low <= sum(window) <= high, f"{low} <= sum <= {high}")


class SlidingSum(SlideEncoded):
    """Each window of `width` variables sums to between `low` and `high`."""

    def __init__(
        self, low: int, high: int, width: int, xs: Iterable[Term], encoding: str = "auto"
    ) -> None:
        self.low, self.high = as_int(low, "the least sum"), as_int(high, "the greatest sum")
        self.width = checked_width(width)
        self.scope = self.xs = as_variables(xs)
        self.encoding = checked_encoding(encoding)

    def holds(self, value: Assignment) -> bool:
        sums = map(sum, windows([value[x] for x in self.xs], self.width))
        return all(self.low <= window <= self.high for window in sums)

    @property
    def _fits_a_table(self) -> bool:
        rule = _sum_rule(self.low, self.high, self.width)
        return all(rule.table_size(w) <= MAX_ROWS // 100 for w in windows(self.xs, self.width))

    def negation(self) -> Constraint:
        sums = map(total, windows(self.xs, self.width))
        return any_of((window < self.low) | (window > self.high) for window in sums)

    def decompose(self, lowering: Encoder) -> Iterable[Constraint]:
        if self.encoding == "auto" and not self._fits_a_table:
            return self.linearize(lowering)
        return [self._slide(_sum_rule(self.low, self.high, self.width), self.xs, 1)]

    def linearize(self, lowering: Encoder) -> Iterable[Constraint]:
        """The sums themselves, whose matrix is totally unimodular."""
        if self.encoding != "auto":
            return self.decompose(lowering)
        sums = map(total, windows(self.xs, self.width))
        return (row for window in sums for row in (window >= self.low, window <= self.high))

    def consistency(self, x: IntVar) -> Consistency:
        return super().consistency(x) if self._fits_a_table else Consistency.CHECK

    @classmethod
    def sample(cls, draw: Draw) -> SlidingSum:
        low, width = draw.random.randint(-2, 3), draw.random.randint(1, 3)
        return cls(
            low, low + draw.random.randint(0, 3), width, draw.small_variables(5), draw.encoding()
        )


class AmongSeq(SlideEncoded):
    """In each window of `width` variables, between `low` and `high` take one of the values."""

    def __init__(
        self,
        low: int,
        high: int,
        width: int,
        xs: Iterable[Term],
        values: Iterable[int],
        encoding: str = "auto",
    ) -> None:
        self.low, self.high = as_int(low, "the least count"), as_int(high, "the greatest count")
        self.width = checked_width(width)
        self.scope = self.xs = as_variables(xs)
        self.values = frozenset(as_int(v, "a value of AmongSeq") for v in values)
        self.encoding = checked_encoding(encoding)

    def holds(self, value: Assignment) -> bool:
        counts = map(sum, windows([value[x] in self.values for x in self.xs], self.width))
        return all(self.low <= count <= self.high for count in counts)

    def memberships(self, lowering: Encoder) -> list[IntVar]:
        """For each variable, a 0/1 variable that says whether it takes one of the values."""
        flags = []
        for x in self.xs:
            if x.is_boolean and self.values & {0, 1} == {1}:
                flags.append(x)
                continue
            flags.append(lowering.new_bool())
            if x.size > MAX_ENCODED_VALUES:
                lowering.post(flags[-1] == total(lowering.equals(x, v) for v in self.values))
            else:
                lowering.post(Table([x, flags[-1]], [(v, int(v in self.values)) for v in x.domain]))
        return flags

    def negation(self) -> Constraint:
        flags = [Member(x, self.values) for x in self.xs]
        return SlidingSum(self.low, self.high, self.width, flags).negation()

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        flags = self.memberships(lowering)
        if self.encoding == "auto":
            yield FlagSequence(self.low, self.high, self.width, flags)
        else:
            yield SlidingSum(self.low, self.high, self.width, flags, self.encoding)

    @classmethod
    def sample(cls, draw: Draw) -> AmongSeq:
        low, width = draw.random.randint(0, 2), draw.random.randint(1, 4)
        high = low + draw.random.randint(0, 1)
        return cls(low, high, width, draw.variables(6), draw.values(2), draw.encoding())


class FlagSequence(SlidingSum):
    """AmongSeq on 0/1 variables, for which `native` has a propagator at any width."""

    def __init__(self, low: int, high: int, width: int, flags: Iterable[Term]) -> None:
        super().__init__(low, high, width, flags)
        if not all(x.is_boolean for x in self.xs):
            raise ModelError("FlagSequence takes only 0/1 variables")

    def simplified(self) -> Constraint | bool:
        if len(self.xs) < self.width:
            return True
        return self if max(self.low, 0) <= min(self.high, self.width) else False

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> FlagSequence:
        flags = [draw.variable((0, 1)) for _ in range(draw.random.randint(0, 9))]
        low = draw.random.randint(-1, 3)
        return cls(low, low + draw.random.randint(0, 2), draw.random.randint(1, 5), flags)
