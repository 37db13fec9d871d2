"""One cycle through some nodes of a graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, ClassVar

from cparena.backends.constraints.logic import Implies
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Literal, Term, as_literal, total
from cparena.backends.modelling.protocols import Draw, Encoder


class Circuit(Constraint):
    """The arcs (tail, head, literal) in use enter and leave each node once, in at most one cycle.

    A node is skipped by an arc to itself. If there is a `root`, any cycle passes through it.

    `Circuit(successors)`, with a variable for each node, is one cycle through all the nodes.
    """

    _given: list[Any]
    _of_successors: ClassVar[Callable[[list[Term]], Constraint]]  # `Tour`, which builds on this one

    def __new__(
        cls, arcs: Any = (), root: Any = None, *_: Any, successors: Any = None, **__: Any
    ) -> Any:
        if cls is not Circuit:
            return super().__new__(cls)
        given = list(arcs if successors is None else successors)
        if successors is None and (not given or isinstance(given[0], Iterable)):
            circuit = super().__new__(cls)
            circuit._given = given  # an iterator cannot be read again
            return circuit
        if root is not None:
            raise ModelError("a Circuit of successors visits every node, so it takes no root")
        return cls._of_successors(given)

    def __init__(self, arcs: Iterable[Any], root: Hashable | None = None) -> None:
        arcs = vars(self).pop("_given", arcs)
        numbers: dict[Hashable, int] = {} if root is None else {root: 0}
        self.arcs = [
            (
                numbers.setdefault(a, len(numbers)),
                numbers.setdefault(b, len(numbers)),
                as_literal(x),
            )
            for a, b, x in arcs
        ]
        self.nodes = range(len(numbers))
        optional = {tail for tail, head, _ in self.arcs if tail == head}
        visited = (node for node in self.nodes if node not in optional)
        self.root = next(visited, None) if root is None else 0
        self.scope = tuple([literal.variable for _, _, literal in self.arcs])

    def holds(self, value: Assignment) -> bool:
        used = [(a, b) for a, b, literal in self.arcs if value[literal.variable] == literal.value]
        if any(sorted(arc[end] for arc in used) != list(self.nodes) for end in (0, 1)):
            return False
        following = {tail: head for tail, head in used if tail != head}
        node = min(following, default=0) if self.root is None else self.root
        while node in following:
            node = following.pop(node)
        return not following

    def simplified(self) -> Constraint | bool:
        if any(len({arc[end] for arc in self.arcs}) < len(self.nodes) for end in (0, 1)):
            return False
        return super().simplified()

    def _degrees(self) -> Iterator[Constraint]:
        for end in (0, 1):
            at: dict[int, list[Literal]] = defaultdict(list)
            for tail, head, literal in self.arcs:
                at[head if end else tail].append(literal)
            yield from (total(literals) == 1 for literals in at.values())

    def _roots(self, lowering: Encoder) -> list[Term]:
        """For each node, whether the cycle starts there."""
        if self.root is not None:
            return [int(node == self.root) for node in self.nodes]
        roots: list[Term] = [lowering.new_bool() for _ in self.nodes]
        lowering.post(total(roots) == 1)
        return roots

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """The ranks of Miller, Tucker and Zemlin (1960)."""
        lowering.reserve(len(self.arcs) * 4, "Circuit")
        yield from self._degrees()
        roots, ranks = self._roots(lowering), [lowering.new_int(self.nodes) for _ in self.nodes]
        for tail, head, literal in self.arcs:
            if tail != head and head != self.root:
                unless = [] if self.root is not None else [~as_literal(roots[head])]
                yield Implies([literal, *unless], ranks[head] > ranks[tail])

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        """The root sends a unit of flow to each node of the cycle (Gavish and Graves, 1978)."""
        lowering.reserve(len(self.arcs) * 8, "Circuit")
        yield from self._degrees()
        new_flow = lowering.new_int if self.root is None else lowering.new_determined
        details = set() if lowering.outline is None else lowering.outline.details
        is_detail = not details.isdisjoint(self.scope)
        kept: list[list[Term]] = [[] for _ in self.nodes]
        for tail, head, literal in self.arcs:
            if tail != head and head != self.root:
                flow = new_flow(self.nodes)
                details.update([flow] * is_detail)
                yield flow <= (len(self.nodes) - 1) * literal
                kept[head].append(flow - literal)
                kept[tail].append(-flow)
        for node, root in enumerate(self._roots(lowering)):
            if self.root is None:
                yield total(kept[node]) + len(self.nodes) * root >= 0
            elif node != self.root:
                yield total(kept[node]) == 0

    @classmethod
    def sample(cls, draw: Draw) -> Circuit:
        rng, nodes = draw.random, range(draw.random.randint(0, 4))
        covers = [rng.sample(nodes, len(nodes)) for _ in range(rng.randint(1, 3))]
        pairs = {*(pair for cover in covers for pair in enumerate(cover))}
        pairs |= {(node, node) for node in nodes if draw.chance(0.4)}
        arcs = [
            (a, b, draw.literal()) for a, b in [*sorted(pairs), *sorted(pairs)[: draw.chance(0.2)]]
        ]
        return cls(arcs, 0 if draw.chance(0.3) else None)
