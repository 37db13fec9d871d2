"""What `conflict` and `correction` share: the constraints that may be blamed, and their list."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError, unknown_name
from cparena.backends.modelling.expressions import leaves
from cparena.backends.modelling.listings import shortened
from cparena.backends.modelling.model import Model, as_constraints, as_given
from cparena.backends.modelling.origins import Origins
from cparena.backends.modelling.result import Conditions
from cparena.backends.modelling.sequence_link import SequenceLink
from cparena.backends.solving.claims import plain_copy
from cparena.backends.solving.session import guards_of


class Blamed(Conditions):
    """Constraints as they were added, from `conflict` or `correction`.

    If the model names any constraint, it prints as `describe()`, and else as a plain list. A
    correction's `solution` satisfies all the other constraints.
    """

    def __init__(
        self,
        constraints: Iterable[Constraint] = (),
        origins: Origins | None = None,
        solution: Assignment | None = None,
    ) -> None:
        super().__init__(map(as_given, posted := list(constraints)))
        self.solution, origins = solution, origins or Origins()
        self._origins = origins.of(posted)
        self._posted = {id(as_given(own)): own for own in posted}
        self._has_names = any(name for name, _, _ in origins.values())

    @property
    def names(self) -> list[str | None]:
        """The name of each, or None."""
        return [self._origins.name(self._posted.get(id(own), own)) for own in self]

    def describe(self) -> str:
        """A line for each: where it was added, its name, and the constraint."""
        lines = (self._origins.located(self._posted.get(id(own), own)) for own in self)
        return "\n".join(shortened(lines, len(self), "constraints")) or "no constraint"

    def __repr__(self) -> str:
        return self.describe() if self._has_names else super().__repr__()

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(self.describe())


def hard_and_suspects(model: Model, hard: Any) -> tuple[Model, list[Constraint]]:
    """A model of all that always holds, with no objective, and the other constraints."""
    entries = [] if hard is None else list(leaves([hard]))
    names = {entry for entry in entries if isinstance(entry, str)}
    known = {name for name, _, _ in model.origins.values() if name} if names else set()
    for name in names - known:
        raise ModelError(unknown_name("name of a constraint", name, known))
    given = as_constraints(entry for entry in entries if not isinstance(entry, str))
    identities = {id(as_given(own)) for own in given}
    base, suspects = plain_copy(model), []
    base.constraints, base.callbacks, base.strategy = (
        [*given, *guards_of(model.objectives)],
        [],
        None,
    )
    base.set_objectives([])
    for own in model.constraints:
        if isinstance(own, SequenceLink) or (names and model.origins.name(own) in names):
            base.constraints.append(own)
        elif id(as_given(own)) not in identities:
            suspects.append(own)
        identities.add(id(as_given(own)))  # one that was added twice counts once
    return base, suspects
