"""The constraint that every sequence variable brings with it."""

from __future__ import annotations

from collections.abc import Iterable

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.protocols import Draw, Encoder
from cparena.backends.modelling.sequences import SequenceVar


class SequenceLink(Constraint):
    """The members and successors spell one order. `Model.sequence_var` posts it."""

    is_global = False  # the native engine has no other form of a sequence

    def __init__(self, sequence: SequenceVar) -> None:
        self.sequence = sequence
        self.scope = sequence.variables

    def holds(self, value: Assignment) -> bool:
        order = value[self.sequence]
        if len(set(order)) < len(order):
            return False
        return all(value[x] == v for x, v in self.sequence.spell(order).items())

    def decompose(self, lowering: Encoder) -> Iterable[Constraint]:
        lowering.link(self.sequence)
        return ()

    @classmethod
    def sample(cls, draw: Draw) -> SequenceLink:
        return cls(draw.sequence())
