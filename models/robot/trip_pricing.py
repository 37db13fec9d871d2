"""The relaxation over all trips, by column generation, and the trips that it rules out."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cparena.backends import Deadline, Model, SolverError, relax
from cparena.models.robot.instance import START, Instance
from cparena.models.robot.trip_rows import Columns, Row, base_rows, reach_row, triple_row
from cparena.models.robot.trip_table import Costs, Indices, Level, Trip

_NEW_TRIPS = 10  # a round, times the waste
_CUT_ROUNDS = 6
_FEW_ENOUGH = 15  # trips left for each waste, at which more cuts would not pay
_LEAST_VIOLATION = 0.05
_ROUNDING = 1e-4


def fix_by_reduced_cost(
    table: TripTable, known: Mapping[Trip, int], deadline: Deadline
) -> tuple[list[Row], float]:
    """Keep the trips that a route shorter than the known one could use. Gives rows and bound."""
    instance, count = table.instance, len(table.instance.waste)
    rows, core = base_rows(instance), dict(known)
    essential = len(rows)
    for cut_round in itertools.count():
        while True:
            values, duals = _solve(instance, core, rows, deadline)
            table.price(rows, duals)
            entering = table.cheapest(_NEW_TRIPS * count, -_ROUNDING)
            if entering.keys() <= core.keys():
                break
            core |= entering
        # Whatever the duals' error, this is a bound, since a route has at most one trip a waste.
        bound = sum(dual * row.bound for row, dual in zip(rows, duals, strict=True))
        bound += count * min(table.least(), 0) - _ROUNDING - 1e-12 * sum(known.values())
        rows[essential:] = [
            row for row, dual in zip(rows[essential:], duals[essential:], strict=True) if dual
        ]
        table.discard_above(sum(known.values()) - 1 - bound)
        cuts = list(_reach_cuts(instance, values))
        cuts += _triple_cuts(instance, values) if table.size() > _FEW_ENOUGH * count else ()
        if not cuts or not table.size() or cut_round == _CUT_ROUNDS:
            break
        rows += cuts
        core = {
            **table.cheapest(_NEW_TRIPS * count),
            **known,
            **{trip: core[trip] for trip in values},
        }
    return rows, bound


def _solve(
    instance: Instance, costs: Mapping[Trip, int], rows: Sequence[Row], deadline: Deadline
) -> tuple[dict[Trip, float], list[float]]:
    m = Model(deadline)
    columns = Columns(m, instance, costs, len(instance.waste) + 1)  # a bound that takes no dual
    for row in rows:
        m.add(columns.constraint(row))
    if (relaxation := relax(m)) is None:
        raise SolverError("the relaxation of the trips model rejects a known route")
    values = {
        trip: value for trip, x in columns.x.items() if (value := relaxation.values[x]) > 1e-6
    }
    duals = (relaxation.duals[constraint] for constraint in m.constraints)
    return values, [
        dual if row.is_equation else min(dual, 0) for row, dual in zip(rows, duals, strict=True)
    ]


class TripTable:
    """The trips that are still possible, with their reduced costs."""

    def __init__(self, instance: Instance, levels: Sequence[Level]) -> None:
        self.instance = instance
        self.levels = list(levels)
        self.reduced = [level.costs for level in levels]

    def price(self, rows: Sequence[Row], duals: Sequence[float]) -> None:
        by_waste = np.zeros((self.instance.waste.stop, *self.levels[0].costs.shape[1:]))
        by_ends, triples = np.zeros_like(by_waste[0]), []
        for row, dual in zip(rows, duals, strict=True):
            if row.everywhere is not None:
                by_ends += dual * row.everywhere
            if row.if_through is not None and row.needed == 1:
                by_waste[row.waste] += dual * row.if_through
            elif row.if_through is not None and dual:
                triples.append((row.waste, dual))
        self.reduced = []
        for members, costs in self.levels:
            reduced = costs - by_ends
            for column in members.T:
                reduced -= by_waste[column]
            if triples:
                reduced -= _triple_duals(members, triples, len(by_waste))[:, None, None]
            self.reduced.append(reduced)

    def least(self) -> float:
        return min(float(reduced.min(initial=np.inf)) for reduced in self.reduced)

    def discard_above(self, limit: float) -> None:
        for k, ((members, costs), reduced) in enumerate(
            zip(self.levels, self.reduced, strict=True)
        ):
            alive = (reduced <= limit).any((1, 2))
            self.reduced[k] = np.where(reduced[alive] <= limit, reduced[alive], np.inf)
            self.levels[k] = Level(
                members[alive], np.where(reduced[alive] <= limit, costs[alive], np.inf)
            )

    def size(self) -> int:
        return sum(int(np.isfinite(reduced).sum()) for reduced in self.reduced)

    def cheapest(self, most: int, limit: float = np.inf) -> dict[Trip, int]:
        """About `most` of those with the least reduced cost below the limit, with their costs."""
        below = [reduced[reduced < limit] for reduced in self.reduced]
        if sum(map(len, below)) > most:
            limit = float(np.nextafter(np.partition(np.concatenate(below), most)[most], np.inf))
        origins, collectors, found = (
            (START, *self.instance.collectors),
            self.instance.collectors,
            {},
        )
        for (members, costs), reduced in zip(self.levels, self.reduced, strict=True):
            sets, tails, heads = (axis[:most] for axis in np.nonzero(reduced < limit))
            for waste, tail, head, cost in zip(
                members[sets].tolist(), tails, heads, costs[sets, tails, heads], strict=True
            ):
                found[Trip(origins[tail], tuple(waste), collectors[head])] = int(cost)
        return found


def _triple_duals(
    members: Indices, triples: Sequence[tuple[tuple[int, ...], float]], size: int
) -> Costs:
    """A set pays for each pair that it has of a triple, but for all three pairs only once."""
    by_pair, whole = np.zeros((size, size)), defaultdict[int, float](float)
    for (a, b, c), dual in triples:
        by_pair[[a, a, b], [b, c, c]] += dual
        whole[(a * size + b) * size + c] += 2 * dual
    keys = np.array(sorted(whole))
    refunds, paid = np.array([whole[key] for key in keys]), np.zeros(len(members))
    for first, second in itertools.combinations(members.T, 2):
        paid += by_pair[first, second]
    for first, second, third in itertools.combinations(members.T, 3):
        own = (first * size + second) * size + third
        at = np.minimum(np.searchsorted(keys, own), len(keys) - 1)
        paid -= np.where(keys[at] == own, refunds[at], 0)
    return paid


def _reach_cuts(instance: Instance, values: Mapping[Trip, float]) -> Iterator[Row]:
    used = sorted({trip.origin for trip in values} - {START})
    sizes = range(1, len(used) + 1) if len(used) <= 8 else (1, 2)
    for apart in (set(group) for size in sizes for group in itertools.combinations(used, size)):
        entering = sum(
            x for trip, x in values.items() if trip.origin not in apart and trip.collector in apart
        )
        fetched: dict[int, float] = defaultdict(float)
        for trip, x in values.items():
            for waste in trip.waste if trip.origin in apart else ():
                fetched[waste] += x
        for waste in sorted(fetched, key=fetched.__getitem__)[-3:]:
            if fetched[waste] > entering + _LEAST_VIOLATION:
                yield reach_row(instance, apart, waste)


def _triple_cuts(instance: Instance, values: Mapping[Trip, float]) -> Iterator[Row]:
    shared: dict[tuple[int, ...], float] = defaultdict(float)
    partners: dict[int, set[int]] = defaultdict(set)
    for trip, x in values.items():
        for group in [
            *itertools.combinations(trip.waste, 2),
            *itertools.combinations(trip.waste, 3),
        ]:
            shared[group] += x
        for waste in trip.waste:
            partners[waste] |= set(trip.waste) - {waste}
    groups = {
        tuple(sorted([a, *pair]))
        for a in partners
        for pair in itertools.combinations(partners[a], 2)
    }
    used = {
        g: sum(shared[pair] for pair in itertools.combinations(g, 2)) - 2 * shared[g]
        for g in sorted(groups)
    }
    for group in sorted(used, key=used.__getitem__)[-len(instance.waste) :]:
        if used[group] > 1 + _LEAST_VIOLATION:
            yield triple_row(instance, group)
