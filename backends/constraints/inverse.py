"""Two views of one permutation."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

from cparena.backends.constraints.membership import Member
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Term, as_variables
from cparena.backends.modelling.functions import lookup
from cparena.backends.modelling.protocols import Draw, Encoder


class Inverse(Constraint):
    """`f[i] == j` just when `g[j] == i`. Both are permutations of 0 to n - 1."""

    def __init__(self, f: Iterable[Term], g: Iterable[Term]) -> None:
        self.f, self.g = as_variables(f), as_variables(g)
        if len(self.f) != len(self.g):
            raise ModelError(f"Inverse takes equal lengths, not {len(self.f)} and {len(self.g)}")
        self.scope = (*self.f, *self.g)

    def holds(self, value: Assignment) -> bool:
        images = (value[x] for x in self.f)
        return all(0 <= j < len(self.g) and value[self.g[j]] == i for i, j in enumerate(images))

    def negation(self) -> Constraint:
        return ~all_of(lookup(self.g, x) == i for i, x in enumerate(self.f))

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        places = range(len(self.f))
        lowering.reserve(2 * len(places) ** 2, "Inverse")
        yield from (Member(x, places) for x in self.scope)
        for i, j in itertools.product(places, repeat=2):
            yield lowering.equals(self.f[i], j) == lowering.equals(self.g[j], i)

    @classmethod
    def sample(cls, draw: Draw) -> Inverse:
        size = draw.random.randint(0, 3)
        values = range(-draw.chance(0.2), size + draw.chance(0.2))
        f = [draw.variable(values) for _ in range(size)]
        return cls(f, f if draw.chance(0.1) else [draw.variable(values) for _ in f])
