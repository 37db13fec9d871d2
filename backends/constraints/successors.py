"""Cycles, where each node has a variable for the one that follows it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cparena.backends.constraints.cardinality import AllDifferent
from cparena.backends.constraints.circuit import Circuit
from cparena.backends.constraints.logic import Clause
from cparena.backends.constraints.membership import Member
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of, any_of
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import Expression, Term, as_variables, total
from cparena.backends.modelling.functions import distinct_count, if_then_else, lookup, minimum
from cparena.backends.modelling.protocols import Draw, Encoder


class Successors(Constraint):
    may_skip: bool  # whether a node may follow itself, and so stay out of the cycle

    def __init__(self, successors: Iterable[Term]) -> None:
        self.scope = self.successors = as_variables(successors)

    def _cycle_length(self, value: Assignment) -> int | None:
        """Of the one cycle, which all other nodes skip. None if there is no such cycle."""
        following = [value[x] for x in self.successors]
        if sorted(following) != list(range(len(following))):
            return None
        moving = [node for node, after in enumerate(following) if after != node]
        walked = moving[:1]
        while walked and following[walked[-1]] != walked[0]:
            walked.append(following[walked[-1]])
        return len(walked) if len(walked) == len(moving) else None

    def simplified(self) -> Constraint | bool:
        if len(set(self.successors)) < len(self.successors):
            return False
        if len(self.successors) == 1:
            return (self.successors[0] == 0).simplified()
        return super().simplified()

    def _visits(self) -> list[Expression]:
        """The nodes that are reached in 1, 2, ... steps from the first that is not skipped."""
        size = len(self.successors)
        first = minimum(
            if_then_else(x != node, node, size - 1) for node, x in enumerate(self.successors)
        )
        reached = [first if self.may_skip else total([])]
        for _ in self.successors:
            reached.append(lookup(self.successors, reached[-1]))
        return reached[1:]

    def negation(self) -> Constraint:
        if not self.successors:
            return any_of([])
        nodes, visits = range(len(self.successors)), self._visits()
        is_permutation = all_of(
            [AllDifferent(self.successors), *(Member(x, nodes) for x in self.successors)]
        )
        if not self.may_skip:
            return ~is_permutation | any_of(node == 0 for node in visits[:-1])
        moving = total(x != node for node, x in enumerate(self.successors))
        return ~is_permutation | (distinct_count(visits) < moving)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        nodes = range(len(self.successors))
        lowering.reserve(4 * len(nodes) ** 2, type(self).__name__)
        arcs = [
            (tail, head, lowering.equals(x, head))
            for tail, x in enumerate(self.successors)
            for head in nodes
            if x.can_be(head) and (self.may_skip or head != tail)
        ]
        touches_all = all(len({arc[end] for arc in arcs}) == len(nodes) for end in (0, 1))
        yield Circuit(arcs) if touches_all else Clause([])

    @classmethod
    def sample(cls, draw: Draw) -> Successors:
        size = draw.random.randint(0, 5)
        return cls(
            draw.variable(range(-draw.chance(0.2), size + draw.chance(0.2))) for _ in range(size)
        )


class Tour(Successors):
    """One cycle through all the nodes. `Circuit(successors)` gives it."""

    variant_of = "Circuit"
    may_skip = False

    def holds(self, value: Assignment) -> bool:
        size = len(self.successors)
        return self._cycle_length(value) == (size if size > 1 else 0)


Circuit._of_successors = Tour


class SubCircuit(Successors):
    """At most one cycle. A node that is its own successor stays out of it."""

    may_skip = True

    def holds(self, value: Assignment) -> bool:
        return self._cycle_length(value) is not None
