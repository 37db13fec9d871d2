"""A task that is done in one of several ways."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cparena.backends.constraints.scheduling.spans import as_tasks, sample_tasks
from cparena.backends.modelling import printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.derived import argument
from cparena.backends.modelling.expressions import as_literal, total
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.protocols import Draw, Encoder


class Alternative(Constraint):
    """If the task is present, so is exactly one option, with the same start and duration.

    If it is absent, so are all the options.
    """

    def __init__(self, task: Interval, options: Iterable[Interval]) -> None:
        [self.task], self.options = (
            as_tasks([task], "Alternative"),
            as_tasks(options, "Alternative"),
        )
        self._parts = [
            (argument(own.start), argument(own.duration), as_literal(own.present))
            for own in (task, *self.options)
        ]
        self.scope = tuple([x for a, b, flag in self._parts for x in (a, b, flag.variable)])

    def holds(self, value: Assignment) -> bool:
        whole, *chosen = (
            [(value[start], value[length])] * value[flag] for start, length, flag in self._parts
        )
        return whole == [times for own in chosen for times in own]

    def _rows(self) -> Iterator[Constraint]:
        task, flags = self.task, [flag for _, _, flag in self._parts]
        yield total(flags[1:]) == flags[0]
        for option, flag in zip(self.options, flags[1:], strict=True):
            yield flag.implies(option.start == task.start)
            yield flag.implies(option.duration == task.duration)

    def negation(self) -> Constraint:
        return ~all_of(self._rows())

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """Where the options have fixed durations, one sum bounds the task's by those left."""
        yield from self._rows()
        (_, _, present), *options = self._parts
        if all(length.size == 1 for _, length, _ in options):
            least = min((length.low for _, length, _ in options), default=0)
            longer = total((length.low - least) * flag for _, length, flag in options)
            yield present.implies(self.task.duration == least + longer)

    @classmethod
    def sample(cls, draw: Draw) -> Alternative:
        options = [
            Interval(own.start, own.duration, draw.literal(), own.name)
            for own in sample_tasks(draw, 2)
        ]
        present = draw.literal() if draw.chance(0.5) else as_literal(1)
        start, duration = draw.variable(range(3)), draw.variable(range(1, 4))
        return cls(Interval(start, duration, present, "task"), options)

    def __repr__(self) -> str:
        return f"Alternative({self.task!r}, {printing.listed(self.options)})"
