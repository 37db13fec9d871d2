"""Patterns in a sequence, each a Slide that interleaves a small state."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from cparena.backends.constraints.logic import Implies
from cparena.backends.constraints.sliding.rule import Rule
from cparena.backends.constraints.sliding.slide import SlideEncoded, checked_encoding, interleave
from cparena.backends.constraints.table import Row
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, as_variable, as_variables
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder

_LEX = Rule.computed(3, 1, lambda less, x, y: (1,) if less or x < y else (0,) if x == y else None)


class Lex(SlideEncoded):
    """xs is lexicographically at most ys, or with `strict` less.

    With the encoding `auto`, `native` uses the propagator of Frisch et al. (2002).
    """

    def __init__(
        self, xs: Iterable[Term], ys: Iterable[Term], strict: bool = False, encoding: str = "auto"
    ) -> None:
        self.xs, self.ys = as_variables(xs), as_variables(ys)
        if len(self.xs) != len(self.ys):
            raise ModelError(f"Lex compares equal lengths, not {len(self.xs)} and {len(self.ys)}")
        self.strict = strict
        self.encoding = checked_encoding(encoding)
        self.scope = (*self.xs, *self.ys)

    def holds(self, value: Assignment) -> bool:
        left, right = [value[x] for x in self.xs], [value[y] for y in self.ys]
        return left < right if self.strict else left <= right

    def _flags(self, lowering: Encoder) -> list[IntVar]:
        """Whether xs is already smaller, before each position and at the end."""
        last = as_variable(1) if self.strict else lowering.new_bool()
        return [as_variable(0), *(lowering.new_bool() for _ in self.xs[1:]), last]

    def negation(self) -> Constraint:
        return Lex(self.ys, self.xs, not self.strict, self.encoding)

    def decompose(self, lowering: Encoder) -> Iterable[Constraint]:
        if self.encoding == "auto" and any(x.size > 32 for x in self.scope):
            return self.linearize(lowering)
        return [self._slide(_LEX, interleave(self._flags(lowering), self.xs, self.ys), 3)]

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        if self.encoding != "auto":
            yield from self.decompose(lowering)
            return
        steps = itertools.pairwise(self._flags(lowering))
        for (before, after), x, y in zip(steps, self.xs, self.ys, strict=True):
            yield before <= after
            yield Implies(~after, x == y)
            yield Implies([~before, after], x < y)

    @classmethod
    def sample(cls, draw: Draw) -> Lex:
        encoding = draw.random.choice(["auto", draw.encoding()])
        xs = draw.variables(3) if encoding == "auto" else draw.small_variables(3)
        return cls(xs, [draw.variable(draw.universe) for _ in xs], draw.chance(0.5), encoding)


@lru_cache(maxsize=32)
def _stretch_rule(
    lengths: tuple[tuple[int, tuple[int, int]], ...], pairs: frozenset[tuple[int, int]] | None
) -> Rule:
    limits = dict(lengths)

    def next_length(before: int, length: int, value: int) -> Row | None:
        if before not in limits or value not in limits:
            return None
        if value == before:
            return (length + 1,) if length < limits[value][1] else None
        allowed = pairs is None or (before, value) in pairs
        return (1,) if allowed and length >= limits[before][0] else None

    return Rule.computed(3, 1, next_length)


class Stretch(SlideEncoded):
    """Each run of a value has between its (shortest, longest) lengths, and no other value occurs.

    If `pairs` is given, it lists the values (a, b) of runs that may follow each other.
    """

    def __init__(
        self,
        xs: Iterable[Term],
        lengths: Mapping[int, tuple[int, int]],
        pairs: Iterable[tuple[int, int]] | None = None,
        encoding: str = "auto",
    ) -> None:
        self.scope = self.xs = as_variables(xs)
        self.lengths = {
            v: (as_int(a, "a length"), as_int(b, "a length")) for v, (a, b) in lengths.items()
        }
        self.pairs = None if pairs is None else frozenset((a, b) for a, b in pairs)
        self.encoding = checked_encoding(encoding)

    def holds(self, value: Assignment) -> bool:
        runs = [(v, len(list(run))) for v, run in itertools.groupby(value[x] for x in self.xs)]
        changes = set(itertools.pairwise(v for v, _ in runs))
        fit = all(
            v in self.lengths and self.lengths[v][0] <= n <= self.lengths[v][1] for v, n in runs
        )
        return fit and (self.pairs is None or changes <= self.pairs)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        longest = max([1, *(min(high, len(self.xs)) for _, high in self.lengths.values())])
        runs = [as_variable(1), *(lowering.new_int(range(1, longest + 1)) for _ in self.xs[1:])]
        # A closing run of a new value makes the last real one meet its shortest length too.
        end = max([*self.lengths, *(x.high for x in self.xs)]) + 1
        pairs = None if self.pairs is None else self.pairs | {(v, end) for v in self.lengths}
        limits = [(v, (low, high)) for v, (low, high) in self.lengths.items() if high >= 1]
        rule = _stretch_rule((*limits, (end, (1, 1))), pairs)
        yield self._slide(rule, [*interleave(self.xs, runs), end, 1], 2)

    @classmethod
    def sample(cls, draw: Draw) -> Stretch:
        shortest = {v: draw.random.choice([0, 1, 1, 2]) for v in draw.values(4)}
        lengths = {v: (low, low + draw.random.randint(0, 2)) for v, low in shortest.items()}
        pairs = [pair for pair in itertools.permutations(draw.universe, 2) if draw.chance(0.7)]
        return cls(
            draw.small_variables(5), lengths, pairs if draw.chance(0.5) else None, draw.encoding()
        )


# Before the ones, among them, and after them.
_CONTIGUITY = Rule.computed(
    2,
    1,
    lambda phase, x: {(0, 0): (0,), (0, 1): (1,), (1, 1): (1,), (1, 0): (2,), (2, 0): (2,)}.get(
        (phase, x)
    ),
)


class Contiguity(SlideEncoded):
    """The variables are 0 or 1, and the ones form at most one run."""

    def __init__(self, xs: Iterable[Term], encoding: str = "auto") -> None:
        self.scope = self.xs = as_variables(xs)
        self.encoding = checked_encoding(encoding)

    def holds(self, value: Assignment) -> bool:
        runs = [v for v, _ in itertools.groupby(value[x] for x in self.xs)]
        return set(runs) <= {0, 1} and runs.count(1) <= 1

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        phases: list[Term] = [0, *(lowering.new_int(range(3)) for _ in self.xs)]
        yield self._slide(_CONTIGUITY, interleave(phases, self.xs), 2)

    @classmethod
    def sample(cls, draw: Draw) -> Contiguity:
        return cls(
            [draw.variable((0, 1, 2)[: draw.random.randint(2, 3)]) for _ in range(draw.arity(6))],
            draw.encoding(),
        )


@lru_cache(maxsize=32)
def _precedence_rule(values: tuple[int, ...]) -> Rule:
    rank = {v: number for number, v in enumerate(values, 1)}
    return Rule.computed(
        2, 1, lambda seen, x: (max(seen, rank.get(x, 0)),) if rank.get(x, 0) <= seen + 1 else None
    )


class Precedence(SlideEncoded):
    """Each of the values occurs only after the one before it has (Law and Lee, 2004)."""

    def __init__(self, values: Iterable[int], xs: Iterable[Term], encoding: str = "auto") -> None:
        self.values = tuple(as_int(v, "a value of Precedence") for v in values)
        if len(set(self.values)) < len(self.values):
            raise ModelError("the values of Precedence must differ")
        self.scope = self.xs = as_variables(xs)
        self.encoding = checked_encoding(encoding)

    def holds(self, value: Assignment) -> bool:
        firsts = [v for v in dict.fromkeys(value[x] for x in self.xs) if v in self.values]
        return tuple(firsts) == self.values[: len(firsts)]

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        seen: list[Term] = [0, *(lowering.new_int(range(len(self.values) + 1)) for _ in self.xs)]
        yield self._slide(_precedence_rule(self.values), interleave(seen, self.xs), 2)

    @classmethod
    def sample(cls, draw: Draw) -> Precedence:
        rising = range((top := max(draw.universe)) - draw.random.randrange(4), top + 1)
        values = rising if draw.chance(0.4) else dict.fromkeys(draw.values(3))
        return cls(values, draw.small_variables(), draw.encoding())
