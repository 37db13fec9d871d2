"""What a route of passengers keeps: loads, and the bounds that windows and limits put on times."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

import cython

from cparena.backends.native.kernel.buffers import integers, reals, zeros
from cparena.models.heuristics.plan import Plan

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE_REAL

SLACK = 1e-9
_SLACK = SLACK
_MOST_SHIFTS = 64  # past these, a ride is probably too long, which only `schedule` can tell


class Node(NamedTuple):
    opens: float
    closes: float
    service: float = 0
    load: int = 0  # that boards; at the start of a route, its capacity
    limit: float = INFINITE_REAL  # on the time from this pickup or start to its drop or end


class Timetable(Plan):
    """Stop 2t is a pickup and 2t + 1 its drop, and a route's start and end pair up likewise."""

    def __init__(
        self,
        first_stops: Sequence[int],
        nodes: Sequence[Node],
        travel: "array[float]",
        route_count: int,
        seed: int,
    ) -> None:
        super().__init__(first_stops, route_count, (1, 4), seed)
        self.travel = travel
        self.opens = reals([node.opens for node in nodes])
        self.closes = reals([node.closes for node in nodes])
        self.service = reals([node.service for node in nodes])
        self.limits = reals([node.limit for node in nodes])
        self.boards = integers([node.load for node in nodes])
        self.has_limits = any([node.limit < INFINITE_REAL for node in nodes])
        self.room = self.int_column(0)  # after the node
        self.early = self.real_column(0)
        self.late = self.real_column(1)
        self.spare = self.real_column(2)  # the time that the limits let a detour after it take
        self.leg = self.real_column(3)  # the least time to the next node
        self.times = reals([0] * self.node_count)
        self.pending = zeros(_MOST_SHIFTS + 4)
        self.shifted = zeros(_MOST_SHIFTS)
        self.old_times = reals([0] * _MOST_SHIFTS)
        self.shifts = 0
        for route in range(self.route_count):
            self.refresh(route)

    def way(self, a: int, b: int) -> float:
        return self.travel[a * self.node_count + b]

    def lag(self, a: int, b: int) -> float:
        return self.service[a] + self.travel[a * self.node_count + b]

    def attach(self, stop: int, after: int) -> None:
        self.link(stop, after)
        self.leg[after] = self.lag(after, stop)
        self.leg[stop] = self.lag(stop, self.next[stop])

    def detach(self, stop: int) -> None:
        self.leg[self.previous[stop]] = self.lag(self.previous[stop], self.next[stop])
        self.unlink(stop)

    def refresh(self, route: int) -> bool:
        """Recompute what the route keeps. False if it is infeasible."""
        start = node = self.start_of(route)
        while node != start + 1:
            self.early[node], self.late[node] = self.opens[node], self.closes[node]
            self.leg[node] = self.lag(node, self.next[node])
            node = self.next[node]
        self.early[node], self.late[node] = self.opens[node], self.closes[node]
        if not self.schedule(route):
            return False
        hurried = True
        while hurried:
            hurried = False
            node = start + 1
            while node != start:
                before = self.previous[node]
                self.late[before] = min(self.late[before], self.late[node] - self.leg[before])
                self.early[node] = self.times[node]
                node = before
            while node != start + 1 and self.has_limits:
                if not node & 1 and self.must_hurry(node):
                    self.late[node + 1] = self.late[node] + self.limits[node]
                    hurried = True
                node = self.next[node]
        self.early[start] = self.times[start]
        self.count_room(route)
        return True

    def must_hurry(self, pickup: int) -> bool:
        return self.late[pickup] + self.limits[pickup] < self.late[pickup + 1] - 100 * _SLACK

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
                self.times[after] = max(self.times[node] + self.leg[node], floor)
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

    def count_room(self, route: int) -> None:
        """The free seats, and what each limit leaves of its ride if nobody waits."""
        start = node = self.start_of(route)
        self.room[start] = self.boards[start]
        self.times[start] = 0
        while node != start + 1:
            after = self.next[node]
            self.room[after] = self.room[node] - self.boards[after]
            self.times[after] = self.times[node] + self.leg[node]
            self.spare[node] = INFINITE_REAL
            node = after
        while node != start and self.has_limits:
            if node & 1:
                spare = self.limits[node - 1] + _SLACK - (self.times[node] - self.times[node - 1])
                inside = node
                while inside != node - 1:
                    inside = self.previous[inside]
                    self.spare[inside] = min(self.spare[inside], spare)
            node = self.previous[node]

    def has_time(self, pickup: int) -> bool:
        """Whether the route stays feasible with this trip, just attached. It changes no bound."""
        feasible = self.delay_around(pickup)
        undecided = self.shifts == _MOST_SHIFTS
        while self.shifts:
            self.shifts -= 1
            self.early[self.shifted[self.shifts]] = self.old_times[self.shifts]
        return self.schedule(self.route_of[pickup]) if undecided else feasible

    def admit(self, pickup: int) -> None:
        """Update the route for this trip, just attached. With limits, bounds can only narrow."""
        if self.has_limits and self.delay_around(pickup) and self.hurry_around(pickup):
            self.count_room(self.route_of[pickup])
        else:
            self.refresh(self.route_of[pickup])

    def delay_around(self, pickup: int) -> bool:
        """Raise `early` as far as the trip's delay reaches. False if it fails or gives up."""
        self.pending[0], self.pending[1] = pickup + 1, self.previous[pickup + 1]
        self.pending[2], self.pending[3] = pickup, self.previous[pickup]
        count = 4
        end = self.start_of(self.route_of[pickup]) + 1
        self.shifts = 0
        while count:
            count -= 1
            node = self.pending[count]
            while True:
                if node & 1:
                    time = self.early[node] - self.limits[node - 1]
                    if time > self.early[node - 1] + _SLACK:
                        if not self.delay(node - 1, time):
                            return False
                        self.pending[count] = node - 1
                        count += 1
                time = self.early[node] + self.leg[node]
                if node == end or time <= self.early[self.next[node]]:
                    break
                node = self.next[node]
                if not self.delay(node, time):
                    return False
        return True

    def delay(self, node: int, time: float) -> bool:
        if self.shifts == _MOST_SHIFTS or time > self.late[node] + _SLACK:
            return False
        self.shifted[self.shifts], self.old_times[self.shifts] = node, self.early[node]
        self.shifts += 1
        self.early[node] = time
        return True

    def hurry_around(self, pickup: int) -> bool:
        """Lower `late` likewise, on a feasible route. False if it gives up."""
        self.pending[0], self.pending[1] = pickup, self.next[pickup]
        self.pending[2], self.pending[3] = pickup + 1, self.next[pickup + 1]
        count = 4
        start = self.start_of(self.route_of[pickup])
        hurried = 0
        while count:
            count -= 1
            node = self.pending[count]
            while True:
                if not node & 1 and self.must_hurry(node):
                    if hurried == _MOST_SHIFTS:
                        return False
                    hurried += 1
                    self.late[node + 1] = self.late[node] + self.limits[node]
                    self.pending[count] = node + 1
                    count += 1
                before = self.previous[node]
                if node == start or self.late[node] - self.leg[before] >= self.late[before]:
                    break
                self.late[before] = self.late[node] - self.leg[before]
                node = before
        return True

    def route_length(self, route: int) -> float:
        length = 0.0
        node = self.start_of(route)
        while node != self.start_of(route) + 1:
            length += self.way(node, self.next[node])
            node = self.next[node]
        return length

    def audit(self) -> float:
        kept_ints, kept_reals = self.int_buffer[:], self.real_buffer[:]
        feasible = all([self.refresh(route) for route in range(self.route_count)])
        drift = max([abs(a - b) for a, b in zip(kept_reals, self.real_buffer, strict=True)])
        if not feasible or kept_ints != self.int_buffer or drift > 1e-6:
            raise AssertionError("a route is infeasible, or its kept bounds are out of date")
        memoryview(self.real_buffer)[:] = kept_reals  # so that debugging does not change the search
        return sum([self.route_length(route) for route in range(self.route_count)])

    def visits(self, route: int) -> list[tuple[int, float]]:
        return [(stop, self.early[stop]) for stop in self.stops_of(route)]
