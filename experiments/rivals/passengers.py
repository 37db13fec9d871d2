"""Dial-a-ride and patient transport on the arcs between stops, for CP-SAT and for MIP."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cparena.experiments.rivals.solvers import CpSat, Pulp, Solver
from cparena.models import Solution, darp, ptp
from cparena.models.darp.schedule import as_solution, lag, tight_windows
from cparena.models.ptp.stops import Network

_SCALE = 10_000


def _usable_arcs(
    trips: Sequence[tuple[int, int]], fits: Callable[[Sequence[int], int], bool]
) -> Iterator[tuple[int, int]]:
    """`fits(stops, k)` tests an order in which stop k is directly followed by the next."""
    yield from trips
    for (p, d), (q, e) in itertools.permutations(trips, 2):
        for order in ((p, d, q, e), (p, q, d, e), (p, q, e, d)):
            yield from ((order[k], order[k + 1]) for k in range(3) if fits(order, k))


def _walk(solver: Solver, arcs: dict[tuple[int, int], Any], first: int, last: int) -> list[int]:
    """The stops from `first` on, up to a depot: a node below 0 or past `last`."""
    following = {a: b for (a, b), x in arcs.items() if solver.value(x)}
    stops = []
    while 0 <= first <= last:
        stops.append(first)
        first = following[first]
    return stops


def _arcs_between_requests(instance: darp.Instance) -> list[tuple[int, int]]:
    """Those that the windows, the loads and the rides allow (Cordeau, 2006)."""
    stops, count, windows = instance.stops, instance.requests, tight_windows(instance)

    def fits(order: Sequence[int], _: int) -> bool:
        time, load = windows[order[0]][0], stops[order[0]].load
        for a, b in itertools.pairwise(order):
            time, load = max(time + lag(instance, a, b), windows[b][0]), load + stops[b].load
            if time > windows[b][1] or load > instance.capacity:
                return False
        rides = (order[k : order.index(p + count) + 1] for k, p in enumerate(order) if p <= count)
        return all(
            sum(lag(instance, *leg) for leg in itertools.pairwise(ride))
            <= stops[ride[0]].service + instance.longest_ride
            for ride in rides
        )

    return list(dict.fromkeys(_usable_arcs([(p, p + count) for p in instance.pickups], fits)))


def dial_a_ride(solver: CpSat, instance: darp.Instance) -> Solution | None:
    """Equal vehicles are one multiple circuit. A route is named by its first stop."""
    model, stops, count = solver.model, instance.stops, instance.requests
    windows, inner = tight_windows(instance), range(1, instance.end)

    def ticks(a: int, b: int) -> int:
        return math.ceil(_SCALE * lag(instance, a, b))

    def times(stop: int) -> Any:
        return solver.integer(*(round(_SCALE * end) for end in windows[stop]))

    time, left = {s: times(s) for s in inner}, {s: times(0) for s in inner}
    load = {s: solver.integer(max(stops[s].load, 0), instance.capacity) for s in inner}
    route = {p: solver.integer(1, count) for p in instance.pickups}
    trips = [(p, p + count) for p in instance.pickups]
    arcs = {arc: solver.flag() for arc in _arcs_between_requests(instance)}
    for p, d in trips:
        route[d] = route[p]
        ride = math.floor(_SCALE * (stops[p].service + instance.longest_ride))
        model.add_linear_constraint(time[d] - time[p], ticks(p, d), ride)
    for (a, b), x in arcs.items():
        model.add(time[b] >= time[a] + ticks(a, b)).only_enforce_if(x)
        model.add(load[b] >= load[a] + stops[b].load).only_enforce_if(x)
        model.add(route[b] == route[a]).only_enforce_if(x)
        model.add(left[b] == left[a]).only_enforce_if(x)
    longest = math.floor(_SCALE * (stops[0].service + instance.longest_route))
    for p, d in trips:
        arcs[0, p], arcs[d, instance.end] = first, last = solver.flag(), solver.flag()
        model.add(route[p] == p).only_enforce_if(first)
        model.add(time[p] >= left[p] + ticks(0, p)).only_enforce_if(first)
        model.add(time[d] + ticks(d, instance.end) <= left[d] + longest).only_enforce_if(last)
    model.add_multiple_circuit([(a, b % instance.end, x) for (a, b), x in arcs.items()])
    model.add(sum(arcs[0, p] for p in instance.pickups) <= instance.vehicles)
    model.minimize(sum(round(_SCALE * instance.distance(*arc)) * x for arc, x in arcs.items()))
    if not solver.solve():
        return None
    firsts = [p for p in instance.pickups if solver.value(arcs[0, p])]
    return as_solution(instance, [_walk(solver, arcs, p, 2 * count) for p in firsts])


def dial_a_ride_on_arcs(solver: Pulp, instance: darp.Instance) -> Solution | None:
    """The two-index model of Furtado, Munari and Morabito (2017), with the least big-Ms."""
    stops, count, end = instance.stops, instance.requests, instance.end
    windows, inner = tight_windows(instance), range(1, end)
    arcs = {arc: solver.flag() for arc in _arcs_between_requests(instance)}

    def at_least(used: Any, after: Any, before: Any, gain: float) -> None:
        if (big_m := before.upBound + gain - after.lowBound) > 0:
            solver.add(after >= before + gain - big_m * (1 - used))

    time = {s: solver.amount(*windows[s]) for s in inner}
    seats = {s: (max(stops[s].load, 0), instance.capacity + min(stops[s].load, 0)) for s in inner}
    load = {s: solver.amount(*seats[s]) for s in inner}
    route = {p: solver.amount(1, count) for p in instance.pickups}
    route |= {p + count: name for p, name in route.items()}
    longest = stops[0].service + instance.longest_route
    closing = max(windows[s][1] + lag(instance, s, end) for s in inner)
    may_be_long = closing - windows[0][0] > longest
    left = {s: solver.amount(windows[0][0], closing) for s in inner if may_be_long}
    for (a, b), x in arcs.items():
        at_least(x, time[b], time[a], lag(instance, a, b))
        at_least(x, load[b], load[a], stops[b].load)
        if b != a + count:
            at_least(x, route[b], route[a], 0)
            at_least(x, route[a], route[b], 0)
        if left:
            at_least(x, left[a], left[b], 0)
    for p in instance.pickups:
        d = p + count
        solver.add(time[d] - time[p] >= lag(instance, p, d))
        solver.add(time[d] - time[p] <= stops[p].service + instance.longest_ride)
        arcs[0, p], arcs[d, end] = first, last = solver.flag(), solver.flag()
        solver.add(route[p] >= 1 + (p - 1) * first)
        solver.add(route[p] <= count - (count - p) * first)
        if left:
            at_least(first, time[p], left[p], lag(instance, 0, p))
            at_least(last, left[d], time[d], lag(instance, d, end) - longest)
    for s, side in itertools.product(inner, (0, 1)):
        solver.add(solver.total([x for arc, x in arcs.items() if arc[side] == s]) == 1)
    solver.add(solver.total([arcs[0, p] for p in instance.pickups]) <= instance.vehicles)
    solver.minimize(solver.total([instance.distance(*arc) * x for arc, x in arcs.items()]))
    if not solver.solve():
        return None
    firsts = [p for p in instance.pickups if solver.value(arcs[0, p])]
    return as_solution(instance, [_walk(solver, arcs, p, 2 * count) for p in firsts])


def patient_transport(solver: CpSat, instance: ptp.Instance) -> Solution | None:
    """Unequal tours are chained into one circuit, and a label carries the tour along each arc."""
    model, network = solver.model, Network(instance, solver.deadline)
    stops, tours, count = network.stops, network.tours, len(network.stops)
    places = [stop.place for stop in stops]
    direct = network.matrix(places).tolist()
    shortest = [[network.shortest(a, b) for b in places] for a in places]

    def fits(order: Sequence[int], neighbours: int) -> bool:
        time = stops[order[0]].earliest
        for k, (a, b) in enumerate(itertools.pairwise(order)):
            travel = (direct if k == neighbours else shortest)[a][b]
            time = max(time + stops[a].patient.service + travel, stops[b].earliest)
            if time > stops[b].latest:
                return False
        return not takers[order[0] // 2].isdisjoint(
            takers[max(order) // 2] & takers[min(order) // 2]
        )

    takers = list(map(set, network.takers))
    seats = max((tour.vehicle.capacity for tour in tours), default=0)
    time = [solver.integer(stop.earliest, stop.latest) for stop in stops]
    load = [solver.integer(stop.patient.load * (1 - s % 2), seats) for s, stop in enumerate(stops)]
    label = [solver.integer(0, len(tours) - 1) for _ in takers]
    trips = [(p, p + 1) for p in range(0, count, 2)]
    arcs = {arc: solver.flag() for arc in dict.fromkeys(_usable_arcs(trips, fits))}
    for (a, b), x in arcs.items():
        model.add(time[b] >= time[a] + stops[a].patient.service + direct[a][b]).only_enforce_if(x)
        model.add(load[b] >= load[a] + stops[b].patient.load * (-1) ** b).only_enforce_if(x)
        if a // 2 != b // 2:
            model.add(label[a // 2] == label[b // 2]).only_enforce_if(x)
    for k in range(len(tours)):
        arcs[count + k, count + (k + 1) % len(tours)] = solver.flag()
    served, skips = [], []
    for patient, own in network.trips.items():
        served.append(is_served := solver.flag())
        on: list[dict[int, Any]] = []
        for trip in own:
            p, d = trips[trip]
            skips += [(p, p, ~is_served), (d, d, ~is_served)]
            model.add(time[d] - time[p] >= stops[d].earliest - stops[p].earliest)
            on.append({k: solver.flag() for k in network.takers[trip]})
            model.add(sum(on[-1].values()) == is_served)
            for k, x in on[-1].items():
                vehicle, opens, closes = tours[k]
                model.add(label[trip] == k).only_enforce_if(x)
                model.add(load[p] <= vehicle.capacity).only_enforce_if(x)
                arcs[count + k, p] = first = solver.flag()
                arcs[d, count + (k + 1) % len(tours)] = last = solver.flag()
                model.add_bool_and([~first, ~last]).only_enforce_if(~x)
                back = closes - patient.service - instance.travel(places[d], vehicle.end)
                out = opens + instance.travel(vehicle.start, places[p])
                model.add(time[p] >= out).only_enforce_if(first)
                model.add(time[d] <= back).only_enforce_if(last)
        for vehicle in instance.vehicles if instance.same_vehicle else ():
            uses = [sum(x for k, x in each.items() if tours[k].vehicle is vehicle) for each in on]
            model.add(uses[0] == uses[-1])
    model.add_circuit([*((a, b, x) for (a, b), x in arcs.items()), *skips])
    model.maximize(sum(served))
    if not solver.solve():
        return None
    firsts = {a - count: b for (a, b), x in arcs.items() if a >= count and solver.value(x)}
    return network.solution(
        [(s, solver.value(time[s])) for s in _walk(solver, arcs, firsts[k], count - 1)]
        for k in range(len(tours))
    )
