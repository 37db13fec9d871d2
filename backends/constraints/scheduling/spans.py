"""A task as the scheduling constraints and the solvers take it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of
from cparena.backends.modelling.derived import argument
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import (
    Expression,
    IntVar,
    Literal,
    Term,
    as_literal,
    flat,
    total,
)
from cparena.backends.modelling.functions import maximum
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.protocols import Draw


class Span(NamedTuple):
    """It counts only if it is `active`. Its length is never below 0."""

    start: IntVar
    length: IntVar
    active: Literal

    @classmethod
    def of(cls, task: Interval, active: Term) -> Span:
        length = task.duration if task.duration.bounds()[0] >= 0 else maximum([task.duration, 0])
        return cls(argument(task.start), argument(length), as_literal(active))

    @property
    def end(self) -> Expression:
        return self.start + self.length

    @property
    def end_variable(self) -> IntVar:
        return argument(self.end)

    @property
    def variables(self) -> tuple[IntVar, ...]:
        """With the end where the length varies, since solvers want a variable for it then."""
        end = [self.end_variable] if self.length.size > 1 else []
        return (self.start, self.length, self.active.variable, *end)

    def times(self, value: Assignment) -> tuple[int, int]:
        start = value[self.start]
        return start, start + value[self.length]

    def can_meet(self, other: Span) -> bool:
        return not (
            self.active.is_false
            or other.active.is_false
            or self.start.high + self.length.high <= other.start.low
            or other.start.high + other.length.high <= self.start.low
        )


def as_tasks(tasks: Iterable[Interval], owner: str) -> list[Interval]:
    listed = list(flat(tasks))
    for task in listed:
        if not isinstance(task, Interval):
            raise ModelError(f"{owner} takes tasks from `interval_var`, not {task!r}")
    return listed


def occupying(tasks: Sequence[Interval], strict: bool) -> Literal:
    """All are present, and unless it is `strict` none lasts 0."""
    needs: list[Term] = [task.present for task in tasks]
    needs += [task.duration > 0 for task in tasks if not strict and task.duration.bounds()[0] <= 0]
    literals = [literal for literal in map(as_literal, needs) if not literal.is_true]
    if len(literals) > 1:
        return as_literal(all_of(literals))
    return literals[0] if literals else as_literal(argument(1))


def sample_tasks(draw: Draw, most: int) -> list[Interval]:
    rng, tasks = draw.random, []
    for _ in range(draw.arity(most)):
        first = rng.randint(-1, 2)
        start = draw.variable(range(first, first + 4))
        duration = (
            draw.variable(range(3)) if draw.chance(0.2) else total([rng.choice([0, 1, 2, 2, 3])])
        )
        present = draw.literal() if draw.chance(0.25) else as_literal(1)
        tasks.append(Interval(start, duration, present, f"task({start}, {duration}, {present})"))
    return tasks + tasks[: draw.chance(0.05)]
