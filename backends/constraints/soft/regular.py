"""Distance to a regular language: section 7."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import ClassVar

from cparena.backends.constraints.automaton import Dfa
from cparena.backends.constraints.sliding.rule import Rule
from cparena.backends.constraints.sliding.slide import Slide
from cparena.backends.constraints.soft.base import (
    MAX_ARCS,
    Explanation,
    SoftGlobal,
    checked_measure,
    own_variables,
)
from cparena.backends.constraints.soft.network import Network
from cparena.backends.constraints.soft.price import Price
from cparena.backends.constraints.table import Relation, Row, Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError, Unsupported
from cparena.backends.modelling.expressions import Term, total
from cparena.backends.modelling.protocols import Draw, Encoder

_Node = tuple[int, int]  # letters read, and the state
_Step = tuple[_Node, int | None]  # from where, and the letter that it writes


class SoftRegular(SoftGlobal):
    """`var` is the Hamming distance to an accepted word, and `edit` the edit distance.

    Each kind of edit has its cost. Under `edit` the accepted word may have any length, or with
    `same_length` only that of xs, as in Definition 10.
    """

    encodings: ClassVar = (*SoftGlobal.encodings, "slide")

    def __init__(
        self,
        xs: Iterable[Term],
        dfa: Dfa,
        z: Term,
        measure: str = "var",
        substitution: int = 1,
        insertion: int = 1,
        deletion: int = 1,
        same_length: bool = False,
        encoding: str = "auto",
    ) -> None:
        if not isinstance(dfa, Dfa):
            raise ModelError(f"SoftRegular takes a Dfa, not {dfa!r}")
        self.xs = own_variables(xs)
        self.measure = checked_measure(measure, ("var", "edit"))
        self.edits = measure == "edit"
        self.dfa = _of_length(dfa, len(self.xs)) if same_length and self.edits else dfa
        if any(isinstance(cost, Iterable) for cost in (substitution, insertion, deletion)):
            raise ModelError("each kind of edit has one whole number as its cost")
        self.substitution, self.insertion, self.deletion = (
            Price(cost)(1) for cost in (substitution, insertion, deletion)
        )
        self._set_up(self.xs, z, encoding)

    def _reach(self, state: int, word: Sequence[int]) -> Iterator[tuple[int, _Node, _Step | None]]:
        """Dijkstra's algorithm from `state`: each node with its distance and its last step."""
        order, seen = itertools.count(1), set()
        queue: list[tuple[int, int, _Node, _Step | None]] = [(0, 0, (0, state), None)]
        while queue:
            distance, _, node, step = heapq.heappop(queue)
            if node in seen:
                continue
            seen.add(node)
            yield distance, node, step
            read, state = node
            steps: list[tuple[int, _Node, int | None]] = []
            for v, target in self.dfa.moves[state].items():
                if read < len(word):
                    steps.append((self.substitution * (v != word[read]), (read + 1, target), v))
                if self.edits:
                    steps.append((self.insertion, (read, target), v))
            if self.edits and read < len(word):
                steps.append((self.deletion, (read + 1, state), None))
            for cost, following, letter in steps:
                if following not in seen:
                    heapq.heappush(queue, (distance + cost, next(order), following, (node, letter)))

    def _explain(self, value: Assignment) -> Explanation:
        word = [value[x] for x in self.xs]
        steps: dict[_Node, _Step | None] = {}
        for distance, node, step in self._reach(0, word):
            steps[node] = step
            if node[0] == len(word) and node[1] in self.dfa.finals:
                nearest, change = [], []
                while step is not None:
                    before, letter = step
                    nearest += [] if letter is None else [letter]
                    if before[0] < node[0] and letter != word[before[0]]:
                        change.append(before[0])
                    node, step = before, steps[before]
                return Explanation(
                    distance, change=tuple(change[::-1]), nearest=tuple(nearest[::-1])
                )
        return Explanation(None)

    def network(self) -> Network:
        moves = [(q, v, r) for q, row in enumerate(self.dfa.moves) for v, r in row.items()]
        if (arcs := 3 * len(moves) * len(self.xs)) > MAX_ARCS:
            raise Unsupported(f"the network would have {arcs:,} arcs; the limit is {MAX_ARCS:,}")
        links = list(dict.fromkeys((q, r) for q, _, r in moves))
        network = Network()
        network.arc("source", (0, 0), 1, 1)
        for i, x in enumerate(self.xs):
            for q, v, r in moves:
                if x.can_be(v):
                    network.choice((i, q), (i + 1, r), x, v)
            for q, r in links:
                network.choice((i, q), (i + 1, r), x, None, self.substitution)
            for q in range(len(self.dfa.states)) if self.edits else ():
                network.choice((i, q), (i + 1, q), x, None, self.deletion)
        for i, (q, r) in itertools.product(range(len(self.xs) + 1), links if self.edits else ()):
            if q != r:
                network.arc((i, q), (i, r), cost=self.insertion)
        for q in self.dfa.finals:
            network.arc((len(self.xs), q), "sink")
        return network

    def _decompose_measure(self, lowering: Encoder) -> Iterator[Constraint]:
        """A state after each letter, and the cost of getting there from the state before."""
        if not self.xs or not self.dfa.finals:
            measure = None if self.xs else self._explain(Assignment({})).measure
            yield Table([], []) if measure is None else self.z >= measure
            return
        count = len(self.dfa.states)
        lowering.reserve(sum(count * count * x.size for x in self.xs), "SoftRegular")

        @cache
        def costs(state: int, letter: int) -> dict[int, int]:
            return {q: cost for cost, (read, q), _ in self._reach(state, [letter]) if read}

        @cache
        def rows(domain: Sequence[int]) -> Relation:
            pairs = itertools.product(range(count), domain)
            return Relation.of((q, v, r, c) for q, v in pairs for r, c in costs(q, v).items())

        states: list[Term] = [0, *(lowering.new_int(range(count)) for _ in self.xs[1:])]
        states.append(lowering.new_int(self.dfa.finals))
        prices = [{0, *(row[3] for row in rows(x.domain).rows)} for x in self.xs]
        if self.encoding != "slide":
            paid = [lowering.new_int(possible) for possible in prices]
            for i, x in enumerate(self.xs):
                yield Table([states[i], x, states[i + 1], paid[i]], rows(x.domain))
            yield total(paid) <= self.z
            return

        def advance(state: int, before: int, letter: int, following: int) -> Row | None:
            cost = costs(state, letter).get(following)
            return None if cost is None else (before + cost,)

        totals = range(max(min(self.z.high, sum(map(max, prices))), 0) + 1)
        sequence: list[Term] = [0, 0]
        for x, state in zip(self.xs, states[1:], strict=True):
            sequence += [x, state, lowering.new_int(totals)]
        yield Slide(Rule.computed(4, 1, advance), sequence, 5, step=3)
        yield self.z >= sequence[-1]

    @classmethod
    def sample(cls, draw: Draw) -> SoftRegular:
        rng = draw.random
        a, b, c = (1, 1, 1) if draw.chance(0.5) else rng.choices(range(4), k=3)
        return cls(
            draw.small_variables(), Dfa.sample(draw), draw.variable(range(-1, 4)),
            rng.choice(["var", "edit"]), a, b, c, draw.chance(0.2), rng.choice(cls.encodings),
        )  # fmt: skip


def _of_length(dfa: Dfa, length: int) -> Dfa:
    """The automaton of just the accepted words of this length."""
    moves, states = [], {0}
    for read in range(length):
        steps = [(q, v, r) for q in sorted(states) for v, r in dfa.moves[q].items()]
        moves += [((read, q), v, (read + 1, r)) for q, v, r in steps]
        states = {r for _, _, r in steps}
    return Dfa((0, 0), [(length, q) for q in dfa.finals], moves)
