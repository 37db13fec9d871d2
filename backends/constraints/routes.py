"""Any number of cycles that meet only at a depot."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from cparena.backends.constraints.logic import Implies
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Literal, Term, as_literal, total
from cparena.backends.modelling.protocols import Draw, Encoder


class Routes(Constraint):
    """The arcs (tail, head, literal) in use pass each node once, on a cycle through the depot."""

    def __init__(self, arcs: Iterable[tuple[Hashable, Hashable, Term]], depot: Hashable) -> None:
        numbers = {depot: 0}
        self.arcs = [
            (
                numbers.setdefault(a, len(numbers)),
                numbers.setdefault(b, len(numbers)),
                as_literal(x),
            )
            for a, b, x in arcs
        ]
        if any(a == b for a, b, _ in self.arcs):
            raise ModelError("an arc of Routes must join two different nodes")
        self.stops = range(1, len(numbers))
        self.scope = tuple([literal.variable for *_, literal in self.arcs])

    def holds(self, value: Assignment) -> bool:
        used = [(a, b) for a, b, literal in self.arcs if value[literal]]
        if any(sorted(arc[end] for arc in used if arc[end]) != [*self.stops] for end in (0, 1)):
            return False
        following = {a: b for a, b in used if a}
        for node in [b for a, b in used if not a]:
            while node:
                node = following.pop(node)
        return not following

    def simplified(self) -> Constraint | bool:
        if any(len({arc[end] for arc in self.arcs}) <= len(self.stops) for end in (0, 1)):
            return not self.stops
        return self

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """The ranks of Miller, Tucker and Zemlin (1960)."""
        lowering.reserve(4 * len(self.arcs), "Routes")
        ranks = {stop: lowering.new_int(self.stops) for stop in self.stops}
        lowering.shared[self] = ranks
        ways: dict[tuple[int, int], list[Literal]] = defaultdict(list)
        for a, b, literal in self.arcs:
            ways[a, 0].append(literal)
            ways[b, 1].append(literal)
            if a and b:
                yield Implies(literal, ranks[a] < ranks[b])
        yield from (total(ways[key]) == 1 for key in itertools.product(self.stops, (0, 1)))

    @classmethod
    def sample(cls, draw: Draw) -> Routes:
        pairs = itertools.permutations(range(draw.random.randint(1, 4)), 2)
        return cls([(a, b, draw.literal()) for a, b in pairs if draw.chance(0.8)], 0)
