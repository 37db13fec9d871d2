"""The time and the distance that a sequence takes."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

from backends.constraints.logic import Implies
from backends.constraints.sequencing.base import OnSequence
from backends.constraints.sequencing.matrix import MAX_ENTRY, Matrix, sample_matrix
from backends.modelling.assignment import Assignment
from backends.modelling.constraint import Constraint
from backends.modelling.errors import ModelError, OptionError, Unsupported
from backends.modelling.expressions import (
    Expression,
    IntVar,
    Term,
    as_int,
    as_variable,
    as_variables,
    total,
)
from backends.modelling.protocols import Draw, Encoder
from backends.modelling.sequences import SequenceVar


class TransitionTimes(OnSequence):
    """Each member starts no sooner than the one before it ends, plus the time between them.

    On `native`, `depth`, `threshold` and `cache` are those of the paper's Algorithms 1 and 2.
    """

    def __init__(
        self,
        sequence: SequenceVar,
        starts: Iterable[Term],
        durations: Iterable[Term],
        times: Matrix | Iterable[Iterable[int]],
        depth: int = 3,
        threshold: int = 10,
        cache: bool = True,
    ) -> None:
        self.starts = as_variables(starts)
        self.durations = [
            as_variable(d) if isinstance(d, Expression) else as_int(d, "a duration")
            for d in durations
        ]
        super().__init__(
            sequence, [*self.starts, *(d for d in self.durations if isinstance(d, IntVar))]
        )
        self.times = Matrix.of(times, sequence.size)
        self.shortest = [d.low if isinstance(d, IntVar) else d for d in self.durations]
        if not len(self.starts) == len(self.durations) == sequence.size:
            raise ModelError(f"{sequence.size} elements need as many starts and durations")
        if min(self.shortest, default=0) < 0:
            raise ModelError("durations must not be negative")
        if min(as_int(depth, "the depth"), as_int(threshold, "the threshold")) < 0:
            raise OptionError("the depth and the threshold must not be negative")
        if max([0, *self.shortest, *(max(-x.low, x.high) for x in self.scope)]) > MAX_ENTRY:
            raise Unsupported(f"the times of a sequence must be within {MAX_ENTRY:,}")
        self.depth, self.threshold, self.cache = depth, threshold, cache

    def holds(self, value: Assignment) -> bool:
        return all(
            value[self.starts[a]] + value[self.durations[a]] + self.times.rows[a][b]
            <= value[self.starts[b]]
            for a, b in itertools.pairwise(value[self.sequence])
        )

    def allows(self, tail: int, head: int) -> bool:
        if self.sequence.size in (tail, head):
            return True
        arrival = self.starts[tail].low + self.shortest[tail] + self.times.rows[tail][head]
        return arrival <= self.starts[head].high

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        for a, b, used in self.arcs(lowering).between_elements():
            arrival = self.starts[a] + self.durations[a] + self.times.rows[a][b]
            yield Implies(used, arrival <= self.starts[b])

    @classmethod
    def sample(cls, draw: Draw) -> TransitionTimes:
        rng, sequence = draw.random, draw.sequence()
        lows = rng.choices(range(-2, 8), k=sequence.size)
        starts = [draw.variable([low, low + rng.randint(1, 6)]) for low in lows]
        durations: list[Term] = [rng.randrange(2) for _ in lows]
        if lows and draw.chance(0.3):
            durations[0] = draw.variable([0, 2])
        options = rng.randint(0, 4), rng.choice([0, 10]), draw.chance(0.7)
        return cls(sequence, starts, durations, sample_matrix(draw, sequence.size), *options)


class TotalDistance(OnSequence):
    """`length` is the sum of the distances from each member to the next."""

    def __init__(
        self, sequence: SequenceVar, distances: Matrix | Iterable[Iterable[int]], length: Term
    ) -> None:
        self.length = as_variable(length)
        super().__init__(sequence, [self.length])
        self.distances = Matrix.of(distances, sequence.size)

    def holds(self, value: Assignment) -> bool:
        legs = itertools.pairwise(value[self.sequence])
        return sum(self.distances.rows[a][b] for a, b in legs) == value[self.length]

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        arcs = self.arcs(lowering).between_elements()
        yield total(self.distances.rows[a][b] * used for a, b, used in arcs) == self.length

    @classmethod
    def sample(cls, draw: Draw) -> TotalDistance:
        sequence = draw.sequence()
        return cls(sequence, sample_matrix(draw, sequence.size), draw.variable(range(-1, 8)))
