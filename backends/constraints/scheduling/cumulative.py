"""Tasks that share a resource."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

from cparena.backends.constraints.scheduling.spans import Span, as_tasks, occupying, sample_tasks
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import (
    Expression,
    IntVar,
    Term,
    as_variable,
    as_variables,
    total,
)
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.protocols import Draw, Encoder

_MOST_TIME_INDEXED = 200_000  # terms


class TaskCumulative(Constraint):
    """At every time, the demands of the tasks that run add up to at most the capacity.

    `Cumulative(tasks, demands, capacity)` gives it.
    """

    variant_of = "Cumulative"

    def __init__(self, tasks: Iterable[Interval], demands: Iterable[Term], capacity: Term) -> None:
        self.tasks = as_tasks(tasks, "Cumulative")
        self.demands, self.capacity = as_variables(demands), as_variable(capacity)
        if len(self.demands) != len(self.tasks):
            raise ModelError(
                f"{len(self.tasks)} tasks need as many demands, not {len(self.demands)}"
            )
        spans = [Span.of(task, occupying([task], strict=False)) for task in self.tasks]
        self._uses = [
            (span, demand)
            for span, demand in zip(spans, self.demands, strict=True)
            if (demand.low or demand.high) and not span.active.is_false
        ]
        self.scope = (*(x for span in spans for x in span.variables), *self.demands, self.capacity)

    @property
    def uses(self) -> list[tuple[Span, IntVar]]:
        """The tasks that can use anything, each with its demand."""
        return self._uses

    @property
    def is_natural(self) -> bool:
        """Whether no demand gives some of the resource back, which solvers do not take."""
        return all(demand.low >= 0 for demand in self.demands)

    def holds(self, value: Assignment) -> bool:
        changes: dict[int, int] = defaultdict(int)
        for span, demand in self.uses:
            if value[span.active]:
                start, end = span.times(value)
                changes[start] += value[demand]
                changes[end] -= value[demand]
        loads = itertools.accumulate((changes[time] for time in sorted(changes)), initial=0)
        return max(loads) <= value[self.capacity]

    def simplified(self) -> Constraint | bool:
        return self if self.uses and self.capacity.high >= 0 else (self.capacity >= 0).simplified()

    @property
    def arithmetic(self) -> dict[IntVar, int]:
        energy: dict[IntVar, int] = defaultdict(int)
        for span, demand in self.uses:
            energy[demand] += span.length.high
        return energy

    def _limits(self) -> Iterator[Constraint]:
        """The load rises only where a task starts, or one with a negative demand ends."""
        yield self.capacity >= 0
        for span, demand in self.uses:
            rises: list[Expression] = [span.start] if demand.high > 0 else []
            for time in rises + [span.end] * (demand.low < 0):
                load = total(
                    own * all_of([other.active, other.start <= time, time < other.end])
                    for other, own in self.uses
                    if not self.is_natural or other is span or other.can_meet(span)
                )
                yield span.active.implies(load <= self.capacity)

    def negation(self) -> Constraint:
        return ~all_of(self._limits())

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(6 * len(self.uses) ** 2, "Cumulative")
        return self._limits()

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        """A row for each time (Pritsker et al., 1969), where lengths and demands are fixed."""
        is_fixed = all(span.length.size == demand.size == 1 for span, demand in self.uses)
        size = sum(span.start.size * span.length.low for span, _ in self.uses)
        is_wide = any(span.start.size > MAX_ENCODED_VALUES for span, _ in self.uses)
        if not is_fixed or is_wide or size > _MOST_TIME_INDEXED:
            yield from self.decompose(lowering)
            return
        loads: dict[int, list[Term]] = defaultdict(list)
        for span, demand in self.uses:
            for start in span.start.domain:
                begins: Term = lowering.equals(span.start, start)
                begins = begins if span.active.is_true else all_of([begins, span.active])
                for time in range(start, start + span.length.low):
                    loads[time].append(demand.low * begins)
        yield self.capacity >= 0
        yield from (total(load) <= self.capacity for load in loads.values())

    @classmethod
    def sample(cls, draw: Draw) -> TaskCumulative:
        rng, tasks = draw.random, sample_tasks(draw, 4)
        demands = [
            draw.variable(range(-draw.chance(0.3), 3)) if draw.chance(0.2) else rng.randint(0, 2)
            for _ in tasks
        ]
        return cls(
            tasks, demands, draw.variable(range(-1, 4)) if draw.chance(0.3) else rng.randint(1, 3)
        )
