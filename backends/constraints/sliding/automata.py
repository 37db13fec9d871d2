"""Automata as Slide (sections 3 and 8): with their states exposed, and with counters."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache

from cparena.backends.constraints.automaton import Dfa
from cparena.backends.constraints.sliding.rule import Rule
from cparena.backends.constraints.sliding.slide import SlideEncoded, checked_encoding, interleave
from cparena.backends.constraints.table import Row, Table
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Term, as_variables
from cparena.backends.modelling.protocols import Draw, Encoder


@lru_cache(maxsize=32)
def _transition_rule(dfa: Dfa) -> Rule:
    return Rule.of([(s, v, t) for s, moves in enumerate(dfa.moves) for v, t in moves.items()], 3)


class RegularStates(SlideEncoded):
    """Regular, where `states[i]` is the state after `xs[i]`, as its index in `dfa.states`."""

    def __init__(
        self, xs: Iterable[Term], dfa: Dfa, states: Iterable[Term], encoding: str = "auto"
    ) -> None:
        self.xs, self.dfa, self.states = as_variables(xs), dfa, as_variables(states)
        if len(self.states) != len(self.xs):
            raise ModelError(
                f"{len(self.xs)} variables need as many states, not {len(self.states)}"
            )
        self.encoding = checked_encoding(encoding)
        self.scope = (*self.xs, *self.states)

    def holds(self, value: Assignment) -> bool:
        state: int = 0
        for x, following in zip(self.xs, self.states, strict=True):
            if self.dfa.moves[state].get(value[x]) != value[following]:
                return False
            state = value[following]
        return state in self.dfa.finals

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        yield self._slide(_transition_rule(self.dfa), interleave([0, *self.states], self.xs), 2)
        yield Table(self.states[-1:], [(state,) for state in sorted(self.dfa.finals)])

    @classmethod
    def sample(cls, draw: Draw) -> RegularStates:
        xs, dfa = draw.small_variables(3), Dfa.sample(draw)
        return cls(xs, dfa, [draw.variable(range(len(dfa.states))) for _ in xs], draw.encoding())


class CounterAutomaton(SlideEncoded):
    """An automaton whose transitions also update counters (Beldiceanu et al., 2005).

    The counters start at `initial`, stay within their `ranges`, and end as `finals`.
    `update(state, value, counts)` gives the next counts, or None to reject.
    """

    def __init__(
        self,
        xs: Iterable[Term],
        dfa: Dfa,
        update: Callable[..., Sequence[int] | None],
        initial: Sequence[int],
        ranges: Sequence[range],
        finals: Iterable[Term],
        encoding: str = "auto",
    ) -> None:
        self.xs, self.dfa, self.update = as_variables(xs), dfa, update
        self.initial, self.ranges, self.finals = tuple(initial), tuple(ranges), as_variables(finals)
        if not len(self.initial) == len(self.ranges) == len(self.finals) or not all(self.ranges):
            raise ModelError("each counter needs an initial value, a range of values and a final")
        self.encoding = checked_encoding(encoding)
        self.scope = (*self.xs, *self.finals)

    def _advance(self, state: int, *rest: int) -> Row | None:
        *counts, value = rest
        if value not in self.dfa.moves[state]:
            return None
        updated = self.update(self.dfa.states[state], value, tuple(counts))
        if updated is None or any(
            n not in allowed for n, allowed in zip(updated, self.ranges, strict=True)
        ):
            return None
        return (self.dfa.moves[state][value], *updated)

    def holds(self, value: Assignment) -> bool:
        now: Row | None = (0, *self.initial)
        for x in self.xs:
            now = now and self._advance(*now, value[x])
        return (
            now is not None
            and now[0] in self.dfa.finals
            and now[1:] == tuple(value[n] for n in self.finals)
        )

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        if not self.xs or not self.dfa.finals:
            yield Table(self.finals, [self.initial] if not self.xs and 0 in self.dfa.finals else [])
            return
        sequence: list[Term] = [0, *self.initial]
        for x in self.xs[:-1]:
            sequence += [x, *map(lowering.new_int, [range(len(self.dfa.states)), *self.ranges])]
        sequence += [self.xs[-1], lowering.new_int(self.dfa.finals), *self.finals]
        size = 1 + len(self.ranges)
        yield self._slide(Rule.computed(size + 1, size, self._advance), sequence, size + 1)

    @classmethod
    def sample(cls, draw: Draw) -> CounterAutomaton:
        def update(state: int, value: int, counts: Row) -> Row:
            return (counts[0] + (value > 0), max(counts[1], state % 2))

        finals = [draw.variable(range(3)), draw.variable(range(2))]
        return cls(
            draw.small_variables(),
            Dfa.sample(draw),
            update,
            (0, 0),
            (range(3), range(2)),
            finals,
            draw.encoding(),
        )
