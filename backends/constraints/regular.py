"""Membership of a regular language (Pesant, 2004)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from backends.constraints.automaton import Dfa, Layer
from backends.constraints.base import Consistency, Constraint
from backends.constraints.table import Relation, Table
from backends.errors import ModelError
from backends.expressions import (
    IntVar,
    Term,
    as_variable,
    as_variables,
    total,
)
from backends.result import Assignment

if TYPE_CHECKING:
    from backends.conformance.sampler import Sampler
    from backends.lowering import Lowering


class Regular(Constraint):
    """The automaton accepts the word that the variables spell."""

    def __init__(self, xs: Iterable[Term], dfa: Dfa) -> None:
        if not isinstance(dfa, Dfa):
            raise ModelError(f"Regular takes a Dfa, not {dfa!r}")
        self.scope = self.xs = as_variables(xs)
        self.dfa = dfa

    def holds(self, value: Assignment) -> bool:
        return self.dfa.accepts(value[x] for x in self.xs)

    def simplified(self) -> Constraint | bool:
        if self.xs and not (self.dfa.finals and self.dfa.moves[0]):
            return False
        return super().simplified()

    def _layers(self, lowering: Lowering) -> list[Layer]:
        return self.dfa.unroll(self.xs, lambda arcs: lowering.reserve(3 * arcs, "Regular"))

    def decompose(self, lowering: Lowering) -> Iterator[Constraint]:
        """A state variable between each two letters, and a ternary table for each step."""
        state = as_variable(0)
        relations: dict[int, Relation] = {}  # equal layers are one object
        for x, layer in zip(self.xs, self._layers(lowering), strict=True):
            following = lowering.new_int([target for _, _, target in layer] or [0])
            if id(layer) not in relations:
                relations[id(layer)] = Relation.of(layer)
            yield Table([state, x, following], relations[id(layer)])
            state = following

    def linearize(self, lowering: Lowering) -> Iterator[Constraint]:
        """One unit of flow through the layered graph."""
        entering: dict[int, list[Term]] = {0: [1]}
        for x, layer in zip(self.xs, self._layers(lowering), strict=True):
            leaving: dict[int, list[Term]] = {}
            arriving: dict[int, list[Term]] = {}
            reading: dict[int, list[IntVar]] = {}
            for source, v, target in layer:
                arc = lowering.new_bool()
                leaving.setdefault(source, []).append(arc)
                arriving.setdefault(target, []).append(arc)
                reading.setdefault(v, []).append(arc)
            for state, arcs in entering.items():
                yield total(arcs) == total(leaving.get(state, ()))
            lowering.channel(x, reading)
            entering = arriving

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Sampler) -> Regular:
        states = range(draw.random.randint(1, 4))
        transitions = [
            (state, v, draw.random.choice(states))
            for state in states
            for v in draw.universe
            if draw.chance(0.7)
        ]
        accepting = [state for state in states if draw.chance(0.6)]
        return cls(draw.variables(), Dfa(0, accepting, transitions))
