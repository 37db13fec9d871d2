"""The objective as a sum, for searches that give it no variable."""

from collections.abc import Mapping

from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.propagators.linear import LinearRange


class Objective:
    def __init__(self, engine: Engine, terms: Mapping[int, int]) -> None:
        self.engine, self.terms = engine, terms
        self.row = LinearRange(engine.store, terms, {}, -INFINITE, INFINITE)

    def least(self) -> int:
        extent = self.engine.store.extent
        return sum(weight * extent(x)[0 if weight > 0 else 1] for x, weight in self.terms.items())

    def demand(self, most: int) -> None:
        """It holds in every branch, until it is replaced. `INFINITE` demands nothing."""
        self.row.tighten(most)
        if most < INFINITE:
            self.engine.post(self.row)
