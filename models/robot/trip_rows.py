"""The constraints of the trips model, in a form that both prices trips and posts them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from cparena.backends import IntVar, Model, total
from cparena.backends.constraints import Linear
from cparena.models.robot.instance import START, Instance
from cparena.models.robot.trip_table import Costs, Trip


class Row(NamedTuple):
    """A trip counts `everywhere[origin, collector]`, plus `if_through[...]` if it has enough waste.

    That is `needed` of `waste`. The sum is at most `bound`, or with `is_equation` equal to it.
    """

    bound: int
    is_equation: bool = False
    everywhere: Costs | None = None
    if_through: Costs | None = None
    waste: tuple[int, ...] = ()
    needed: int = 1


def ends_of(
    instance: Instance, origins: Collection[int] | None, collectors: Collection[int] | None
) -> Costs:
    """1 for the trips between these places, by origin and collector. None means any."""
    leaves = [origins is None or place in origins for place in (START, *instance.collectors)]
    arrives = [collectors is None or place in collectors for place in instance.collectors]
    return np.outer(leaves, arrives).astype(float)


def base_rows(instance: Instance) -> list[Row]:
    every = ends_of(instance, None, None)
    fewest = -(-sum(instance.amounts) // instance.capacity)
    return [
        *(Row(1, True, if_through=every, waste=(waste,)) for waste in instance.waste),
        Row(1, True, ends_of(instance, [START], None)),
        # No collector is left more often than it is reached; one is where the route ends.
        *(
            Row(0, False, ends_of(instance, [c], None) - ends_of(instance, None, [c]))
            for c in instance.collectors
        ),
        Row(-fewest, False, -every),
    ]


def reach_row(instance: Instance, apart: Collection[int], waste: int) -> Row:
    """If the waste is fetched from one of these collectors, some trip must come to them."""
    others = {START, *instance.collectors} - set(apart)
    return Row(
        0, False, -ends_of(instance, others, apart), ends_of(instance, apart, None), (waste,)
    )


def triple_row(instance: Instance, waste: tuple[int, ...]) -> Row:
    """Of three waste, only one trip can take two (Jepsen et al., 2008)."""
    return Row(1, if_through=ends_of(instance, None, None), waste=waste, needed=2)


class Columns:
    """A variable from 0 to `most` for each trip, and the objective."""

    def __init__(self, m: Model, instance: Instance, costs: Mapping[Trip, int], most: int) -> None:
        self.x = {trip: m.int_var(range(most + 1)) for trip in costs}
        m.minimize(total(cost * self.x[trip] for trip, cost in costs.items()))
        first = instance.collectors.start
        self._ends = {
            x: (max(t.origin - first + 1, 0), t.collector - first) for t, x in self.x.items()
        }
        self._through: dict[int, list[IntVar]] = defaultdict(list)
        self._between: dict[tuple[int, int], list[IntVar]] = defaultdict(list)
        for trip, x in self.x.items():
            self._between[self._ends[x]].append(x)
            for waste in trip.waste:
                self._through[waste].append(x)

    def constraint(self, row: Row) -> Linear:
        terms: dict[IntVar, int] = {}
        for ends, xs in self._between.items():
            if row.everywhere is not None and row.everywhere[ends]:
                terms |= dict.fromkeys(xs, int(row.everywhere[ends]))
        for x, count in Counter(x for waste in row.waste for x in self._through[waste]).items():
            if count >= row.needed and row.if_through is not None:
                terms[x] = terms.get(x, 0) + int(row.if_through[self._ends[x]])
        return Linear(terms, "==" if row.is_equation else "<=", row.bound)
