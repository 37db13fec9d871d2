"""Same and its soft form: section 8."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from cparena.backends.constraints.soft.base import (
    Explanation,
    SoftGlobal,
    last_positions,
    own_variables,
    value_network,
)
from cparena.backends.constraints.soft.loads import occurrences, takers
from cparena.backends.constraints.soft.network import Network
from cparena.backends.constraints.soft.price import Costs, Prices, sample_costs
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, total
from cparena.backends.modelling.protocols import Draw, Encoder


class SoftSame(SoftGlobal):
    """Counts the xs that must change for ys to be a permutation of them.

    `weights` prices changing those that have a value.
    """

    def __init__(
        self,
        xs: Iterable[Term],
        ys: Iterable[Term],
        z: Term,
        weights: Costs = 1,
        encoding: str = "auto",
    ) -> None:
        first = list(xs)
        both = own_variables([*first, *ys])
        self.xs, self.ys = both[: len(first)], both[len(first) :]
        if len(self.xs) != len(self.ys):
            raise ModelError(f"Same needs equal lengths, not {len(self.xs)} and {len(self.ys)}")
        self.weights = Prices(weights)
        self._set_up(both, z, encoding)

    def _explain(self, value: Assignment) -> Explanation:
        values = [value[x] for x in self.xs]
        own, other = Counter(values), Counter(value[y] for y in self.ys)
        excess, shortage = (dict(sorted(gap.items())) for gap in (own - other, other - own))
        cost = sum(self.weights[v](units) for v, units in excess.items())
        return Explanation(cost, shortage, excess, last_positions(values, excess))

    def network(self) -> Network:
        """A hub stands for the paper's arcs between every two values."""
        network = value_network(self.xs)
        for i, y in enumerate(self.ys):
            network.arc(("y", i), "sink", 1, 1)
            for v in y.domain:
                network.choice(v, ("y", i), y, v)
        for v, most in takers(self.xs).items():
            network.arc(v, "hub", 0, most, self.weights[v])
        for v, most in takers(self.ys).items():
            network.arc("hub", v, 0, most)
        return network

    def _decompose_measure(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(sum(x.size for x in (*self.xs, *self.ys)), "SoftSame")
        costs = []
        for v in takers(self.xs):
            surplus = occurrences(self.xs, v, lowering) - occurrences(self.ys, v, lowering)
            cost, rows = self.weights[v].of_surplus(surplus, lowering)
            costs.append(cost)
            yield from rows
        yield total(costs) <= self.z

    @staticmethod
    def _sample_sides(draw: Draw) -> tuple[list[Term], list[IntVar]]:
        xs = draw.small_variables(3)
        return xs, [draw.variable(draw.universe) for _ in xs]

    @classmethod
    def sample(cls, draw: Draw) -> SoftSame:
        sides, z = cls._sample_sides(draw), draw.variable(range(-1, 4))
        return cls(*sides, z, sample_costs(draw), draw.random.choice(cls.encodings))


class Same(SoftSame):
    """ys is a permutation of xs."""

    def __init__(self, xs: Iterable[Term], ys: Iterable[Term], encoding: str = "auto") -> None:
        super().__init__(xs, ys, 0, encoding=encoding)

    def _decompose_measure(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(sum(x.size for x in (*self.xs, *self.ys)), "Same")
        for v in takers([*self.xs, *self.ys]):
            yield total([occurrences(self.xs, v, lowering)]) == occurrences(self.ys, v, lowering)

    @classmethod
    def sample(cls, draw: Draw) -> Same:
        return cls(*cls._sample_sides(draw), draw.random.choice(cls.encodings))
