"""Constraints that a backend may leave out."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from cparena.backends.modelling import printing
from cparena.backends.modelling.conditions import AllOf, Holds, as_condition
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import leaves

SYMMETRY_BREAKING, REDUNDANT = MARKS = "symmetry_breaking", "redundant"


class Marked(AllOf):
    """The mark counts where it is added to a model by itself. Inside logic it is `all_of`."""

    def __init__(self, mark: str, conditions: Iterable[Any], is_optional: bool = True) -> None:
        super().__init__(map(as_condition, leaves(conditions)))
        self.mark, self.is_optional = mark, is_optional

    @property
    def binding(self) -> int:
        return printing.ATOM

    @printing.nested
    def __repr__(self) -> str:
        shown = repr(self.given[0]) if len(self.given) == 1 else printing.listed(self.given)
        return f"{self.mark}({shown})"


def symmetry_breaking(*conditions: Any) -> Constraint:
    """Marks conditions that remove only solutions of which an equally good twin is left.

    MIP backends leave them out, unless the option `symmetry_breaking` is true.
    """
    return Marked(SYMMETRY_BREAKING, conditions)


def redundant(*conditions: Any) -> Constraint:
    """Marks conditions that follow from the rest. The option `redundant=False` leaves them out."""
    return Marked(REDUNDANT, conditions)


def unmarked(
    constraints: Iterable[Constraint], left_out: Collection[str], posted: set[str], gone: set[str]
) -> Iterator[Constraint]:
    """Without those whose mark is left out, and the others bare. The sets gain the marks."""
    for constraint in constraints:
        if type(constraint) is not Marked:
            yield constraint
            continue
        if constraint.mark in left_out and constraint.is_optional:
            gone.add(constraint.mark)
        else:
            posted.add(constraint.mark)
            parts = (p if isinstance(p, Constraint) else Holds(p) for p in constraint.given)
            yield from unmarked(parts, left_out, posted, gone)
