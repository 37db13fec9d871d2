"""A model without arcs, for proofs: each two trips that share a tour pick an order of their stops.

Travel between two stops is the quickest way through any others, so its bounds hold for any matrix.
A lazy cut removes a tour that only such a way allows.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from cparena.backends import (
    Assignment,
    Deadline,
    Expression,
    IntVar,
    Model,
    TimeUp,
    Unsupported,
    total,
)
from cparena.backends.constraints import Clause, Constraint, Implies
from cparena.models.problem import Budget, Decoding, Solution
from cparena.models.ptp.instance import NOWHERE, Instance
from cparena.models.ptp.ruin_recreate import improving_tours
from cparena.models.ptp.stops import Network

MAX_TRIPS = 1000
_START_SHARE, _START_SECONDS = 0.1, 5  # of the time limit, and at most

Order = tuple[int, ...]
Visits = list[tuple[int, int]]


def pairs(m: Model, instance: Instance, *, start: bool = True) -> Decoding:
    """With `start`, ruin and recreate first runs for a tenth of the time, and at most 5 s."""
    network = Network(instance, m.deadline)
    if len(network.takers) > MAX_TRIPS:
        raise Unsupported(f"`pairs` takes {MAX_TRIPS:,} trips, not {len(network.takers):,}")
    first = _heuristic_tours(network, m.deadline) if start else []
    model = _Pairs(m, network)
    for trips in network.trips.values():
        model.add_patient(trips)
    for one, other in itertools.combinations(range(len(network.takers)), 2):
        model.add_pair(one, other)
    model.limit_loads()
    m.maximize(total(model.served.values()))
    m.add_lazy_cuts(model.cuts)
    if first:
        m.start_from(model.values_of(first))
    return Decoding(model.decode)


def _heuristic_tours(network: Network, deadline: Deadline) -> list[Visits]:
    budget, best = Budget(Deadline(min(_START_SHARE * deadline.remaining, _START_SECONDS))), []
    with suppress(TimeUp):
        for tours in improving_tours(budget, network):
            best = tours
    return best


def _quickest_ways(network: Network, deadline: Deadline) -> list[list[int]]:
    """By the rows of the places. Passing a place takes at least its shortest service."""
    ways, stays = network.direct.copy(), dict[int, int]()
    for stop in network.stops:
        row = network.instance.rows[stop.place]
        stays[row] = min(stays.get(row, stop.patient.service), stop.patient.service)
    for via, stay in stays.items():
        deadline.check()
        np.minimum(ways, ways[:, via, None] + stay + ways[via], out=ways)
    return list(ways.tolist())


class _Pairs:
    def __init__(self, m: Model, network: Network) -> None:
        self.m, self.network, self.stops = m, network, network.stops
        self.ways = _quickest_ways(network, m.deadline)
        self.rows = [network.instance.rows[stop.place] for stop in self.stops]
        self.times = [m.int_var(range(stop.earliest, stop.latest + 1)) for stop in self.stops]
        self.on = [{k: m.bool_var() for k in takers} for takers in network.takers]
        self.served: dict[int, IntVar] = {}  # by the patient's first trip
        self.together: dict[tuple[int, int], IntVar] = {}
        self.orders: dict[tuple[int, int], dict[Order, IntVar]] = {}
        self.aboard: dict[int, list[Expression]] = defaultdict(list)  # others, as a trip boards

    def _gap(self, a: int, b: int) -> int:
        return self.stops[a].patient.service + self.ways[self.rows[a]][self.rows[b]]

    def add_patient(self, trips: range) -> None:
        m, instance, tours = self.m, self.network.instance, self.network.tours
        self.served[trips[0]] = served = m.bool_var()
        for trip in trips:
            p, d = 2 * trip, 2 * trip + 1
            m.add(total(self.on[trip].values()) == served)
            m.add(Implies(served, self.times[p] + self._gap(p, d) <= self.times[d]))
            for k, flag in self.on[trip].items():
                vehicle, opens, closes = tours[k]
                start, end = (
                    instance.rows.get(place, NOWHERE) for place in (vehicle.start, vehicle.end)
                )
                back = self.stops[d].patient.service + self.ways[self.rows[d]][end]
                m.add(Implies(flag, self.times[p] >= opens + self.ways[start][self.rows[p]]))
                m.add(Implies(flag, self.times[d] <= closes - back))
        for vehicle in instance.vehicles if instance.same_vehicle and len(trips) == 2 else ():
            there, back_ = (
                total(flag for k, flag in self.on[trip].items() if tours[k].vehicle is vehicle)
                for trip in trips
            )
            m.add(there == back_)

    def _fits(self, order: Order) -> bool:
        time = self.stops[order[0]].earliest
        for a, b in itertools.pairwise(order):
            time = max(time + self._gap(a, b), self.stops[b].earliest)
            if time > self.stops[b].latest:
                return False
        return True

    def add_pair(self, one: int, other: int) -> None:
        m, stops, times = self.m, self.stops, self.times
        p, d, q, e = 2 * one, 2 * one + 1, 2 * other, 2 * other + 1
        common = self.on[one].keys() & self.on[other].keys()
        if not common or any(
            stops[end].latest + self._gap(end, start) < stops[start].earliest
            for end, start in ((d, q), (e, p))
        ):
            return
        options: list[Order] = [(p, d, q, e), (q, e, p, d)]
        seats = max(self.network.tours[k].vehicle.capacity for k in common)
        if stops[p].patient.load + stops[q].patient.load <= seats:
            options += [(p, q, d, e), (p, q, e, d), (q, p, e, d), (q, p, d, e)]
        self.orders[one, other] = flags = {o: m.bool_var() for o in options if self._fits(o)}
        if len(flags) > 1:
            self.together[one, other] = together = m.bool_var()
            m.add(total(flags.values()) == together)
        shared = [self.together[one, other]] if len(flags) > 1 else list(flags.values())
        m.add(Clause([~self.on[one][k], ~self.on[other][k], *shared]) for k in sorted(common))
        for order, flag in flags.items():
            for a, b in itertools.pairwise(order):
                if a // 2 != b // 2:
                    m.add(Implies(flag, times[a] + self._gap(a, b) <= times[b]))
            if order[1] // 2 != order[0] // 2:
                self.aboard[order[1] // 2].append(stops[order[0]].patient.load * flag)

    def limit_loads(self) -> None:
        for trip, others in self.aboard.items():
            load, tours = self.stops[2 * trip].patient.load, self.network.tours
            room = total((tours[k].vehicle.capacity - load) * x for k, x in self.on[trip].items())
            self.m.add(total(others) <= room)

    def values_of(self, tours: Sequence[Visits]) -> dict[IntVar, int]:
        values = {x: x.low for x in self.m.variables}
        for k, visits in enumerate(tours):
            ranks = {stop: rank for rank, (stop, _) in enumerate(visits)}
            values |= {self.times[stop]: time for stop, time in visits}
            trips = sorted({stop // 2 for stop in ranks})
            values |= {self.on[trip][k]: 1 for trip in trips}
            values |= {self.served[trip]: 1 for trip in trips if trip in self.served}
            for pair in itertools.combinations(trips, 2):
                for order, flag in self.orders.get(pair, {}).items():
                    values[flag] = int(sorted(order, key=ranks.__getitem__) == list(order))
                if pair in self.together:
                    values[self.together[pair]] = 1
        return values

    def _route(self, value: Assignment, k: int) -> tuple[list[int], list[IntVar]]:
        """The stops of a tour in order, and the flags that decide between stops at one time."""
        trips = [trip for trip, own in enumerate(self.on) if k in own and value[own[k]]]
        chosen = {
            order: flag
            for pair in itertools.combinations(trips, 2)
            for order, flag in self.orders.get(pair, {}).items()
            if value[flag]
        }
        before: dict[int, set[int]] = {
            2 * t + end: {2 * t} if end else set() for t in trips for end in (0, 1)
        }
        for a, b in (pair for order in chosen for pair in itertools.combinations(order, 2)):
            before[b].add(a)
        times = {stop: value[self.times[stop]] for stop in before}
        ties = {b: sum(times[a] == times[b] for a in own) for b, own in before.items()}
        return sorted(before, key=lambda stop: (times[stop], ties[stop], stop)), [*chosen.values()]

    def cuts(self, value: Assignment) -> Iterator[Constraint]:
        """One more trip could open a quicker way, so a cut names those that are left out too."""
        for k in range(len(self.network.tours)):
            route, orders = self._route(value, k)
            if self.network.schedule(k, route) is None:
                flags = [*(own[k] for own in self.on if k in own), *orders]
                yield Clause([~flag if value[flag] else flag for flag in flags])

    def decode(self, value: Assignment) -> Solution:
        tours = range(len(self.network.tours))
        schedules = (self.network.schedule(k, self._route(value, k)[0]) for k in tours)
        return self.network.solution(visits or [] for visits in schedules)
