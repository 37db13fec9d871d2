"""Tasks: stretches of time that scheduling constraints keep apart."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from backends.modelling.expressions import Expression, Term, total


class Placement(NamedTuple):
    """A task in a solution."""

    start: int
    end: int
    duration: int
    present: bool


class Interval:
    """From `Model.interval_var`. It runs from `start` to just before `end`, if it is `present`."""

    def __init__(
        self, start: Expression, duration: Expression, present: Expression, name: str
    ) -> None:
        self.start = start
        self.duration = duration
        self.end = total([start, duration])
        self.present = present
        self.name = name

    def read(self, value_of: Callable[[Term], int]) -> Placement:
        times = map(value_of, (self.start, self.end, self.duration))
        return Placement(*times, bool(value_of(self.present)))  # type: ignore[call-arg,arg-type]

    def __repr__(self) -> str:
        return self.name
