"""The insertion test for passengers: time windows, capacity, and limits on rides and routes."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from backends.native.buffers import integers, reals, zeros
from models.heuristics.plan import NEVER, Plan

_NEVER = NEVER
_SLACK = 1e-9


class Node(NamedTuple):
    opens: float
    closes: float
    service: float = 0
    load: int = 0  # that boards; at the start of a route, its capacity
    limit: float = NEVER  # on the time from this pickup or start to its drop or end


class RidePlan(Plan):
    """Stop 2t is a pickup and 2t + 1 its drop. A request is one such trip, or two.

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
        super().__init__(first_stops, len(owners), (2, 3), seed)
        self.travel = travel
        self.opens = reals([node.opens for node in nodes])
        self.closes = reals([node.closes for node in nodes])
        self.service = reals([node.service for node in nodes])
        self.limits = reals([node.limit for node in nodes])
        self.boards = integers([node.load for node in nodes])
        self.has_limits = any([node.limit < NEVER for node in nodes])
        self.taker_starts = zeros(len(takers) + 1)
        for trip, routes in enumerate(takers):
            self.taker_starts[trip + 1] = self.taker_starts[trip] + len(routes)
        self.takers = integers([route for routes in takers for route in routes])
        self.owners = integers(owners)
        self.owner_count = max(owners, default=0) + 1
        self.room = self.int_column(0)  # after the node
        self.riders = self.int_column(1)
        self.early = self.real_column(0)
        self.late = self.real_column(1)
        self.spare = self.real_column(2)  # the time that the limits let a detour after it take
        # A detour may be a shortcut where there are no limits, and so widen the kept bounds.
        self.floor = self.early if self.has_limits else self.opens
        self.ceiling = self.late if self.has_limits else self.closes
        self.times = reals([0] * self.node_count)
        self.stale = zeros(self.route_count)
        self.places = zeros(4)  # the nodes to insert each stop after
        self.owner = -1
        self.found = NEVER
        for route in range(self.route_count):
            self.refresh(route)

    def way(self, a: int, b: int) -> float:
        return self.travel[a * self.node_count + b]

    def lag(self, a: int, b: int) -> float:
        return self.service[a] + self.travel[a * self.node_count + b]

    def detour(self, a: int, stop: int, b: int) -> float:
        return self.way(a, stop) + self.way(stop, b) - self.way(a, b)

    def cheapest(self, request: int, limit: float) -> float:
        first = self.first_stops[request]
        if self.first_stops[request + 1] == first + 2:
            self.owner = -1
            return self.place_trip(first, -1, limit, 0)
        best = _NEVER
        for owner in range(self.owner_count):
            there = self.place_trip(first, owner, min(limit, best), 2)
            after_pickup, after_drop = self.places[2], self.places[3]
            if there < _NEVER:
                both = there + self.place_trip(first + 2, owner, min(limit, best) - there, 2)
                if both < best:
                    best = both
                    self.owner = owner
                    self.places[0], self.places[1] = after_pickup, after_drop
        return best

    def place_trip(self, pickup: int, owner: int, limit: float, slot: int) -> float:
        self.found = limit
        self.runner_up = _NEVER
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
        return self.found if self.found < limit else _NEVER

    def scan(self, route: int, pickup: int, slot: int) -> None:
        drop = pickup + 1
        load = self.boards[pickup]
        opens = self.opens[pickup]
        closes = self.closes[pickup] + _SLACK
        b = self.start_of(route)
        end = b + 1
        while b != end and self.early[b] <= closes:
            a = b
            b = self.next[a]
            if self.ceiling[b] + _SLACK < opens or self.room[a] < load:
                continue
            time = max(self.early[a] + self.lag(a, pickup), opens)
            boarding = self.detour(a, pickup, b)
            if time > closes or boarding >= self.found:
                continue
            if boarding + self.service[pickup] > self.spare[a]:
                continue
            ride = 0.0
            last = pickup  # the node before the drop
            following = b
            while True:
                cost = boarding + self.detour(last, drop, following)
                if cost < self.found and self.may_drop(a, last, following, pickup, time, ride):
                    self.try_position(a, last, pickup, cost, slot)
                ride += self.lag(last, following)
                time = max(time + self.lag(last, following), self.floor[following])
                if following == end or self.room[following] < load or ride > self.limits[pickup]:
                    break
                if time > min(self.ceiling[following], self.closes[drop]) + _SLACK:
                    break
                last = following
                following = self.next[last]

    def may_drop(
        self, a: int, last: int, following: int, pickup: int, time: float, ride: float
    ) -> bool:
        drop = pickup + 1
        arrival = max(time + self.lag(last, drop), self.opens[drop]) - _SLACK
        if (
            arrival > self.closes[drop]
            or arrival + self.lag(drop, following) > self.late[following]
        ):
            return False
        added = self.detour(last, drop, following) + self.service[drop]
        spare = self.spare[a if last == pickup else last]
        return added <= spare and ride + self.lag(last, drop) <= self.limits[pickup] + _SLACK

    def try_position(self, a: int, last: int, pickup: int, cost: float, slot: int) -> None:
        fits = not self.skips()
        if fits and self.has_limits:
            self.link(pickup, a)
            self.link(pickup + 1, last)
            fits = self.schedule(self.route_of[a])
            self.unlink(pickup + 1)
            self.unlink(pickup)
        if fits:
            self.found = cost
            self.places[slot] = a
            self.places[slot + 1] = last

    def schedule(self, route: int) -> bool:
        """The earliest times, into `times`. Each round delays pickups whose ride is too long."""
        start = self.start_of(route)
        self.times[start] = self.early[start]
        rounds = 0
        count = 1
        while rounds <= count:
            node = start
            count = 1
            while node != start + 1:
                after = self.next[node]
                floor = self.times[after] if rounds else self.early[after]
                self.times[after] = max(self.times[node] + self.lag(node, after), floor)
                if self.times[after] > self.late[after] + _SLACK:
                    return False
                node = after
                count += 1
            delayed = False
            while node != start and self.has_limits:
                node = self.previous[node]
                if (
                    not node & 1
                    and self.times[node + 1] - self.limits[node] > self.times[node] + _SLACK
                ):
                    self.times[node] = self.times[node + 1] - self.limits[node]
                    delayed = True
            if not delayed:
                return self.times[start] <= self.late[start] + _SLACK
            rounds += 1
        return False

    def refresh(self, route: int) -> bool:
        """Recompute what the route keeps. False if it is infeasible."""
        start = node = self.start_of(route)
        self.room[start] = self.boards[start]
        while node != start + 1:
            self.early[node], self.late[node] = self.opens[node], self.closes[node]
            self.spare[node] = _NEVER
            after = self.next[node]
            self.room[after] = self.room[node] - self.boards[after]
            self.riders[after] = self.riders[node] + (-1 if after & 1 else 1)
            node = after
        self.early[node], self.late[node] = self.opens[node], self.closes[node]
        if not self.schedule(route):
            return False
        hurried = True
        while hurried:
            hurried = False
            node = start + 1
            while node != start:
                before = self.previous[node]
                self.late[before] = min(self.late[before], self.late[node] - self.lag(before, node))
                node = before
            while node != start + 1 and self.has_limits:
                if (
                    not node & 1
                    and self.late[node] + self.limits[node] < self.late[node + 1] - 1e-7
                ):
                    self.late[node + 1] = self.late[node] + self.limits[node]
                    hurried = True
                node = self.next[node]
        node = start
        while node != start + 1:
            self.early[node] = self.times[node]
            if self.has_limits and not node & 1:
                self.share_spare(node)
            node = self.next[node]
        self.early[node] = self.times[node]
        return True

    def share_spare(self, first: int) -> None:
        """What the limit leaves of the time from this node to its partner, with no waiting."""
        spare = self.limits[first] + _SLACK
        node = first
        while node != first + 1:
            spare -= self.lag(node, self.next[node])
            node = self.next[node]
        while node != first:
            node = self.previous[node]
            self.spare[node] = min(self.spare[node], spare)

    def add_trip(self, pickup: int, slot: int) -> None:
        for k in range(2):
            after = self.places[slot + k]
            self.reals[0] += self.detour(after, pickup + k, self.next[after])
            self.link(pickup + k, after)
        self.refresh(self.route_of[pickup])

    def take_out(self, stop: int) -> None:
        self.reals[0] -= self.detour(self.previous[stop], stop, self.next[stop])
        self.stale[self.route_of[stop]] = 1
        self.unlink(stop)

    def insert(self, request: int) -> bool:
        """A second trip is placed anew, since the first may have taken its room."""
        first = self.first_stops[request]
        self.add_trip(first, 0)
        if self.first_stops[request + 1] > first + 2:
            if self.place_trip(first + 2, self.owner, _NEVER, 2) == _NEVER:
                self.take_out(first)
                self.take_out(first + 1)
                self.settle()
                return False
            self.add_trip(first + 2, 2)
        self.ints[0] -= 1
        return True

    def remove(self, request: int) -> None:
        for stop in range(self.first_stops[request], self.first_stops[request + 1]):
            self.take_out(stop)
        self.ints[0] += 1

    def settle(self) -> bool:
        feasible = True
        for route in range(self.route_count):
            if self.stale[route]:
                self.stale[route] = 0
                feasible = feasible and self.refresh(route)
        return feasible

    def regroup(self, stop: int, other: int) -> bool:
        """Swap the tails of their routes, from where each vehicle was last empty."""
        first, second = self.route_of[stop], self.route_of[other]
        if first < 0 or second < 0 or first == second:
            return False
        while self.riders[stop]:
            stop = self.previous[stop]
        while self.riders[other]:
            other = self.previous[other]
        self.reals[0] -= self.route_length(first) + self.route_length(second)
        self.cross(stop, other)
        self.cross(
            self.previous[self.start_of(first) + 1], self.previous[self.start_of(second) + 1]
        )
        for route in (first, second):
            node = self.start_of(route)
            while node != self.start_of(route) + 1:
                self.route_of[node] = route
                node = self.next[node]
            self.reals[0] += self.route_length(route)
        return self.refresh(first) and self.refresh(second)

    def route_length(self, route: int) -> float:
        length = 0.0
        node = self.start_of(route)
        while node != self.start_of(route) + 1:
            length += self.way(node, self.next[node])
            node = self.next[node]
        return length

    def audit(self) -> float:
        kept = list(self.int_buffer), list(self.real_buffer)
        feasible = all([self.refresh(route) for route in range(self.route_count)])
        if not feasible or kept != (list(self.int_buffer), list(self.real_buffer)):
            raise AssertionError("a route is infeasible, or its kept bounds are out of date")
        return sum([self.route_length(route) for route in range(self.route_count)])

    def visits(self, route: int) -> list[tuple[int, float]]:
        return [(stop, self.early[stop]) for stop in self.stops_of(route)]
