"""Routes as linked lists, and what a problem must say about them."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import integers, reals, zeros
from cparena.backends.native.kernel.randomness import Xorshift

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE_REAL

    # `ints` and `reals` each have one total, and then their columns.
    LEFT_OUT, _INT_COLUMNS = range(2)
    LENGTH, _REAL_COLUMNS = range(2)


class Plan:
    """The stops come first among the nodes, and then a start and an end for each route.

    Request r is the stops from `first_stops[r]` to before `first_stops[r + 1]`. All that changes
    lies in `ints` and `reals`, in columns of one entry a node, so that two copies save a plan.
    """

    def __init__(
        self, first_stops: Sequence[int], route_count: int, columns: tuple[int, int], seed: int
    ) -> None:
        """`columns` are how many more the problem needs, of integers and of reals."""
        int_columns, real_columns = columns
        self.first_stops = integers(first_stops)
        self.request_count = len(first_stops) - 1
        self.stop_count = first_stops[self.request_count]
        self.route_count = route_count
        self.node_count = self.stop_count + 2 * route_count
        self.ints = self.int_buffer = zeros(_INT_COLUMNS + (3 + int_columns) * self.node_count)
        self.reals = self.real_buffer = reals(
            [0] * (_REAL_COLUMNS + real_columns * self.node_count)
        )
        self.next = self.int_column(-3)
        self.previous = self.int_column(-2)
        self.route_of = self.int_column(-1)
        self.request_of = zeros(self.stop_count)
        self.random = Xorshift(seed)
        self.skip_rate = 0.0
        self.penalty = 0.0  # of each request that is left out
        self.is_optional = False
        self.runner_up = INFINITE_REAL
        self.ints[LEFT_OUT] = self.request_count
        for request in range(self.request_count):
            for stop in range(self.first_stops[request], self.first_stops[request + 1]):
                self.request_of[stop] = request
                self.route_of[stop] = -1
        for route in range(self.route_count):
            start = self.start_of(route)
            self.next[start] = start + 1
            self.previous[start + 1] = start
            self.route_of[start] = self.route_of[start + 1] = route

    def int_column(self, number: int) -> memoryview:
        return memoryview(self.int_buffer)[_INT_COLUMNS + (3 + number) * self.node_count :]

    def real_column(self, number: int) -> "memoryview[float]":
        return memoryview(self.real_buffer)[_REAL_COLUMNS + number * self.node_count :]  # type: ignore[return-value]

    def left_out(self) -> int:
        return self.ints[LEFT_OUT]

    def length(self) -> float:
        return self.reals[LENGTH]

    def cost(self) -> float:
        return self.reals[LENGTH] + self.penalty * self.ints[LEFT_OUT]

    def start_of(self, route: int) -> int:
        return self.stop_count + 2 * route

    def is_served(self, request: int) -> bool:
        return self.route_of[self.first_stops[request]] >= 0

    def link(self, stop: int, after: int) -> None:
        self.next[stop] = self.next[after]
        self.previous[stop] = after
        self.previous[self.next[after]] = stop
        self.next[after] = stop
        self.route_of[stop] = self.route_of[after]

    def unlink(self, stop: int) -> None:
        self.next[self.previous[stop]] = self.next[stop]
        self.previous[self.next[stop]] = self.previous[stop]
        self.route_of[stop] = -1

    def cross(self, a: int, b: int) -> None:
        self.next[a], self.next[b] = self.next[b], self.next[a]
        self.previous[self.next[a]] = a
        self.previous[self.next[b]] = b

    def skips(self) -> bool:
        """The blink of Christiaens and Vanden Berghe (2020), which overlooks a position."""
        return self.skip_rate > 0 and self.random.uniform() < self.skip_rate

    def stops_of(self, route: int) -> list[int]:
        stops = []
        stop = self.next[self.start_of(route)]
        while stop < self.stop_count:
            stops.append(stop)
            stop = self.next[stop]
        return stops

    def cheapest(self, request: int, limit: float) -> float:
        """The cost of the best insertion below `limit`, else infinite. It sets `runner_up` too."""
        raise NotImplementedError

    def insert(self, request: int) -> bool:
        """Where `cheapest` last found. It keeps the length and the count of those left out."""
        raise NotImplementedError

    def remove(self, request: int) -> None:
        raise NotImplementedError

    def settle(self) -> bool:
        """Called after removals. False if they have made a route infeasible."""
        return True

    def regroup(self, stop: int, other: int) -> bool:
        """A change around two related stops that removals could hardly make. False if it fails."""
        return False

    def is_valid(self) -> bool:
        return self.is_optional or not self.left_out()

    def audit(self) -> float:
        """The length from scratch. It raises if any other kept value is off."""
        raise NotImplementedError
