"""What constraints on a sequence share: its lowering to a circuit, without the impossible arcs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import ClassVar

from backends.constraints.circuit import Circuit
from backends.constraints.logic import Implies
from backends.modelling.constraint import Constraint
from backends.modelling.errors import ModelError
from backends.modelling.expressions import IntVar, Term, total
from backends.modelling.protocols import Encoder
from backends.modelling.sequences import SequenceVar


class OnSequence(Constraint):
    is_global: ClassVar[bool] = False  # the native engine has no other form of a sequence

    def __init__(self, sequence: SequenceVar, others: Iterable[IntVar] = ()) -> None:
        if not isinstance(sequence, SequenceVar):
            raise ModelError(f"{type(self).__name__} takes a sequence variable, not {sequence!r}")
        self.sequence = sequence
        self.scope = (*sequence.variables, *others)

    def allows(self, tail: int, head: int) -> bool:
        """Whether head may directly follow tail. The number `size` stands for both ends."""
        return True

    def announce(self, lowering: Encoder) -> None:
        self.arcs(lowering).rules.append(self)

    def arcs(self, lowering: Encoder) -> Arcs:
        return Arcs.of(self.sequence, lowering)


class Arcs:
    """A 0/1 variable for each pair of neighbours that all the sequence's constraints allow."""

    def __init__(self, sequence: SequenceVar, lowering: Encoder) -> None:
        self.sequence = sequence
        self.lowering = lowering
        self.rules: list[OnSequence] = []

    @classmethod
    def of(cls, sequence: SequenceVar, lowering: Encoder) -> Arcs:
        arcs: Arcs = lowering.shared.setdefault(sequence, cls(sequence, lowering))
        return arcs

    @cached_property
    def used(self) -> dict[tuple[int, int], IntVar]:
        """It posts the circuit as it is first asked for."""
        sequence, lowering, ends = self.sequence, self.lowering, self.sequence.size
        nodes = [*(e for e, flag in enumerate(sequence.members) if flag.high), ends]
        used: dict[tuple[int, int], IntVar] = {}
        for tail in nodes:
            lowering.reserve(10 * len(used), f"the arcs of {sequence!r}")
            for head in nodes:
                if (tail != head or tail == ends) and all(r.allows(tail, head) for r in self.rules):
                    used[tail, head] = lowering.new_bool()
        arcs: list[tuple[int, int, Term]] = [(tail, head, x) for (tail, head), x in used.items()]
        arcs += [(e, e, ~sequence.members[e]) for e in nodes[:-1]]
        lowering.post(Circuit(arcs, root=ends))
        heads: dict[int, list[Term]] = defaultdict(list)
        for tail, head, x in arcs:
            heads[tail].append(head * x)
        for tail in nodes:
            lowering.post(sequence.successors[tail] == total(heads[tail]))
        return used

    def between_elements(self) -> Iterator[tuple[int, int, IntVar]]:
        ends = self.sequence.size
        return (
            (tail, head, x) for (tail, head), x in self.used.items() if ends not in (tail, head)
        )

    @cached_property
    def ranks(self) -> list[IntVar]:
        """Numbers that rise along the sequence."""
        ranks = [self.lowering.new_int(range(self.sequence.size)) for _ in self.sequence.members]
        for tail, head, x in self.between_elements():
            self.lowering.post(Implies(x, ranks[head] > ranks[tail]))
        return ranks
