"""Soft constraints on how often values are taken: sections 5 and 6."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from cparena.backends.constraints.logic import Implies
from cparena.backends.constraints.soft.base import (
    Explanation,
    SoftGlobal,
    checked_measure,
    last_positions,
    own_variables,
    value_network,
)
from cparena.backends.constraints.soft.network import Network
from cparena.backends.constraints.soft.price import Costs, Price, Prices, sample_costs
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, total
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder


def takers(xs: Iterable[IntVar]) -> Counter[int]:
    """For each value, how many of the variables can take it."""
    return Counter(v for x in xs for v in x.domain)


def occurrences(xs: Iterable[IntVar], value: int, lowering: Encoder) -> Term:
    return total(lowering.equals(x, value) for x in xs if x.can_be(value))


class SoftAllDifferent(SoftGlobal):
    """`var` counts the variables that must change, and `dec` the pairs that are equal.

    `weights` prices those of each value.
    """

    def __init__(
        self,
        xs: Iterable[Term],
        z: Term,
        measure: str = "var",
        weights: Costs = 1,
        encoding: str = "auto",
    ) -> None:
        self.xs = own_variables(xs)
        self.measure = checked_measure(measure, ("var", "dec"))
        self.weights = Prices(weights)
        self._set_up(self.xs, z, encoding)

    def load_cost(self, value: int, count: int) -> int:
        """What it costs that `count` variables take the value."""
        return self.weights[value](count - 1 if self.measure == "var" else count * (count - 1) // 2)

    def _price(self, value: int, most: int) -> Price:
        costs = [self.load_cost(value, count) for count in range(most + 1)]
        return Price([after - before for before, after in itertools.pairwise(costs)])

    def _explain(self, value: Assignment) -> Explanation:
        values = [value[x] for x in self.xs]
        excess = {v: count - 1 for v, count in sorted(Counter(values).items()) if count > 1}
        cost = sum(self.load_cost(v, extra + 1) for v, extra in excess.items())
        return Explanation(cost, excess=excess, change=last_positions(values, excess))

    def network(self) -> Network:
        network = value_network(self.xs)
        for v, most in takers(self.xs).items():
            network.arc(v, "sink", 0, most, self._price(v, most))
        return network

    def _decompose_measure(self, lowering: Encoder) -> Iterator[Constraint]:
        costs: list[Term] = []
        if self.measure == "dec" and self.weights.is_unit:
            lowering.reserve(len(self.xs) ** 2, "SoftAllDifferent")
            for x, y in itertools.combinations(self.xs, 2):
                costs.append(equal := lowering.new_bool())
                yield Implies(~equal, x != y)
        else:
            lowering.reserve(sum(x.size for x in self.xs), "SoftAllDifferent")
            for v, most in takers(self.xs).items():
                cost, rows = self._price(v, most).of_surplus(
                    occurrences(self.xs, v, lowering), lowering
                )
                costs.append(cost)
                yield from rows
        yield total(costs) <= self.z

    @classmethod
    def sample(cls, draw: Draw) -> SoftAllDifferent:
        measure, encoding = draw.random.choice(["var", "dec"]), draw.random.choice(cls.encodings)
        xs = draw.small_variables(5)
        return cls(xs, draw.variable(range(-1, 5)), measure, sample_costs(draw), encoding)


class SoftCardinality(SoftGlobal):
    """`val` adds up each value's shortage and excess, and `var` counts the variables to change.

    Under `val`, `shortage` and `excess` price those of each value. Under `var`, `weights` prices
    changing the variables that have a value. Values that are not listed are free.
    """

    def __init__(
        self,
        xs: Iterable[Term],
        counts: Mapping[int, tuple[int, int]],
        z: Term,
        measure: str = "val",
        shortage: Costs = 1,
        excess: Costs = 1,
        weights: Costs = 1,
        encoding: str = "auto",
    ) -> None:
        self.xs = own_variables(xs)
        self.ranges = {as_int(v, "a value"): _checked_range(v, ends) for v, ends in counts.items()}
        self.measure = checked_measure(measure, ("var", "val"))
        self.shortage, self.excess, self.weights = map(Prices, (shortage, excess, weights))
        self._set_up(self.xs, z, encoding)
        if measure == "val" and not self.weights.is_unit:
            raise ModelError(
                "the measure 'val' is priced by `shortage` and `excess`, not `weights`"
            )
        if measure == "var":
            if not (self.shortage.is_unit and self.excess.is_unit):
                raise ModelError("the measure 'var' is priced by `weights` alone")
            self._require_condition_1()

    def _require_condition_1(self) -> None:
        least, most = (sum(ends[end] for ends in self.ranges.values()) for end in (0, 1))
        unlisted = any(v not in self.ranges for x in self.xs for v in x.domain)
        if least > len(self.xs) or (most < len(self.xs) and not unlisted):
            raise ModelError(
                f"no change to {len(self.xs)} variables meets bounds that add up to {least} to "
                f"{most}, so the measure 'var' is undefined: use 'val'"
            )

    def _range(self, value: int) -> tuple[int, int]:
        return self.ranges.get(value, (0, len(self.xs)))

    def load_cost(self, value: int, count: int) -> int:
        """Under `val`, what it costs that `count` variables take the value."""
        low, high = self._range(value)
        return self.shortage[value](low - count) + self.excess[value](count - high)

    def _explain(self, value: Assignment) -> Explanation:
        values = [value[x] for x in self.xs]
        taken, ranges = Counter(values), sorted(self.ranges.items())
        shortage = {v: low - taken[v] for v, (low, _) in ranges if taken[v] < low}
        excess = {v: taken[v] - high for v, (_, high) in ranges if taken[v] > high}
        if self.measure == "val":
            cost = sum(self.load_cost(v, taken[v]) for v in [*shortage, *excess])
            return Explanation(cost, shortage, excess)
        moved = Counter(excess)
        spare = sorted(
            (self.weights[v].step(unit), v)
            for v, count in taken.items()
            for unit in range(moved[v], count - self._range(v)[0])
        )
        moved.update(v for _, v in spare[: max(sum(shortage.values()) - moved.total(), 0)])
        cost = sum(self.weights[v](units) for v, units in moved.items())
        return Explanation(cost, shortage, excess, last_positions(values, moved))

    def network(self) -> Network:
        """Under `var`, a hub stands for the paper's arcs between every two values."""
        network, possible = value_network(self.xs), takers(self.xs)
        for v in {**self.ranges, **possible}:
            low, high = self._range(v)
            network.arc(v, "sink", low, max(low, min(high, possible[v])))
            if self.measure == "val":
                network.arc("source", v, 0, low, self.shortage[v])
                network.arc(v, "sink", 0, max(possible[v] - high, 0), self.excess[v])
            else:
                network.arc(v, "hub", 0, possible[v], self.weights[v])
                network.arc("hub", v, 0, low)
        if self.measure == "var":
            network.arc("hub", "sink", 0, len(self.xs))  # by (1), some value has room
        return network

    def _decompose_measure(self, lowering: Encoder) -> Iterator[Constraint]:
        lowering.reserve(len(self.xs) * len(self.ranges), "SoftCardinality")
        if self.measure == "var" and not self.weights.is_unit:
            yield from self._decompose_changes(lowering)
            return
        short: list[Term] = []
        over: list[Term] = []
        for v, (low, high) in self.ranges.items():
            count = occurrences(self.xs, v, lowering)
            for costs, price, surplus in (
                (short, self.shortage[v], low - count),
                (over, self.excess[v], count - high),
            ):
                cost, rows = price.of_surplus(surplus, lowering)
                costs.append(cost)
                yield from rows
        for costs in [short + over] if self.measure == "val" else [short, over]:  # Lemma 1
            yield total(costs) <= self.z

    def _decompose_changes(self, lowering: Encoder) -> Iterator[Constraint]:
        possible = takers(self.xs)
        costs: list[Term] = []
        left_over: list[Term] = []
        for v in {**self.ranges, **possible}:
            low, high = self._range(v)
            leaving, joining = (lowering.new_int(range(most + 1)) for most in (possible[v], low))
            after = occurrences(self.xs, v, lowering) - leaving + joining
            cost, rows = self.weights[v].of_surplus(leaving, lowering)
            yield from [after >= low, after <= high, *rows]
            costs.append(cost)
            left_over.append(leaving - joining)
        yield total(left_over) >= 0
        yield total(costs) <= self.z

    @classmethod
    def sample(cls, draw: Draw) -> SoftCardinality:
        xs, z, rng = draw.small_variables(5), draw.variable(range(-1, 6)), draw.random
        lows = rng.choice([[0], [0, 0, 1, 2]])
        counts = {v: (low := rng.choice(lows), low + rng.randint(0, 1)) for v in draw.values(4)}
        encoding = rng.choice(cls.encodings)
        if draw.chance(0.6):
            with suppress(ModelError):
                return cls(xs, counts, z, "var", weights=sample_costs(draw), encoding=encoding)
        return cls(xs, counts, z, "val", sample_costs(draw), sample_costs(draw), encoding=encoding)


def _checked_range(value: int, ends: tuple[int, int]) -> tuple[int, int]:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise ModelError(f"the count of {value} must be (low, high), not {ends!r}")
    low, high = (as_int(end, f"a bound on the count of {value}") for end in ends)
    if max(low, 0) > high:
        raise ModelError(f"the count of {value} has the empty range {low} to {high}")
    return max(low, 0), high
