"""Deterministic automata, and their unrolling over a sequence of variables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence

from backends.errors import ModelError
from backends.expressions import IntVar, as_int

Layer = tuple[tuple[int, int, int], ...]  # arcs (source, value, target)


class Dfa:
    """A deterministic finite automaton. A value with no transition is rejected.

    States are any hashable labels. `moves` and `finals` number them, with 0 for the start.
    """

    def __init__(
        self,
        start: Hashable,
        accepting: Iterable[Hashable],
        transitions: Iterable[tuple[Hashable, int, Hashable]],
    ) -> None:
        self.start = start
        self.accepting = frozenset(accepting)
        self.transitions = tuple(transitions)
        numbers = {start: 0}
        for transition in self.transitions:
            if len(transition) != 3:
                raise ModelError(f"a transition is (state, value, next_state), not {transition!r}")
            for state in transition[::2]:
                numbers.setdefault(state, len(numbers))
        self.states = tuple(numbers)
        self.finals = frozenset(numbers[state] for state in self.accepting if state in numbers)
        self.moves: list[dict[int, int]] = [{} for _ in numbers]
        for state, value, target in self.transitions:
            symbol = as_int(value, "the value of a transition")
            if self.moves[numbers[state]].setdefault(symbol, numbers[target]) != numbers[target]:
                raise ModelError(
                    f"the automaton is not deterministic: state {state!r} has two transitions "
                    f"on the value {value}"
                )

    def accepts(self, word: Iterable[int]) -> bool:
        state = 0
        for value in word:
            if value not in self.moves[state]:
                return False
            state = self.moves[state][value]
        return state in self.finals

    def unroll(self, xs: Sequence[IntVar], watch: Callable[[int], None]) -> list[Layer]:
        """The layered graph of Pesant (2004), with only the arcs that lie on an accepted word.

        Equal layers are one object. `watch` is told the running count of arcs, and may raise.
        """
        forward: dict[object, tuple[Layer, frozenset[int]]] = {}
        layers, states, size = [], frozenset([0]), 0
        for x in xs:
            key = (states, x.domain)
            if key not in forward:
                arcs = tuple(
                    (source, value, target)
                    for source in sorted(states)
                    for value, target in self.moves[source].items()
                    if x.can_be(value)
                )
                forward[key] = arcs, frozenset(arc[2] for arc in arcs)
            layer, states = forward[key]
            layers.append(layer)
            size += len(layer)
            watch(size)
        backward: dict[object, tuple[Layer, frozenset[int]]] = {}
        states &= self.finals
        for position in reversed(range(len(xs))):
            seen = (id(layers[position]), states)
            if seen not in backward:
                watch(size)
                arcs = tuple(arc for arc in layers[position] if arc[2] in states)
                backward[seen] = arcs, frozenset(arc[0] for arc in arcs)
            layers[position], states = backward[seen]
        return layers

    def __repr__(self) -> str:
        return f"Dfa({self.start!r}, {list(self.accepting)}, {list(self.transitions)})"
