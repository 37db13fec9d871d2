"""The robot's insertion test: one chain of waste, with a collector in some of its gaps."""

from array import array
from collections.abc import Callable, Sequence

import cython

from cparena.backends.native.kernel.buffers import integers
from cparena.models.heuristics.plan import Plan
from cparena.models.robot.instance import Instance

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE_REAL, sqrt
    from cparena.models.heuristics.plan import LEFT_OUT, LENGTH

    # The coordinates of a place, in `points`.
    _X, _Y, _Z, _POINT_SIZE = range(4)

_NOWHERE = -1
_FEW_NEIGHBOURS = 4  # with fewer in the route, every gap is tried
_RANDOM_GAPS = 3


class WastePlan(Plan):
    """Stop s is the place s + 1, and `via[node]` the collector after it. Forbidden turns cost.

    Distances are `matrix`, or without one those between `points`, of three coordinates each.
    """

    def __init__(
        self,
        instance: Instance,
        matrix: "array[float]",
        points: "array[float]",
        neighbours: "array[int]",
        turn_cost: float,
        seed: int,
    ) -> None:
        super().__init__(range(len(instance.waste) + 1), 1, (3, 0), seed)
        self.matrix = matrix
        self.points = points
        self.has_matrix = len(matrix) > 0
        self.neighbours = neighbours
        self.degree = len(neighbours) // max(self.stop_count, 1)
        self.place_count = size = instance.collectors.stop
        self.start = self.start_of(0)
        self.places = integers([*instance.waste, 0, _NOWHERE])
        self.amounts = integers([*instance.amounts, instance.load, 0])
        self.capacity = instance.capacity
        self.can_fill = sum(instance.amounts) + instance.load > instance.capacity
        turns = [
            *instance.forbidden_turns,
            *[(_NOWHERE, 0, first) for first in instance.barred_first],
        ]
        self.turns = {(a * size + b) * size + c for a, b, c in turns}
        self.has_turns = len(self.turns) > 0
        self.turn_cost = turn_cost
        self.via = self.int_column(0)
        self.up_to = self.int_column(1)  # the load of its trip up to a node, and from it on
        self.onward = self.int_column(2)
        self.collector = self.gap = self.before = self.after = _NOWHERE
        self.found = INFINITE_REAL
        self.tries_all = False
        self.via[self.start] = self.via[self.start + 1] = _NOWHERE
        self.rejoin(self.start, instance.load > 0)
        self.reals[LENGTH] = self.gap_cost(self.start)

    def way(self, a: int, b: int) -> float:
        if b == _NOWHERE:
            return 0
        if self.has_matrix:
            return self.matrix[a * self.place_count + b]
        x = self.points[_POINT_SIZE * a + _X] - self.points[_POINT_SIZE * b + _X]
        y = self.points[_POINT_SIZE * a + _Y] - self.points[_POINT_SIZE * b + _Y]
        z = self.points[_POINT_SIZE * a + _Z] - self.points[_POINT_SIZE * b + _Z]
        return sqrt(x * x + y * y + z * z)

    def leg(self, a: int, collector: int, b: int) -> float:
        return (
            self.way(a, b)
            if collector == _NOWHERE
            else self.way(a, collector) + self.way(collector, b)
        )

    def best_dump(self, a: int, b: int) -> float:
        """The shortest way from a to b past a collector, which it leaves in `collector`."""
        least = INFINITE_REAL
        for collector in range(self.stop_count + 1, self.place_count):
            length = self.way(a, collector) + self.way(collector, b)
            if length < least:
                least = length
                self.collector = collector
        return least

    def turn(self, a: int, b: int, c: int) -> float:
        key = (a * self.place_count + b) * self.place_count + c
        return self.turn_cost if c != _NOWHERE and key in self.turns else 0

    def price(self, node: int, before: int, place: int, after: int) -> float:
        """Of the way from the node to the next through up to three places, with its turns."""
        cost = 0.0
        following = self.next[node]
        a, b = _NOWHERE, self.places[node]
        if self.has_turns and node != self.start:
            a = self.via[self.previous[node]]
            a = self.places[self.previous[node]] if a == _NOWHERE else a
        for k in range(4):
            c = (
                before
                if k == 0
                else place
                if k == 1
                else after
                if k == 2
                else self.places[following]
            )
            if c != _NOWHERE:
                cost += self.way(b, c) + (self.turn(a, b, c) if self.has_turns else 0)
                a, b = b, c
        if self.has_turns and following < self.stop_count:
            c = self.via[following]
            cost += self.turn(a, b, self.places[self.next[following]] if c == _NOWHERE else c)
        return cost

    def gap_cost(self, node: int) -> float:
        return self.price(node, self.via[node], _NOWHERE, _NOWHERE)

    def can_dump(self, node: int) -> bool:
        return node != self.start or self.amounts[node] > 0

    def cheapest(self, request: int, limit: float) -> float:
        self.found = limit
        self.runner_up = INFINITE_REAL
        placed = 0
        for k in range(request * self.degree + 1, (request + 1) * self.degree):
            stop = self.neighbours[k]
            if self.route_of[stop] >= 0:
                placed += 1
                self.try_gap(stop, request)
                self.try_gap(self.previous[stop], request)
        if placed < _FEW_NEIGHBOURS or self.tries_all:
            node = self.start
            while node != self.start + 1:
                self.try_gap(node, request)
                node = self.next[node]
        self.try_gap(self.start, request)
        self.try_gap(self.previous[self.start + 1], request)
        for _ in range(_RANDOM_GAPS):
            stop = self.random.below(self.stop_count)
            if self.route_of[stop] >= 0:
                self.try_gap(stop, request)
        return self.found if self.found < limit else INFINITE_REAL

    def try_gap(self, node: int, stop: int) -> None:
        following = self.next[node]
        a, place, b = self.places[node], self.places[stop], self.places[following]
        room = self.capacity - self.amounts[stop]
        joins_left = self.up_to[node] <= room
        joins_right = b != _NOWHERE and self.onward[following] <= room
        joins_both = joins_right and self.up_to[node] + self.onward[following] <= room
        if self.has_turns:
            self.try_every_collector(node, place, joins_left, joins_right, joins_both)
            return
        old = self.leg(a, self.via[node], b)
        enter, leave = self.way(a, place) - old, self.way(place, b)
        dump_after = self.best_dump(place, b)
        after = self.collector
        if joins_both:
            self.offer(enter + leave, node, _NOWHERE, _NOWHERE)
        if joins_left:
            self.offer(enter + dump_after, node, _NOWHERE, after)
        if self.can_dump(node):
            dump_before = self.best_dump(a, place) - old
            self.offer(dump_before + dump_after, node, self.collector, after)
            if joins_right:
                self.offer(dump_before + leave, node, self.collector, _NOWHERE)

    def try_every_collector(
        self, node: int, place: int, left: bool, right: bool, both: bool
    ) -> None:
        old = self.gap_cost(node)
        for i in range(
            self.stop_count, self.place_count if self.can_dump(node) else self.stop_count + 1
        ):
            before = i if i > self.stop_count else _NOWHERE
            for j in range(self.stop_count, self.place_count):
                after = j if j > self.stop_count else _NOWHERE
                if (both if after < 0 else left) if before < 0 else (after >= 0 or right):
                    self.offer(self.price(node, before, place, after) - old, node, before, after)

    def offer(self, cost: float, node: int, before: int, after: int) -> None:
        if cost < self.found and not self.skips():
            if node != self.gap:
                self.runner_up = self.found
            self.found = cost
            self.gap, self.before, self.after = node, before, after

    def insert(self, request: int) -> bool:
        self.reals[LENGTH] += self.found
        self.link(request, self.gap)
        self.via[self.gap] = self.before
        self.via[request] = self.after
        self.ints[LEFT_OUT] -= 1
        self.weigh_trips(self.gap, self.next[request])
        return True

    def remove(self, request: int) -> None:
        node = self.previous[request]
        before, after = self.via[node], self.via[request]
        self.unlink(request)
        self.ints[LEFT_OUT] += 1
        self.reals[LENGTH] -= self.price(node, before, self.places[request], after)
        following = self.next[node]
        parted = before != _NOWHERE or after != _NOWHERE
        full = parted and self.up_to[node] + self.onward[following] > self.capacity
        self.rejoin(node, full or following == self.start + 1)
        self.reals[LENGTH] += self.gap_cost(node)

    def rejoin(self, node: int, must_dump: bool) -> None:
        self.choose_way(node, must_dump)
        self.weigh_trips(node, self.next[node])

    def choose_way(self, node: int, must_dump: bool) -> None:
        """The cheapest from the node to the next."""
        self.via[node] = _NOWHERE
        least = INFINITE_REAL if must_dump else self.gap_cost(node)
        for collector in range(self.stop_count + 1, self.place_count if self.can_dump(node) else 0):
            cost = self.price(node, collector, _NOWHERE, _NOWHERE)
            if cost < least:
                least = cost
                self.via[node] = collector

    def regroup(self, stop: int, other: int) -> bool:
        """Move the trip of `other` behind that of `stop`.

        At one collector that costs nothing, and only trips in a row can move to another together.
        """
        if self.has_turns or not self.can_fill:
            return True
        first = last = other
        while self.previous[first] != self.start and self.via[self.previous[first]] == _NOWHERE:
            first = self.previous[first]
        while self.via[last] == _NOWHERE:
            last = self.next[last]
        while self.via[stop] == _NOWHERE:
            stop = self.next[stop]
        before = self.previous[first]
        if stop not in (last, before) and before != self.start:
            self.reals[LENGTH] -= self.gap_cost(before) + self.gap_cost(last) + self.gap_cost(stop)
            self.cross(before, last)
            self.cross(stop, last)
            self.rejoin(before, True)
            self.rejoin(last, True)
            self.rejoin(stop, True)
            self.reals[LENGTH] += self.gap_cost(before) + self.gap_cost(last) + self.gap_cost(stop)
        return True

    def weigh_trips(self, first: int, last: int) -> None:
        """Bring the loads up to date, on the trips from that of `first` to that of `last`."""
        if self.can_fill:
            while first != self.start and self.via[self.previous[first]] == _NOWHERE:
                first = self.previous[first]
            while last != self.start + 1 and self.via[last] == _NOWHERE:
                last = self.next[last]
            node = first
            self.up_to[node] = self.amounts[node]
            while node != last:
                carried = self.up_to[node] if self.via[node] == _NOWHERE else 0
                node = self.next[node]
                self.up_to[node] = carried + self.amounts[node]
            self.onward[node] = self.amounts[node]
            while node != first:
                carried = self.onward[node]
                node = self.previous[node]
                self.onward[node] = self.amounts[node] + (
                    carried if self.via[node] == _NOWHERE else 0
                )

    def follow(self, route: Sequence[int], check: Callable[[], None]) -> None:
        """Fill an empty plan in this route's order. It may lack waste, or overload a trip."""
        node, load, dumps = self.start, self.amounts[self.start], False
        wanted = []
        for place in route:
            if 0 < place <= self.stop_count:
                dumps = dumps or load + self.amounts[place - 1] > self.capacity
                wanted.append((node, dumps))
                load = self.amounts[place - 1] + (0 if dumps and self.can_dump(node) else load)
                self.link(place - 1, node)
                self.via[node] = self.via[place - 1] = self.place_count - 1
                self.ints[LEFT_OUT] -= 1
                node, dumps = place - 1, False
            elif place:
                dumps = True
        for gap, dumps in [*wanted, (node, True)]:
            check()
            self.choose_way(gap, dumps)
        self.weigh_trips(self.start, self.start + 1)
        self.reals[LENGTH] = self.audit()

    def route(self) -> list[int]:
        nodes = [self.start, *self.stops_of(0)]
        return [p for node in nodes for p in (self.places[node], self.via[node]) if p != _NOWHERE]

    def turn_costs(self) -> float:
        route = [_NOWHERE, *self.route()]
        return sum([self.turn(route[k], route[k + 1], route[k + 2]) for k in range(len(route) - 2)])

    def is_valid(self) -> bool:
        return not self.left_out() and not (self.has_turns and self.turn_costs())

    def audit(self) -> float:
        kept = list(self.int_buffer)
        self.weigh_trips(self.start, self.start + 1)
        if kept != list(self.int_buffer):
            raise AssertionError("the kept loads are out of date")
        route = self.route()
        return self.turn_costs() + sum(
            [self.way(route[k], route[k + 1]) for k in range(len(route) - 1)]
        )
