"""Deterministic automata, and their unrolling over a sequence of variables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence

from cparena.backends.constraints.layers import Layer, decision_diagram
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw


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
        """The layered graph of Pesant (2004), merged into a decision diagram."""
        variables = {x.domain: x for x in xs}

        def moves(x: IntVar, state: int) -> list[tuple[int, int]]:
            return [move for move in self.moves[state].items() if x.can_be(move[0])]

        positions = [variables[x.domain] for x in xs]
        return decision_diagram(0, positions, moves, self.finals.__contains__, watch)

    @classmethod
    def sample(cls, draw: Draw) -> Dfa:
        states = range(draw.random.randint(1, 4))
        moves = [
            (q, v, draw.random.choice(states))
            for q in states
            for v in draw.universe
            if draw.chance(0.7)
        ]
        return cls(0, [state for state in states if draw.chance(0.6)], moves)

    def __repr__(self) -> str:
        return f"Dfa({self.start!r}, {list(self.accepting)}, {list(self.transitions)})"
