"""Convex costs, given as the price of each further unit."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Term, total
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder

Cost: TypeAlias = int | Sequence[int]
Costs: TypeAlias = Cost | Mapping[int, Cost]


class Price:
    """One weight for every unit, or those of the first, second, ... unit; the last repeats."""

    def __init__(self, cost: Cost | Price) -> None:
        given = cost.steps if isinstance(cost, Price) else cost
        listed = given if isinstance(given, Iterable) else [given]
        self.steps: tuple[int, ...] = tuple(as_int(step, "a cost") for step in listed)
        if not self.steps or any(a > b for a, b in itertools.pairwise([0, *self.steps])):
            raise ModelError(
                f"a cost is 0 or more, and in a list never falls from unit to unit: {cost!r}"
            )

    def step(self, unit: int) -> int:
        """Of one more unit, after `unit` of them."""
        return self.steps[min(unit, len(self.steps) - 1)]

    def __call__(self, units: int) -> int:
        """The total, which is 0 for no units or fewer."""
        units = max(units, 0)
        return sum(self.steps[:units]) + self.steps[-1] * max(units - len(self.steps), 0)

    def pieces(self, units: int) -> Iterator[tuple[int, int]]:
        """The first `units` as pairs (weight, how many)."""
        listed = self.steps[: max(units, 0)]
        for weight, run in itertools.groupby(listed):
            rest = units - len(listed) if weight == self.steps[-1] else 0
            yield weight, len(list(run)) + rest

    def of_surplus(self, surplus: Term, lowering: Encoder) -> tuple[Term, list[Constraint]]:
        """A cost, and the rows that keep it at or above the price of `surplus`."""
        most = total([surplus]).bounds()[1]
        costs: list[Term] = []
        rows: list[Constraint] = []
        cheaper = weight_before = 0
        for weight, count in self.pieces(most):
            if weight > weight_before:
                beyond = lowering.new_int(range(most - cheaper + 1))
                costs.append((weight - weight_before) * beyond)
                rows.append(beyond >= surplus - cheaper)
            cheaper, weight_before = cheaper + count, weight
        return total(costs), rows

    def __repr__(self) -> str:
        return repr(self.steps[0] if len(self.steps) == 1 else list(self.steps))


class Prices:
    """A price for each value. One that a mapping does not list costs 1 a unit."""

    def __init__(self, costs: Costs) -> None:
        by_value = costs if isinstance(costs, Mapping) else {}
        self._by_value = {as_int(v, "a value"): Price(cost) for v, cost in by_value.items()}
        self._others = Price(1 if isinstance(costs, Mapping) else costs)

    def __getitem__(self, value: int) -> Price:
        return self._by_value.get(value, self._others)

    @property
    def is_unit(self) -> bool:
        return all(set(price.steps) == {1} for price in [self._others, *self._by_value.values()])

    def __repr__(self) -> str:
        return repr(self._by_value or self._others)


def sample_costs(draw: Draw) -> Costs:
    def cost() -> Cost:
        return sorted(draw.random.choices(range(4), k=draw.random.randint(1, 3)))

    return draw.random.choice([1, 1, cost(), {v: cost() for v in draw.universe[1:]}])
