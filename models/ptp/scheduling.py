"""The SCHED+MSS baseline (Cappart et al., 2018): each trip is an optional activity on a tour."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from random import Random
from typing import NamedTuple

from cparena.backends import (
    Assignment,
    Expression,
    Interval,
    IntVar,
    Model,
    Phase,
    redundant,
    total,
)
from cparena.backends.constraints import Cumulative, Implies, Table
from cparena.models.problem import Decoding, Solution
from cparena.models.ptp.instance import Instance
from cparena.models.ptp.ruin_recreate import greedy_tours
from cparena.models.ptp.stops import Network


def scheduling(m: Model, instance: Instance, *, lns: bool = True, start: bool = True) -> Decoding:
    """Travel times hold between any two stops of a tour, so a quicker detour is lost on it.

    Where the matrix has one, the model therefore proves nothing.
    """
    schedule = _Schedule(m, Network(instance, m.deadline), start)
    network = schedule.network
    for trips in network.trips.values():
        schedule.add_patient(trips)
    for first, second in itertools.combinations(range(len(network.takers)), 2):
        schedule.separate(first, second)
    schedule.limit_loads()
    m.maximize(total(patient.served for patient in schedule.patients))
    if start:
        m.start_from(schedule.first)
    # Maximum selection: take the next patient if at all possible, and place their trips at once.
    # The variables of a patient who is left out constrain nothing, so they cost no search.
    patients = sorted(schedule.patients, key=lambda patient: patient.effort)
    phases, placed = [], Counter[IntVar]()
    for patient in patients:
        placed.update(patient.orders)
        among_placed = [flag for flag in patient.orders if placed[flag] == 2]
        phases += [
            Phase([patient.served], value="max"),
            Phase(patient.tours, "first-fail", "random"),
        ]
        phases += [Phase(among_placed, value="max")]
    m.search(*phases)

    def some_patients(value: Assignment, share: float, rng: Random) -> list[IntVar]:
        """Some of those who are served, and some of the others."""
        return [x for own in patients if rng.random() < share for x in own.decisions]

    if lns:
        decisions = dict.fromkeys(x for patient in patients for x in patient.decisions)
        m.search_neighbourhoods(decisions, {"patients": some_patients})
    return Decoding(schedule.decode, restricted=network.has_quicker_detours())


class _Patient(NamedTuple):
    served: IntVar
    effort: int  # the least time that they keep a vehicle busy
    tours: list[IntVar]
    orders: list[IntVar]  # which of two stops comes first, for each stop of another patient

    @property
    def decisions(self) -> list[IntVar]:
        return [self.served, *self.tours, *self.orders]


class _Schedule:
    """Time runs in ticks finer than a minute only if stops can coincide, to give them an order."""

    def __init__(self, m: Model, network: Network, start: bool) -> None:
        self.m, self.network, self.stops = m, network, network.stops
        self.ticks = 1 if all(stop.patient.service for stop in self.stops) else len(self.stops) + 1
        self.travel: list[list[int]] = network.matrix([stop.place for stop in self.stops]).tolist()
        greedy = greedy_tours(network, m.deadline) if start else []
        self.first_tours = {stop // 2: k for k, tour in enumerate(greedy) for stop, _ in tour}
        self.times = [
            m.int_var(range(self.ticks * stop.earliest, self.ticks * (stop.latest + 1)))
            for stop in self.stops
        ]
        self.first = {time: time.low for time in self.times}
        for tour in greedy:
            self.first |= {
                self.times[s]: self.ticks * t + rank % self.ticks
                for rank, (s, t) in enumerate(tour)
            }
        self.tours: list[IntVar] = []  # for each trip; a negative one of its own if it is not made
        self.patients: list[_Patient] = []
        self.orders: list[list[IntVar]] = []  # for each trip, its patient's
        self.aboard: dict[int, list[Expression]] = defaultdict(list)  # others, as a trip boards
        self.rides: dict[int, dict[int, Interval]] = defaultdict(dict)  # by tour and trip

    def _flag(self, first: bool) -> IntVar:
        self.first[flag := self.m.bool_var()] = int(first)
        return flag

    def _gap(self, a: int, b: int) -> int:
        return max(self.ticks * (self.stops[a].patient.service + self.travel[a][b]), 1)

    def add_patient(self, trips: range) -> None:
        m, network, travel = self.m, self.network, self.network.instance.travel
        served, orders = self._flag(trips[0] in self.first_tours), list[IntVar]()
        for trip in trips:
            self.tours.append(tour := m.int_var([-1 - trip, *network.takers[trip]]))
            self.first[tour] = self.first_tours.get(trip, -1 - trip)
            m.add(Table([tour, served], [(k, int(k >= 0)) for k in tour.domain]))
            pickup, drop = self.times[2 * trip : 2 * trip + 2]
            m.add(Implies(served, pickup + self._gap(2 * trip, 2 * trip + 1) <= drop))
            ride = m.int_var(range(1, drop.high - pickup.low + 2))
            self.first[ride] = self.first[drop] + 1 - self.first[pickup]
            m.add(pickup + ride == drop + 1)
            self.orders.append(orders)
            for k in network.takers[trip]:
                vehicle, opens, closes = network.tours[k]
                board, alight = self.stops[2 * trip : 2 * trip + 2]
                earliest = self.ticks * (opens + travel(vehicle.start, board.place))
                latest = closes - alight.patient.service - travel(alight.place, vehicle.end)
                self.rides[k][trip] = m.interval_var(pickup, ride, present=tour == k)
                m.add(Implies(tour == k, pickup >= earliest))
                m.add(Implies(tour == k, drop < self.ticks * (latest + 1)))
        own = [self.tours[trip] for trip in trips]
        if network.instance.same_vehicle and len(own) == 2:
            pairs = itertools.product(*(tour.domain[1:] for tour in own))
            tied = [
                (a, b) for a, b in pairs if network.tours[a].vehicle is network.tours[b].vehicle
            ]
            m.add(Table(own, [(own[0].low, own[1].low), *tied]))
        effort = sum(self._gap(2 * trip, 2 * trip + 1) for trip in trips)
        self.patients.append(_Patient(served, effort, own, orders))

    def separate(self, first: int, second: int) -> None:
        """On one tour, the stops of two trips are in some order, with time to travel between."""
        m, times = self.m, self.times
        pairs = list(itertools.product((2 * first, 2 * first + 1), (2 * second, 2 * second + 1)))
        apart = any(
            all(times[a].high + self._gap(a, b) <= times[b].low for a, b in ordered)
            for ordered in (pairs, [pair[::-1] for pair in pairs])
        )
        if apart or set(self.network.takers[first]).isdisjoint(self.network.takers[second]):
            return
        shared = self.tours[first] == self.tours[second]
        together = self.first[self.tours[first]] == self.first[self.tours[second]]
        before: dict[tuple[int, int], Expression] = {}
        for a, b in pairs:
            options = [
                (x, y)
                for x, y in ((a, b), (b, a))
                if times[x].low + self._gap(x, y) <= times[y].high
            ]
            flags: list[Expression] = [shared]
            if len(options) == 2:
                chosen = [
                    self._flag(together and self.first[times[x]] < self.first[times[y]])
                    for x, y in options
                ]
                m.add(total(chosen) == shared)
                self.orders[first].append(chosen[0])
                self.orders[second].append(chosen[0])
                flags = list(chosen)
            for flag, (x, y) in zip(flags, options, strict=False):
                before[x, y] = flag
                m.add(Implies(flag, times[x] + self._gap(x, y) <= times[y]))
            if not options:
                m.add(~shared)
        for trip, other in ((first, second), (second, first)):
            boarded, left = (before.get((stop, 2 * trip), 0) for stop in (2 * other, 2 * other + 1))
            self.aboard[trip].append(self.stops[2 * other].patient.load * (total([boarded]) - left))

    def limit_loads(self) -> None:
        for k, rides in self.rides.items():
            loads = [self.stops[2 * trip].patient.load for trip in rides]
            self.m.add(Cumulative(rides.values(), loads, self.network.tours[k].vehicle.capacity))
        # It sees an overload from the order of the stops, before their times are set.
        for trip, others in self.aboard.items():
            load, tour = self.stops[2 * trip].patient.load, self.tours[trip]
            tours = self.network.tours
            rooms = ((tours[k].vehicle.capacity - load) * (tour == k) for k in tour.domain[1:])
            self.m.add(redundant(total(others) <= total(rooms)))

    def decode(self, value: Assignment) -> Solution:
        visits: list[list[tuple[int, int]]] = [[] for _ in self.network.tours]
        for stop in sorted(range(len(self.stops)), key=lambda stop: value[self.times[stop]]):
            if (tour := value[self.tours[stop // 2]]) >= 0:
                visits[tour].append((stop, value[self.times[stop]] // self.ticks))
        return self.network.solution(visits)
