"""The Slide constraint."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from cparena.backends.constraints.sliding.encodings import intersection_encoding, support_graph
from cparena.backends.constraints.sliding.rule import Rule, RuleLike
from cparena.backends.constraints.table import Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import any_of
from cparena.backends.modelling.constraint import Consistency, Constraint
from cparena.backends.modelling.errors import ModelError, unknown_name
from cparena.backends.modelling.expressions import IntVar, Term, as_variables
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder

T = TypeVar("T")

ENCODINGS = ("auto", "decomposition", "intersection", "graph")


def checked_encoding(encoding: str) -> str:
    if encoding not in ENCODINGS:
        raise ModelError(unknown_name("encoding", encoding, ENCODINGS))
    return encoding


def checked_width(width: int, role: str = "the width") -> int:
    if as_int(width, role) < 1:
        raise ModelError(f"{role} must be at least 1, not {width}")
    return int(width)


def interleave(*sequences: Sequence[Term]) -> list[Term]:
    """a0, b0, a1, b1, ...: slide over it with a step of the number of sequences."""
    if any(not 0 <= len(sequences[0]) - len(s) <= 1 for s in sequences) or any(
        len(a) < len(b) for a, b in itertools.pairwise(sequences)
    ):
        raise ModelError(
            "interleaved sequences need one length; only the first ones may have one more"
        )
    return [
        term for column in itertools.zip_longest(*sequences) for term in column if term is not None
    ]


def windows(values: Sequence[T], width: int, step: int = 1) -> Iterator[Sequence[T]]:
    return (values[i : i + width] for i in range(0, len(values) - width + 1, step))


class Slide(Constraint):
    """The rule holds on each full window of `width` variables that starts at 0, step, 2 step, ...

    A rule is a predicate of `width` integers, or a set of tuples. The encoding `auto` takes the
    decomposition where that is domain consistent, and else the graph.
    """

    def __init__(
        self, rule: RuleLike, xs: Iterable[Term], width: int, step: int = 1, encoding: str = "auto"
    ) -> None:
        self.rule = Rule.of(rule, checked_width(width))
        self.scope = self.xs = as_variables(xs)
        self.width = self.rule.width
        self.step = checked_width(step, "the step")
        self.encoding = checked_encoding(encoding)
        if self.rule.inputs == self.width:
            for window in windows(self.xs, self.width, self.step):
                self.rule.refuse_if_large(window)

    def holds(self, value: Assignment) -> bool:
        values = [value[x] for x in self.xs]
        return all(self.rule.allows(*window) for window in windows(values, self.width, self.step))

    def simplified(self) -> Constraint | bool:
        return self if len(self.xs) >= self.width else True

    @property
    def decomposes_without_loss(self) -> bool:
        """The windows overlap in at most one variable, or the rule is monotone (Theorem 1)."""
        single = len(self.xs) < self.width + self.step
        return single or self.width - self.step <= 1 or self.rule.is_monotone(self.xs)

    @property
    def is_decomposed(self) -> bool:
        automatic = self.encoding == "auto" and self.decomposes_without_loss
        return automatic or self.encoding == "decomposition"

    def negation(self) -> Constraint:
        every = windows(self.xs, self.width, self.step)
        return any_of(Table(window, self.rule.table(window), forbidden=True) for window in every)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        rule, step = self.rule, self.step
        covered = self.xs[: len(self.xs) - (len(self.xs) - self.width) % step]
        if self.encoding == "intersection":
            yield from intersection_encoding(rule, covered, step, lowering)
        elif self.is_decomposed:
            yield from (Table(w, rule.table(w)) for w in windows(covered, self.width, step))
        else:
            in_windows = [x for position, x in enumerate(covered) if position % step < self.width]
            yield support_graph(rule, in_windows, min(step, self.width), lowering)

    def consistency(self, x: IntVar) -> Consistency:
        exact = self.encoding != "decomposition" or self.decomposes_without_loss
        return Consistency.DOMAIN if exact else Consistency.CHECK

    @classmethod
    def sample(cls, draw: Draw) -> Slide:
        width, density = draw.random.randint(1, 4), draw.random.choice([0.3, 0.6, 0.85])
        values = draw.universe[:3]
        xs = [draw.variable(values) for _ in range(draw.random.randint(0, 7))]
        rows = {row for row in itertools.product(values, repeat=width) if draw.chance(density)}
        limit = draw.random.randint(0, width)
        rules: list[RuleLike] = [
            sorted(rows),
            lambda *row: row in rows,
            lambda *row: row.count(values[0]) <= limit,
        ]
        step = draw.random.choice([1, draw.random.randint(1, width + 1)])
        return cls(draw.random.choice(rules), xs, width, step, draw.random.choice(ENCODINGS))


class SlideEncoded(Constraint):
    """A constraint whose decomposition is a Slide, in the encoding that its user chose."""

    encoding: str

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.CHECK if self.encoding == "decomposition" else Consistency.DOMAIN

    def _slide(self, rule: Rule, sequence: Sequence[Term], step: int) -> Slide:
        return Slide(rule, sequence, rule.width, step, self.encoding)
