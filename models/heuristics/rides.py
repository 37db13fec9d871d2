"""The insertion test for passengers: time windows, capacity, and limits on rides and routes."""

from array import array
from collections.abc import Sequence

import cython
import numpy as np

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.models.heuristics.timetable import SLACK, Node, Timetable

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE_REAL
    from cparena.models.heuristics.plan import LEFT_OUT, LENGTH

    # `places` has two slots, for a request's trips. Each holds the nodes to insert after.
    _AFTER_PICKUP, _AFTER_DROP, _SECOND = range(3)

_SLACK = SLACK


class RidePlan(Timetable):
    """A request is one trip from a pickup to a drop, or two.

    Each position is screened in constant time, by bounds that the route keeps (after Gschwind and
    Drexl, 2019). With limits, the few that would be the best so far then get the exact test.
    """

    def __init__(
        self,
        first_stops: Sequence[int],
        nodes: Sequence[Node],
        travel: "array[float]",
        takers: Sequence[Sequence[int]],
        owners: Sequence[int],
        seed: int,
    ) -> None:
        """`takers` are each trip's routes. Two trips of a request need routes of one owner.

        With limits, travel must obey the triangle inequality, and all routes must be alike.
        """
        super().__init__(first_stops, nodes, travel, len(owners), seed)
        # The transpose, since a scan that reads rows stays in the cache.
        self.inbound = array("d", np.reshape(travel, (len(nodes), len(nodes))).T.tobytes())
        self.taker_starts = zeros(len(takers) + 1)
        for trip, routes in enumerate(takers):
            self.taker_starts[trip + 1] = self.taker_starts[trip] + len(routes)
        self.takers = integers([route for routes in takers for route in routes])
        self.owners = integers(owners)
        self.owner_count = max(owners, default=0) + 1
        # A detour may be a shortcut where there are no limits, and so widen the kept bounds.
        self.floor = self.early if self.has_limits else self.opens
        self.ceiling = self.late if self.has_limits else self.closes
        self.stale = zeros(self.route_count)
        self.places = zeros(2 * _SECOND)
        self.owner = -1
        self.found = INFINITE_REAL

    def detour(self, a: int, stop: int, b: int) -> float:
        return self.way(a, stop) + self.way(stop, b) - self.way(a, b)

    def cheapest(self, request: int, limit: float) -> float:
        first = self.first_stops[request]
        if self.first_stops[request + 1] == first + 2:
            self.owner = -1
            return self.place_trip(first, -1, limit, 0)
        best = INFINITE_REAL
        for owner in range(self.owner_count):
            there = self.place_trip(first, owner, min(limit, best), _SECOND)
            after_pickup = self.places[_SECOND + _AFTER_PICKUP]
            after_drop = self.places[_SECOND + _AFTER_DROP]
            if there < INFINITE_REAL:
                both = there + self.place_trip(first + 2, owner, min(limit, best) - there, _SECOND)
                if both < best:
                    best = both
                    self.owner = owner
                    self.places[_AFTER_PICKUP], self.places[_AFTER_DROP] = after_pickup, after_drop
        return best

    def place_trip(self, pickup: int, owner: int, limit: float, slot: int) -> float:
        self.found = limit
        self.runner_up = INFINITE_REAL
        self.early[pickup], self.late[pickup] = self.opens[pickup], self.closes[pickup]
        self.early[pickup + 1], self.late[pickup + 1] = (
            self.opens[pickup + 1],
            self.closes[pickup + 1],
        )
        for k in range(self.taker_starts[pickup >> 1], self.taker_starts[(pickup >> 1) + 1]):
            if owner < 0 or self.owners[self.takers[k]] == owner:
                before = self.found
                self.scan(self.takers[k], pickup, slot)
                if self.found < before < limit:
                    self.runner_up = before
        return self.found if self.found < limit else INFINITE_REAL

    def scan(self, route: int, pickup: int, slot: int) -> None:
        """Screen each position. `&` and `|` spare the processor branches that it cannot predict."""
        drop = pickup + 1
        load = self.boards[pickup]
        opens = self.opens[pickup]
        closes = self.closes[pickup] + _SLACK
        row = pickup * self.node_count
        b = self.start_of(route)
        end = b + 1
        while b != end and self.early[b] <= closes:
            a = b
            b = self.next[a]
            if self.ceiling[b] + _SLACK < opens or self.room[a] < load:
                continue
            there = self.service[a] + self.inbound[row + a]
            onward = self.service[pickup] + self.travel[row + b]
            added = there + onward - self.leg[a]
            boarding = added - self.service[pickup]
            time = max(self.early[a] + there, opens)
            if (boarding >= self.found) | (time > closes) | (added > self.spare[a]):
                continue
            ride = 0.0
            last = pickup  # the node before the drop
            following = b
            spare = self.spare[a] - added
            while True:
                arrive = self.service[last] + self.inbound[row + self.node_count + last]
                leave = self.service[drop] + self.travel[row + self.node_count + following]
                added = arrive + leave - onward
                cost = boarding + added - self.service[drop]
                dropped = max(time + arrive, self.opens[drop]) - _SLACK
                if (
                    (cost < self.found)
                    & (dropped <= self.closes[drop])
                    & (dropped + leave <= self.late[following])
                    & (added <= spare)
                    & (ride + arrive <= self.limits[pickup] + _SLACK)
                ):
                    self.try_position(a, last, pickup, cost, slot)
                ride += onward
                time = max(time + onward, self.floor[following])
                if (
                    (following == end)
                    | (self.room[following] < load)
                    | (ride > self.limits[pickup])
                    | (time > min(self.ceiling[following], self.closes[drop]) + _SLACK)
                ):
                    break
                last = following
                following = self.next[last]
                onward, spare = self.leg[last], self.spare[last]

    def try_position(self, a: int, last: int, pickup: int, cost: float, slot: int) -> None:
        fits = not self.skips()
        if fits and self.has_limits:
            self.attach(pickup, a)
            self.attach(pickup + 1, last)
            fits = self.has_time(pickup)
            self.detach(pickup + 1)
            self.detach(pickup)
        if fits:
            self.found = cost
            self.places[slot + _AFTER_PICKUP] = a
            self.places[slot + _AFTER_DROP] = last

    def add_trip(self, pickup: int, slot: int) -> None:
        for k in range(2):
            after = self.places[slot + k]
            self.reals[LENGTH] += self.detour(after, pickup + k, self.next[after])
            self.attach(pickup + k, after)
        self.admit(pickup)

    def take_out(self, stop: int) -> None:
        self.reals[LENGTH] -= self.detour(self.previous[stop], stop, self.next[stop])
        self.stale[self.route_of[stop]] = 1
        self.unlink(stop)

    def insert(self, request: int) -> bool:
        """A second trip is placed anew, since the first may have taken its room."""
        first = self.first_stops[request]
        self.add_trip(first, 0)
        if self.first_stops[request + 1] > first + 2:
            if self.place_trip(first + 2, self.owner, INFINITE_REAL, _SECOND) == INFINITE_REAL:
                self.take_out(first)
                self.take_out(first + 1)
                self.settle()
                return False
            self.add_trip(first + 2, _SECOND)
        self.ints[LEFT_OUT] -= 1
        return True

    def remove(self, request: int) -> None:
        for stop in range(self.first_stops[request], self.first_stops[request + 1]):
            self.take_out(stop)
        self.ints[LEFT_OUT] += 1

    def settle(self) -> bool:
        feasible = True
        for route in range(self.route_count):
            if self.stale[route]:
                self.stale[route] = 0
                feasible = feasible and self.refresh(route)
        return feasible

    def regroup(self, stop: int, other: int) -> bool:
        """Swap the tails of two like routes, so that `other` follows `stop`.

        Those aboard at the cuts are removed. `settle` says whether the rest is feasible.
        """
        first, second = self.route_of[stop], self.route_of[other]
        if first < 0 or second < 0 or first == second:
            return False
        self.reals[LENGTH] -= self.route_length(first) + self.route_length(second)
        self.cross(stop, self.previous[other])
        self.cross(
            self.previous[self.start_of(first) + 1], self.previous[self.start_of(second) + 1]
        )
        self.adopt(first)
        self.adopt(second)
        self.remove_parted(first)
        self.remove_parted(second)
        return True

    def adopt(self, route: int) -> None:
        """Take in the stops that are now linked into this route."""
        node = self.start_of(route)
        while node != self.start_of(route) + 1:
            self.route_of[node] = route
            node = self.next[node]
        self.reals[LENGTH] += self.route_length(route)
        self.stale[route] = 1

    def remove_parted(self, route: int) -> None:
        """The requests that board on this route and would alight on another."""
        stop = self.next[self.start_of(route)]
        while stop < self.stop_count:
            following = self.next[stop]
            if not stop & 1 and self.route_of[stop + 1] != route:
                self.remove(self.request_of[stop])
            stop = following
