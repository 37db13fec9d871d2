"""Membership of a regular language (Pesant, 2004)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cparena.backends.constraints.automaton import Dfa
from cparena.backends.constraints.diagram import Diagram
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Consistency, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, as_variables
from cparena.backends.modelling.protocols import Draw, Encoder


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

    def _diagram(self, lowering: Encoder) -> Diagram:
        layers = self.dfa.unroll(self.xs, lambda arcs: lowering.reserve(3 * arcs, "Regular"))
        return Diagram(self.xs, layers)

    def negation(self) -> Constraint | None:
        """The complement of the automaton, with a state for the words that it has no move for."""
        if any(x.size > MAX_ENCODED_VALUES for x in self.xs):
            return None
        values, moves = set().union(*{x.domain for x in self.xs}), [*self.dfa.moves, {}]
        stuck = len(moves) - 1
        steps = [(q, v, own.get(v, stuck)) for q, own in enumerate(moves) for v in values]
        return Regular(self.xs, Dfa(0, set(range(len(moves))) - self.dfa.finals, steps))

    def decompose(self, lowering: Encoder) -> Iterable[Constraint]:
        diagram = self._diagram(lowering)
        return diagram.decompose(lowering) if all(diagram.layers) else [diagram]

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        yield self._diagram(lowering)

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> Regular:
        return cls(draw.variables(), Dfa.sample(draw))
