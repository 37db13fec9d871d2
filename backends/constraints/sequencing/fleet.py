"""Sequences as one circuit: the end of each is the start of the next.

An element of a `Partition` is one node for all its sequences, and a label says which it is in. Any
other element is a node of one sequence. A sequence by itself is a fleet of one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cparena.backends.constraints.circuit import Circuit
from cparena.backends.constraints.encoding import ValueEncoding
from cparena.backends.constraints.logic import Clause, Implies
from cparena.backends.constraints.sequencing.alike import AlikeRoutes
from cparena.backends.modelling.expressions import IntVar, Term, as_variable, total
from cparena.backends.modelling.protocols import Encoder
from cparena.backends.modelling.sequences import SequenceVar

if TYPE_CHECKING:
    from cparena.backends.constraints.sequencing.base import Arcs, OnSequence

Arc = tuple[Hashable, Hashable]


class Fleet:
    def __init__(
        self, parts: Sequence[Arcs], shared: Collection[int], optional: bool, lowering: Encoder
    ) -> None:
        self.parts, self.shared, self.optional, self.lowering = parts, shared, optional, lowering
        self.alike: AlikeRoutes | None = None  # set with the arcs
        self._stores: dict[int, dict[Any, Any] | None] = {}

    def node(self, sequence: SequenceVar, element: int) -> Hashable:
        is_shared = element < sequence.size and element in self.shared
        return element if is_shared else (sequence, element)

    @cached_property
    def arcs(self) -> dict[Arc, IntVar]:
        """A 0/1 variable for each pair of neighbours. The circuit is posted on first use."""
        lowering, arcs = self.lowering, dict[Arc, IntVar]()
        for part in self.parts:
            sequence = part.sequence
            lowering.reserve(10 * (len(arcs) + len(part.pairs)), f"the arcs of {sequence!r}")
            nodes = [self.node(sequence, e) for e in range(sequence.size + 1)]
            for a, b in part.pairs:
                if (arc := (nodes[a], nodes[b])) not in arcs:
                    arcs[arc] = lowering.new_bool()
        if self.shared and not self.optional and lowering.outline is not None:
            self.alike = AlikeRoutes.of(self, arcs)
        absent = self._post_labels(arcs)
        ends = [self.node(part.sequence, part.sequence.size) for part in self.parts]
        following = dict(zip(ends, [*ends[1:], ends[0]], strict=True))
        moves: list[tuple[Hashable, Hashable, Term]] = [
            (a, following.get(b, b), x) for (a, b), x in arcs.items()
        ]
        moves += [(node, node, x) for node, x in absent.items()]
        moves += [(end, end, 0) for end in ends[1:]]  # a node with no arc would go unnoticed
        lowering.post(Circuit(moves, root=ends[0]))
        self._post_successors(arcs)
        return arcs

    def detail(self, x: IntVar) -> IntVar:
        """Leave a new variable out of the outline, if there is one."""
        if self.alike is not None:
            self.alike.outline.details.add(x)
        return x

    def _post_labels(self, arcs: dict[Arc, IntVar]) -> dict[Hashable, Term]:
        """Keep each arc within one sequence that allows it. Gives each node's absence."""
        lowering = self.lowering
        absent: dict[Hashable, Term] = {}
        takers: dict[Hashable, dict[int, IntVar]] = defaultdict(dict)
        for k, part in enumerate(self.parts):
            for e in part.elements:
                if e in self.shared:
                    takers[e][k] = part.sequence.members[e]
                else:
                    absent[part.sequence, e] = ~part.sequence.members[e]
        labels = {}
        for node, flags in takers.items():
            absent[node] = nowhere = lowering.new_bool() if self.optional else as_variable(0)
            labels[node] = self.detail(lowering.new_int([*flags, len(self.parts)]))
            lowering.post(ValueEncoding(labels[node], [*flags.values(), nowhere]))
        numbers = {part.sequence: k for k, part in enumerate(self.parts)}
        allowed = [set(part.pairs) for part in self.parts] if takers else []
        for (a, b), used in arcs.items():
            if a in takers and b in takers:
                lowering.post(Implies(used, labels[a] == labels[b]))
                for k in takers[a].keys() & takers[b].keys():
                    if (a, b) not in allowed[k]:
                        lowering.post(Clause([~used, ~takers[a][k]]))
            elif a in takers or b in takers:
                node, own = (a, b) if a in takers else (b, a)
                lowering.post(Clause([~used, takers[node][numbers[own[0]]]]))  # type: ignore[index]
        return absent

    def _post_successors(self, arcs: dict[Arc, IntVar]) -> None:
        lowering = self.lowering
        heads: dict[Hashable, dict[int, list[IntVar]]] = defaultdict(lambda: defaultdict(list))
        for (a, b), used in arcs.items():
            heads[a][b if isinstance(b, int) else b[1]].append(used)  # type: ignore[index]
        following: dict[Hashable, Term] = {}
        for part in self.parts:
            sequence = part.sequence
            for e in [*part.elements, sequence.size]:
                node, successor = self.node(sequence, e), sequence.successors[e]
                if node not in following:
                    following[node] = total(b * total(own) for b, own in heads[node].items())
                    if isinstance(node, int):
                        value = self.detail(
                            lowering.new_int(range(max(heads[node], default=0) + 1))
                        )
                        lowering.post(value == following[node])
                        following[node] = value
                member = sequence.members[e] if e < sequence.size else as_variable(1)
                if isinstance(node, int):
                    lowering.post(Implies(member, successor == following[node]))
                    lowering.post(Implies(~member, successor == e))
                else:
                    lowering.post(successor == following[node] + e * ~member)

    def twins(self, rule: OnSequence) -> list[Any]:
        """The constraint in the same place on each sequence, or none if one lacks it."""
        kinds = [[r for r in part.rules if type(r) is type(rule)] for part in self.parts]
        place = next((own.index(rule) for own in kinds if rule in own), None)
        if place is None or any(len(own) <= place for own in kinds):
            return []
        return [own[place] for own in kinds]

    def common(self, rule: OnSequence) -> dict[Any, Any] | None:
        """A store for the rule and its twins, if they all treat the shared elements alike."""
        if not self.shared or not (twins := self.twins(rule)):
            return None
        if (key := id(twins[0])) not in self._stores:
            facts: dict[int, object] = {}
            agree = all(
                facts.setdefault(e, twin.facts(e)) == twin.facts(e)
                for part, twin in zip(self.parts, twins, strict=True)
                for e in part.elements
                if e in self.shared
            )
            self._stores[key] = {} if agree else None
        return self._stores[key]

    def outline_for(self, rule: OnSequence) -> AlikeRoutes | None:
        """For the first of twins that agree, where every sequence may take every element."""
        _ = self.arcs
        is_first = self.alike and self.common(rule) is not None and self.twins(rule)[0] is rule
        is_open = all(len(part.elements) == len(self.shared) + 2 for part in self.parts)
        return self.alike if is_first and is_open else None

    def legs(self, part: Arcs, rule: OnSequence | None) -> Iterator[tuple[int, int, list[IntVar]]]:
        """Each arc between elements, with the conditions under which the rule applies to it.

        Where twins agree, only the first of them gets an arc that they share.
        """
        sequence, arcs, common = (
            part.sequence,
            self.arcs,
            None if rule is None else self.common(rule),
        )
        nodes = [self.node(sequence, e) for e in range(sequence.size)]
        done = set() if common is None else common.setdefault("arcs", set())
        for a, b in part.pairs:
            if sequence.size in (a, b) or (arc := (nodes[a], nodes[b])) in done:
                continue
            is_shared = a in self.shared and b in self.shared
            if common is not None:
                done.add(arc)
            yield a, b, [arcs[arc], *[sequence.members[a]] * (is_shared and common is None)]
