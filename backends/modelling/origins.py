"""The name that each constraint was given, and the line of the user's program that added it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from types import FrameType

from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.marks import Marked, unmarked

_OURS = "cparena.backends."


class Origins(dict[Constraint, tuple[str | None, str, int]]):
    """For each constraint: its name, a file and a line. One that a reader has made has no entry."""

    def note(self, constraints: Iterable[Constraint], name: str | None, frame: FrameType) -> None:
        if name is not None and not isinstance(name, str):
            raise ModelError(f"the name of a constraint is text, not {name!r}")
        while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OURS):
            frame = frame.f_back
        origin = name or None, frame.f_code.co_filename, frame.f_lineno
        for constraint in constraints:
            if not name:
                self.setdefault(constraint, origin)
                continue
            self[constraint] = origin
            if type(constraint) is Marked:  # solvers get its parts
                self.update(dict.fromkeys(unmarked([constraint], (), set(), set()), origin))

    def of(self, constraints: Iterable[Constraint]) -> Origins:
        """The entries of these, and of their parts where they are marked."""
        every = (own for c in constraints for own in (c, *unmarked([c], (), set(), set())))
        return Origins({own: self[own] for own in every if own in self})

    def name(self, constraint: Constraint) -> str | None:
        return self[constraint][0] if constraint in self else None

    def titled(self, constraint: Constraint, longest: int | None = None) -> str:
        name, text = self.name(constraint), repr(constraint)[:longest]
        return text if name is None else f"{name}: {text}"

    def located(self, constraint: Constraint) -> str:
        text = self.titled(constraint, 200)
        if constraint not in self:
            return text
        _, file, line = self[constraint]
        return f"{Path(file).name}, line {line}: {text}"
