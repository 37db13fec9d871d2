"""Counting along a sequence (section 4): CardPath and its special cases."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterable, Iterator
from functools import lru_cache

from cparena.backends.constraints.sliding.rule import Rule, RuleLike
from cparena.backends.constraints.sliding.slide import (
    SlideEncoded,
    checked_encoding,
    checked_width,
    interleave,
    windows,
)
from cparena.backends.constraints.table import Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import Term, as_variable, as_variables, total
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder


@lru_cache(maxsize=32)
def _counter_rule(rule: Rule) -> Rule:
    """On count, x, ..., count, x: the next count is 1 more if the rule holds on the xs."""
    return Rule.computed(2 * rule.width, 1, lambda *w: (w[-2] + bool(rule.allows(*w[1::2])),))


class CardPath(SlideEncoded):
    """The rule holds on exactly `count` of the windows."""

    def __init__(
        self, count: Term, rule: RuleLike, xs: Iterable[Term], width: int, encoding: str = "auto"
    ) -> None:
        self.count = as_variable(count)
        self.rule = Rule.of(rule, checked_width(width))
        self.xs = as_variables(xs)
        self.encoding = checked_encoding(encoding)
        self.scope = (self.count, *self.xs)
        for window in windows(self.xs, width):
            self.rule.refuse_if_large(window)

    def holds(self, value: Assignment) -> bool:
        rows = windows([value[x] for x in self.xs], self.rule.width)
        return sum(bool(self.rule.allows(*row)) for row in rows) == value[self.count]

    def negation(self) -> Constraint:
        every = windows(self.xs, self.rule.width)
        return total(Table(window, self.rule.table(window)) for window in every) != self.count

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        width = self.rule.width
        places = len(self.xs) - width + 1
        if places < 1:
            yield self.count == 0
            return
        most = max(0, min(self.count.high, places))
        running = [lowering.new_int(range(min(k, most) + 1)) for k in range(1, places)]
        counts: list[Term] = [*[0] * width, *running, self.count]
        yield self._slide(_counter_rule(self.rule), interleave(counts, self.xs), 2)

    @classmethod
    def sample(cls, draw: Draw) -> CardPath:
        width = draw.random.randint(1, 3)
        rows = [row for row in itertools.product(draw.universe, repeat=width) if draw.chance(0.5)]
        return CardPath(
            draw.variable(range(-1, 4)), rows, draw.small_variables(5), width, draw.encoding()
        )


class Change(CardPath):
    """Exactly `count` pairs of neighbours are in the relation, which by default is `!=`."""

    def __init__(
        self,
        count: Term,
        xs: Iterable[Term],
        relation: RuleLike = operator.ne,
        encoding: str = "auto",
    ) -> None:
        super().__init__(count, relation, xs, 2, encoding)

    @classmethod
    def sample(cls, draw: Draw) -> Change:
        relation = draw.random.choice([operator.ne, operator.lt])
        return cls(draw.variable(range(4)), draw.small_variables(), relation, draw.encoding())


@lru_cache(maxsize=32)
def _jump(tolerance: int) -> Rule:
    return Rule(2, lambda a, b: abs(a - b) > tolerance, f"|a - b| > {tolerance}")


class Smooth(CardPath):
    """Exactly `count` pairs of neighbours differ by more than `tolerance`."""

    def __init__(
        self, count: Term, xs: Iterable[Term], tolerance: int, encoding: str = "auto"
    ) -> None:
        super().__init__(count, _jump(as_int(tolerance, "the tolerance")), xs, 2, encoding)

    @classmethod
    def sample(cls, draw: Draw) -> Smooth:
        return cls(
            draw.variable(range(4)),
            draw.small_variables(),
            draw.random.randint(0, 2),
            draw.encoding(),
        )


@lru_cache(maxsize=32)
def _member(values: frozenset[int]) -> Rule:
    return Rule(1, values.__contains__, f"in {sorted(values)}")


class Among(CardPath):
    """Exactly `count` of the variables take one of the values."""

    def __init__(
        self, count: Term, xs: Iterable[Term], values: Iterable[int], encoding: str = "auto"
    ) -> None:
        self.values = frozenset(as_int(v, "a value of Among") for v in values)
        super().__init__(count, _member(self.values), xs, 1, encoding)

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        yield total(lowering.equals(x, v) for x in self.xs for v in self.values) == self.count

    @classmethod
    def sample(cls, draw: Draw) -> Among:
        return cls(
            draw.variable(range(-1, 4)), draw.small_variables(), draw.values(2), draw.encoding()
        )
