"""The logic of set-up times that a task in between can shorten."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from cparena.backends.constraints.logic import Clause
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.expressions import Literal, Term, as_literal
from cparena.backends.modelling.protocols import Draw, Encoder


class Detours(Constraint):
    """Each demand (c, d, a, b, a', b', ...) says: if c holds, so does d, or both of some pair.

    Its entries are places among the literals. For a `NoOverlap` with `setup`, c orders two tasks,
    d keeps their whole set-up time, and a pair puts a third task between them.
    """

    variant_of = "NoOverlap"

    def __init__(self, literals: Iterable[Term], demands: Iterable[Sequence[int]]) -> None:
        self.literals, self.demands = tuple(map(as_literal, literals)), list(demands)
        self.scope = tuple([literal.variable for literal in self.literals])

    def holds(self, value: Assignment) -> bool:
        truth = [value[literal.variable] == literal.value for literal in self.literals]
        return all(
            truth[d] or not truth[c] or any(truth[a] and truth[b] for a, b in _paired(ways))
            for c, d, *ways in self.demands
        )

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(3 * sum(map(len, self.demands)), "NoOverlap with set-up times")
        literals = self.literals
        for c, d, *ways in self.demands:
            flags = [Literal(lowering.new_bool(), 1) for _ in _paired(ways)]
            yield Clause.of([~literals[c], literals[d], *flags])
            for flag, pair in zip(flags, _paired(ways), strict=True):
                yield from (Clause.of([~flag, literals[place]]) for place in pair)

    @classmethod
    def sample(cls, draw: Draw) -> Detours:
        rng, literals = draw.random, [draw.literal() for _ in range(6)]
        sizes = [2 * rng.randint(1, 3) for _ in range(draw.arity())]
        return cls(literals, [rng.choices(range(6), k=size) for size in sizes])


def _paired(places: list[int]) -> Iterator[tuple[int, int]]:
    return zip(places[::2], places[1::2], strict=True)
