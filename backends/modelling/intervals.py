"""Tasks: stretches of time that scheduling constraints keep apart."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from cparena.backends.modelling.expressions import Expression, Term, total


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

    def describe(self) -> str:
        """Its name, times and condition, in a line."""
        is_certain = getattr(self.present, "is_true", False)
        condition = "" if is_certain else f", if {self.present!r}"
        return f"{self.name} starts at {self.start!r} and lasts {self.duration!r}{condition}"

    def __repr__(self) -> str:
        return self.name
