"""Items in bins."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from cparena.backends.constraints.membership import Member
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import all_of
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import (
    IntVar,
    Term,
    as_variable,
    as_variables,
    flat,
    total,
)
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder


class BinPacking(Constraint):
    """Item i lies in the bin `bins[i]`, and `loads[b]` is the sum of the sizes in bin b."""

    def __init__(self, bins: Iterable[Term], sizes: Iterable[int], loads: Iterable[Term]) -> None:
        self.bins = as_variables(bins)
        self.sizes = [as_int(size, "the size of an item") for size in flat(sizes)]
        self.loads = as_variables(loads)
        if len(self.sizes) != len(self.bins):
            raise ModelError(f"{len(self.bins)} items need as many sizes, not {len(self.sizes)}")
        self.scope = (*self.bins, *self.loads)

    def holds(self, value: Assignment) -> bool:
        filled = [0] * len(self.loads)
        for x, size in zip(self.bins, self.sizes, strict=True):
            if not 0 <= value[x] < len(filled):
                return False
            filled[value[x]] += size
        return filled == [value[load] for load in self.loads]

    @property
    def arithmetic(self) -> dict[IntVar, int]:
        return {**dict.fromkeys(self.loads, 1), as_variable(sum(map(abs, self.sizes))): 1}

    def _rows(self, lies_in: Callable[[IntVar, int], Term]) -> Iterator[Constraint]:
        yield from (Member(x, range(len(self.loads))) for x in self.bins)
        for number, load in enumerate(self.loads):
            items = zip(self.bins, self.sizes, strict=True)
            yield total(size * lies_in(x, number) for x, size in items) == load
        yield total(self.loads) == sum(self.sizes)  # implied, and it prunes

    def negation(self) -> Constraint:
        return ~all_of(self._rows(lambda x, number: x == number))

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(len(self.bins) * len(self.loads), "BinPacking")
        return self._rows(lowering.equals)

    @classmethod
    def sample(cls, draw: Draw) -> BinPacking:
        number = draw.random.randint(1, 3)
        bins = [draw.variable(range(-draw.chance(0.2), number + 1)) for _ in range(draw.arity(3))]
        sizes = draw.random.choices([0, 1, 1, 2, -1][: 4 + draw.chance(0.2)], k=len(bins))
        return cls(bins, sizes, [draw.variable(range(-1, 4)) for _ in range(number)])
