"""Where elements stand in a sequence, and in which sequences."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.constraints.sequencing.base import Arcs, Context, OnSequence
from cparena.backends.constraints.sequencing.fleet import Fleet
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import any_of
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import total
from cparena.backends.modelling.protocols import Draw, Encoder
from cparena.backends.modelling.sequences import SequenceVar

if TYPE_CHECKING:
    from cparena.backends.constraints.sequencing.arc_rules import Allowed


class First(OnSequence):
    """The sequence starts with the element."""

    def __init__(self, sequence: SequenceVar, element: int) -> None:
        super().__init__(sequence)
        self.element = sequence.element(element)
        self.arc = (sequence.size, self.element)

    def holds(self, value: Assignment) -> bool:
        return value[self.sequence.successors[self.arc[0]]] == self.arc[1]

    def restrict(self, allowed: Allowed, context: Context) -> None:
        (tail, head), was_allowed = self.arc, allowed[self.arc]
        allowed[tail, :] = allowed[:, head] = False
        allowed[self.arc] = was_allowed

    def negation(self) -> Constraint:
        tail, head = self.arc
        return self.sequence.successors[tail] != head

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        yield Clause([self.arcs(lowering).at_an_end(*self.arc)])

    @classmethod
    def sample(cls, draw: Draw) -> First:
        sequence = draw.sequence(least=1)
        return cls(sequence, draw.random.randrange(sequence.size))


class Last(First):
    """The sequence ends with the element."""

    def __init__(self, sequence: SequenceVar, element: int) -> None:
        super().__init__(sequence, element)
        self.arc = (self.element, sequence.size)


class Before(OnSequence):
    """If both elements are in the sequence, `first` comes somewhere before `second`."""

    def __init__(self, sequence: SequenceVar, first: int, second: int) -> None:
        super().__init__(sequence)
        self.first, self.second = sequence.element(first), sequence.element(second)

    def holds(self, value: Assignment) -> bool:
        order = value[self.sequence]
        both = self.first in order and self.second in order
        return not both or order.index(self.first) < order.index(self.second)

    def simplified(self) -> Constraint | bool:
        return (
            Clause([~self.sequence.members[self.first]]).simplified()
            if self.first == self.second
            else self
        )

    def restrict(self, allowed: Allowed, context: Context) -> None:
        allowed[self.second, self.first] = False

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        both = [self.sequence.members[e] for e in (self.first, self.second)]
        yield Implies(both, self.arcs(lowering).precedes(self.first, self.second))

    @classmethod
    def sample(cls, draw: Draw) -> Before:
        sequence = draw.sequence(least=2)
        return cls(sequence, *draw.random.choices(range(sequence.size), k=2))


class Together(Constraint):
    """The sequence has all of the elements, or none."""

    is_global = False

    def __init__(self, sequence: SequenceVar, elements: Iterable[int]) -> None:
        self.scope = tuple([sequence.members[sequence.element(e)] for e in elements])

    def holds(self, value: Assignment) -> bool:
        return len({value[flag] for flag in self.scope}) <= 1

    def negation(self) -> Constraint:
        return any_of(a != b for a, b in itertools.pairwise(self.scope))

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        return (a == b for a, b in itertools.pairwise(self.scope))

    @classmethod
    def sample(cls, draw: Draw) -> Together:
        sequence = draw.sequence()
        return cls(sequence, [e for e in range(sequence.size) if draw.chance(0.6)])


class Partition(Constraint):
    """Each of the elements is in exactly one of the sequences, or with `optional` at most one."""

    is_global = False

    def __init__(
        self, sequences: Iterable[SequenceVar], elements: Iterable[int], optional: bool = False
    ) -> None:
        self.sequences, self.elements = list(sequences), list(elements)
        self.flags = [[s.members[s.element(e)] for s in self.sequences] for e in self.elements]
        self.least = int(not optional)
        self.scope = tuple(itertools.chain(*self.flags))

    def holds(self, value: Assignment) -> bool:
        return all(self.least <= sum([value[x] for x in flags]) <= 1 for flags in self.flags)

    def announce(self, lowering: Encoder) -> None:
        """The sequences become one circuit, unless one of them is in another already."""
        parts = [Arcs.of(sequence, lowering) for sequence in self.sequences]
        is_free = all(len(part.fleet.parts) == 1 for part in parts)
        if is_free and 1 < len(parts) == len(set(parts)):
            fleet = Fleet(parts, set(map(int, self.elements)), not self.least, lowering)
            for part in parts:
                part.fleet = fleet

    def negation(self) -> Constraint:
        return any_of((n < self.least) | (n > 1) for n in map(total, self.flags))

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        return (total(flags) == 1 if self.least else total(flags) <= 1 for flags in self.flags)

    @classmethod
    def sample(cls, draw: Draw) -> Partition:
        sequences = [draw.sequence(2, 3) for _ in range(draw.random.randint(1, 2))]
        return cls(sequences, range(draw.random.randint(0, 2)), draw.chance(0.5))
