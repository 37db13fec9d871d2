"""What constraints on a sequence share: its lowering to a circuit, without the impossible arcs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from cparena.backends.constraints.logic import Implies
from cparena.backends.constraints.sequencing.fleet import Fleet
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.protocols import Encoder
from cparena.backends.modelling.sequences import SequenceVar

if TYPE_CHECKING:
    from cparena.backends.constraints.sequencing.arc_rules import Allowed

Check = Callable[[], None]  # raises at the deadline
_DIFFERENCES = "differences"


class Context(NamedTuple):
    """What a constraint may use to rule out arcs."""

    rules: Sequence[OnSequence] = ()  # all those on its sequence
    check: Check = lambda: None
    differences: Mapping[tuple[IntVar, IntVar], int] = {}

    def most_apart(self, first: IntVar, second: IntVar) -> int:
        """An upper bound on `second - first`."""
        widest = second.high - first.low
        return min(self.differences.get((first, second), widest), widest)


def _differences(constraints: Iterable[Constraint]) -> dict[tuple[IntVar, IntVar], int]:
    """The model's rows `y - x <= bound`, such as a limit on a ride."""
    found: dict[tuple[IntVar, IntVar], int] = {}
    for row in constraints:
        if type(row) is Linear and row.relation == "<=" and sorted(row.terms.values()) == [-1, 1]:
            x, y = sorted(row.terms, key=row.terms.__getitem__)
            found[x, y] = min(found.get((x, y), row.bound), row.bound)
    return found


class OnSequence(Constraint):
    is_global: ClassVar[bool] = False  # the native engine has no other form of a sequence
    restricts_last: ClassVar[bool] = False  # whether it builds on the arcs that others rule out

    def __init__(self, sequence: SequenceVar, others: Iterable[IntVar] = ()) -> None:
        if not isinstance(sequence, SequenceVar):
            raise ModelError(f"{type(self).__name__} takes a sequence variable, not {sequence!r}")
        self.sequence = sequence
        self.scope = (*sequence.variables, *others)

    def allows(self, tail: int, head: int) -> bool:
        """Whether head may directly follow tail. The number `size` stands for both ends."""
        import numpy as np

        self.restrict(allowed := np.ones((self.sequence.size + 1,) * 2, bool), Context())
        return bool(allowed[tail, head])

    def restrict(self, allowed: Allowed, context: Context) -> None:
        """Set to False the pairs of neighbours that it rules out."""

    def facts(self, element: int) -> object:
        """All that it knows of an element, to tell whether sequences can share a decomposition."""
        return id(self)

    def lag(self, first: int, second: int, arcs: Arcs) -> Constraint | None:
        """A row that holds for two members just if they come in this order, if it knows one."""
        return None

    def announce(self, lowering: Encoder) -> None:
        self.arcs(lowering).rules.append(self)

    def arcs(self, lowering: Encoder) -> Arcs:
        return Arcs.of(self.sequence, lowering)


class Arcs:
    """The pairs of neighbours that all of a sequence's constraints allow."""

    def __init__(self, sequence: SequenceVar, lowering: Encoder) -> None:
        self.sequence = sequence
        self.lowering = lowering
        self.rules: list[OnSequence] = []
        self.elements = [e for e, flag in enumerate(sequence.members) if flag.high]
        self.fleet = Fleet([self], (), False, lowering)

    @classmethod
    def of(cls, sequence: SequenceVar, lowering: Encoder) -> Arcs:
        if sequence not in lowering.shared:
            lowering.shared[sequence] = cls(sequence, lowering)
        arcs: Arcs = lowering.shared[sequence]
        return arcs

    def check_deadline(self) -> None:
        self.lowering.reserve(0, "")

    @property
    def context(self) -> Context:
        if _DIFFERENCES not in (shared := self.lowering.shared):
            shared[_DIFFERENCES] = _differences(self.lowering.stated)
        return Context(self.rules, self.check_deadline, shared[_DIFFERENCES])

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The number `size` stands for both ends."""
        import numpy as np  # here, so that models without sequences need not load it

        possible = np.array([*(flag.high for flag in self.sequence.members), 1], bool)
        allowed = np.outer(possible, possible)
        np.fill_diagonal(allowed[:-1, :-1], False)
        for rule in sorted(self.rules, key=lambda rule: rule.restricts_last):
            rule.restrict(allowed, self.context)
        self.lowering.reserve(10 * int(allowed.sum()), f"the arcs of {self.sequence!r}")
        return list(zip(*(own.tolist() for own in allowed.nonzero()), strict=True))

    def at_an_end(self, tail: int, head: int) -> Term:
        """Whether this arc, which has `size` at one of its ends, is in use."""
        nodes = [self.fleet.node(self.sequence, e) for e in (tail, head)]
        return self.fleet.arcs.get((nodes[0], nodes[1]), 0)

    def precedes(self, first: int, second: int) -> Constraint:
        """For two members. Their times serve where they can, and else ranks."""
        for rule in self.rules:
            if (row := rule.lag(first, second, self)) is not None:
                return row
        return self._ranks[first] < self._ranks[second]

    @cached_property
    def _ranks(self) -> list[IntVar]:
        """Numbers that rise along the sequence."""
        ranks = [self.lowering.new_int(range(self.sequence.size)) for _ in self.sequence.members]
        for tail, head, conditions in self.fleet.legs(self, None):
            self.lowering.post(Implies(conditions, ranks[head] > ranks[tail]))
        return ranks
