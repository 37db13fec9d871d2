"""Constraints on how often values are taken."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from cparena.backends.constraints.membership import Member
from cparena.backends.modelling import printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import any_of
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Consistency, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import (
    IntVar,
    Literal,
    Term,
    as_variable,
    as_variables,
    flat,
    total,
)
from cparena.backends.modelling.functions import count
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder


class AllDifferent(Constraint):
    """No two of the variables take the same value, unless it is one of `ignoring`."""

    def __init__(self, xs: Iterable[Term], ignoring: int | Iterable[int] = ()) -> None:
        self.scope = self.xs = as_variables(xs)
        values = flat(ignoring) if isinstance(ignoring, Iterable) else [ignoring]
        self.ignoring = frozenset(as_int(v, "a value to ignore") for v in values)

    def holds(self, value: Assignment) -> bool:
        taken = [v for v in [value[x] for x in self.xs] if v not in self.ignoring]
        return len(set(taken)) == len(taken)

    def simplified(self) -> Constraint | bool:
        if self.ignoring:
            return AllDifferentExcept(self.xs, self.ignoring).simplified()
        if len(set(self.xs)) < len(self.xs):
            return False
        return True if len(self.xs) < 2 else self

    def negation(self) -> Constraint:
        pairs = itertools.combinations(self.xs, 2)
        if self.ignoring:
            return any_of((x == y) & Member(x, self.ignoring, inside=False) for x, y in pairs)
        return any_of(x == y for x, y in pairs)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(len(self.xs) ** 2, "AllDifferent")
        return (x != y for x, y in itertools.combinations(self.xs, 2))

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        if any(x.size > MAX_ENCODED_VALUES for x in self.xs):
            yield from self.decompose(lowering)
            return
        lowering.reserve(sum(x.size for x in self.xs), "AllDifferent")
        takers: dict[int, list[Literal]] = {}
        for x in self.xs:
            for v in x.domain:
                takers.setdefault(v, []).append(lowering.equals(x, v))
        permutation = len(takers) == len(self.xs)
        for literals in takers.values():
            yield total(literals) == 1 if permutation else total(literals) <= 1

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> AllDifferent:
        return cls(draw.variables())

    def __repr__(self) -> str:
        ignoring = f", ignoring={sorted(self.ignoring)}" if self.ignoring else ""
        return f"AllDifferent({printing.listed(self.xs)}{ignoring})"


class AllDifferentExcept(Constraint):
    """The lowered form of `AllDifferent` with values to ignore, which a backend must ask for."""

    variant_of = "AllDifferent"

    def __init__(self, xs: Iterable[Term], ignoring: Iterable[int]) -> None:
        self._given = AllDifferent(xs, ignoring)
        self.scope = self.xs = self._given.xs
        self.ignoring = self._given.ignoring

    def holds(self, value: Assignment) -> bool:
        return self._given.holds(value)

    def simplified(self) -> Constraint | bool:
        return self if len(self.xs) > 1 else True

    def negation(self) -> Constraint:
        return self._given.negation()

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        if any(x.size > MAX_ENCODED_VALUES for x in self.xs):
            lowering.reserve(len(self.xs) ** 2, "AllDifferent")
            yield ~self.negation()
        else:
            values = set().union(*{x.domain for x in self.xs}) - self.ignoring
            yield Cardinality(self.xs, dict.fromkeys(sorted(values), (0, 1)))

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> AllDifferentExcept:
        return cls(draw.variables(), draw.values(draw.random.randint(1, 2)))


class Cardinality(Constraint):
    """Each listed value is taken (low, high) times, or as often as its variable says.

    Values that are not listed are free.
    """

    def __init__(self, xs: Iterable[Term], counts: Mapping[int, tuple[int, int] | Term]) -> None:
        self.xs = as_variables(xs)
        self.ranges: dict[int, tuple[int, int]] = {}
        self.counters: dict[int, IntVar] = {}
        for listed, times in counts.items():
            v = as_int(listed, "a value of Cardinality")
            if isinstance(times, tuple | list):
                if len(times) != 2:
                    raise ModelError(f"the count of {v} must be (low, high), not {times!r}")
                low, high = (as_int(end, f"a bound on the count of {v}") for end in times)
            else:
                counter = as_variable(times)
                low, high = counter.low, counter.high
                if low < high:
                    self.counters[v] = counter
            self.ranges[v] = (max(low, 0), min(high, len(self.xs)))
        self.scope = (*self.xs, *self.counters.values())

    def holds(self, value: Assignment) -> bool:
        taken = Counter([value[x] for x in self.xs])
        within = all(low <= taken[v] <= high for v, (low, high) in self.ranges.items())
        return within and all(taken[v] == value[n] for v, n in self.counters.items())

    def simplified(self) -> Constraint | bool:
        if any(low > high for low, high in self.ranges.values()):
            return False
        return super().simplified() if self.ranges else True

    def negation(self) -> Constraint:
        taken = {v: count(self.xs, v) for v in self.ranges}
        outside = [(taken[v] < low, taken[v] > high) for v, (low, high) in self.ranges.items()]
        return any_of(
            [*itertools.chain(*outside), *(taken[v] != n for v, n in self.counters.items())]
        )

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(len(self.xs) * len(self.ranges), "Cardinality")
        for v, (low, high) in self.ranges.items():
            taken = total(lowering.equals(x, v) for x in self.xs)
            if v in self.counters:
                yield taken == self.counters[v]
            elif low == high:
                yield taken == low
            else:
                yield taken >= low
                yield taken <= high

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN if x in set(self.xs) else Consistency.CHECK

    @classmethod
    def sample(cls, draw: Draw) -> Cardinality:
        xs = draw.variables()
        counts: dict[int, tuple[int, int] | Term] = {}
        for v in draw.values(draw.random.randint(0, 4)):
            low = draw.random.choice([-1, 0, 0, 0, 1, 1])
            bounds = (low, low + draw.random.randint(0, 2))
            counts[v] = draw.variable(range(-1, 4)) if draw.chance(0.25) else bounds
        return cls(xs, counts)
