"""The time and the distance that a sequence takes."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from cparena.backends.constraints.logic import Implies
from cparena.backends.constraints.sequencing.base import Arcs, Check, Context, OnSequence
from cparena.backends.constraints.sequencing.matrix import MAX_ENTRY, Matrix, sample_matrix
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError, OptionError, Unsupported
from cparena.backends.modelling.expressions import (
    Expression,
    IntVar,
    Term,
    as_variable,
    as_variables,
    total,
    weighted,
)
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder
from cparena.backends.modelling.sequences import SequenceVar

if TYPE_CHECKING:
    from cparena.backends.constraints.sequencing.arc_rules import Allowed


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

    def lags(self, shortest: bool, check: Check) -> Any:
        """An array of the least times between two starts: as neighbours, or by any way."""
        import numpy as np

        size, table = (
            self.sequence.size,
            self.times.flat(self.shortest if shortest else None, check),
        )
        inner = np.frombuffer(table, np.int64).reshape(size + 1, size + 1)[:-1, :-1]
        return inner + np.array(self.shortest, np.int64)[:, None]

    def restrict(self, allowed: Allowed, context: Context) -> None:
        arrivals = self.lags(False, context.check).T + [x.low for x in self.starts]
        allowed[:-1, :-1] &= [x.high for x in self.starts] >= arrivals.T

    def facts(self, element: int) -> object:
        duration = self.durations[element]
        lasts = duration if isinstance(duration, int) else (id(duration),)
        start = self.starts[element]
        return start.domain if start.size == 1 else id(start), lasts, self.times.identity

    def lag(self, first: int, second: int, arcs: Arcs) -> Constraint | None:
        table, width = self.times.flat(self.shortest, arcs.check_deadline), self.sequence.size + 1
        there, back = (
            self.shortest[a] + table[a * width + b] for a, b in ((first, second), (second, first))
        )
        is_total = self.starts[first].guard is None and self.starts[second].guard is None
        return (
            self.starts[first] + there <= self.starts[second] if is_total and there + back else None
        )

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        arcs = self.arcs(lowering)
        for a, b, conditions in arcs.fleet.legs(arcs, self):
            lag, start = self.times.rows[a][b], self.starts[a]
            duration = self.durations[a]
            if not isinstance(duration, int) or start.high + duration + lag > self.starts[b].low:
                yield Implies(conditions, start + duration + lag <= self.starts[b])
        if (alike := arcs.fleet.outline_for(self)) is not None:
            clocks = arcs.fleet.twins(self)
            ends = [(own.starts[alike.opener], own.starts[alike.closer]) for own in clocks]
            alike.keep_time(clocks, max(arcs.context.most_apart(*pair) for pair in ends))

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

    def facts(self, element: int) -> object:
        return self.distances.identity

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """The way on from a shared element counts for the sequence that has the element."""
        arcs, rows = self.arcs(lowering), self.distances.rows
        fleet, common = arcs.fleet, arcs.fleet.common(self)
        own: list[Term] = []
        onward: dict[int, dict[IntVar, int]] = defaultdict(dict)
        for a, b, (used, *is_shared) in fleet.legs(arcs, None):
            if is_shared:
                onward[a][used] = rows[a][b]
            else:
                own.append(rows[a][b] * used)
        for a, ways in onward.items():
            member, values = self.sequence.members[a], range(max(ways.values()) + 1)
            if (key := ("way", *map(id, ways), *ways.values())) not in lowering.shared:
                lowering.shared[key] = fleet.detail(lowering.new_int(values))
                yield lowering.shared[key] == weighted(ways)
            own.append(share := fleet.detail(lowering.new_int(values)))
            yield Implies(member, share == lowering.shared[key])
            yield Implies(~member, share == 0)
        yield total(own) == self.length
        if common is None:
            return
        # Only the sum over the whole fleet has a tight relaxation.
        legs, lengths = common.setdefault("legs", []), common.setdefault("lengths", [])
        legs += [rows[a][b] * used for a, b, (used,) in fleet.legs(arcs, self)]
        lengths.append(self.length)
        if len(lengths) == len(fleet.parts):
            lowering.restate(
                total(lengths), fleet.alike.length(rows) if fleet.alike else total(legs)
            )

    @classmethod
    def sample(cls, draw: Draw) -> TotalDistance:
        sequence = draw.sequence()
        return cls(sequence, sample_matrix(draw, sequence.size), draw.variable(range(-1, 8)))
