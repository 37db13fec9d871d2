"""A sequence with what its constraints tell the search: costs, times and pairs."""

from array import array
from collections.abc import Sequence

import cython

from cparena.backends.modelling.search import INSERTION_ORDERS
from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.propagators.sequence.domain import SequenceDomain
from cparena.backends.native.propagators.sequence.filter import Link

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE

_RANDOM, _COST, _SLACK, _DETOUR = range(len(INSERTION_ORDERS))
_DETOUR_WEIGHT = 80  # against slack, as in Jain and Van Hentenryck (2011)


class Route:
    def __init__(self, domain: SequenceDomain, link: Link) -> None:
        self.domain = domain
        self.link = link
        self.store = self.domain.store
        self.width = domain.ends + 1
        self.has_costs = self.has_times = False
        self.cost_in_time = 1.0
        self.costs = self.times = self.starts = self.durations = zeros(0)
        self.partners = integers([-1] * self.width)
        self.is_start = zeros(self.width)
        self.length = 0  # the variable of its total distance, if it has one

    def use_times(
        self, times: "array[int]", starts: Sequence[int], durations: Sequence[int]
    ) -> None:
        self.has_times = True
        self.times = times
        self.starts = integers(starts)
        self.durations = integers(durations)
        self.use_costs(self.costs if self.has_costs else times)

    def use_costs(self, costs: "array[int]") -> None:
        self.has_costs = True
        self.costs = costs
        all_costs = all_times = 1.0
        for k in range(len(self.times)):
            all_costs += self.costs[k]
            all_times += self.times[k]
        self.cost_in_time = all_times / all_costs

    def pair(self, start: int, end: int) -> None:
        """The sequence has both, in this order, or neither."""
        if self.partners[start] < 0 and self.partners[end] < 0:
            self.partners[start] = end
            self.partners[end] = start
            self.is_start[start] = 1

    def cost(self, a: int, b: int) -> int:
        return self.costs[a * self.width + b] if self.has_costs else 0

    def earliest(self, e: int) -> int:
        return self.store.low[self.starts[e]]

    def latest(self, e: int) -> int:
        return self.store.high[self.starts[e]]

    def lag(self, a: int, b: int) -> int:
        return self.store.low[self.durations[a]] + self.times[a * self.width + b]

    def affordable(self) -> int:
        """The longest detour that the total distance allows."""
        return (
            self.store.high[self.length] - self.store.low[self.length] if self.length else INFINITE
        )

    def arrival(self, time: int, a: int, b: int) -> int:
        """The earliest start of b after that of a, or a time past all if b is closed by then."""
        if not self.has_times or b == self.width - 1:
            return time
        start = max(self.earliest(b), time + self.lag(a, b) if a < self.width - 1 else -INFINITE)
        return start if start <= self.latest(b) else INFINITE

    def score(self, order: int, p: int, first: int, last: int, q: int) -> float:
        """Of putting one element, or two in a row, between p and q. Lower is better."""
        detour = self.cost(p, first) + self.cost(last, q) - self.cost(p, q)
        detour += self.cost(first, last) if first != last else 0
        if order == _DETOUR or not self.has_times:
            return detour
        inner = self.lag(first, last) if first != last else 0
        start = self.earliest(first)
        if p < self.width - 1:
            start = max(start, self.earliest(p) + self.lag(p, first))
        end = self.latest(last)
        if q < self.width - 1:
            end = min(end, self.latest(q) - self.lag(last, q))
        if order == _COST:
            return _DETOUR_WEIGHT * self.cost_in_time * detour - (end - start - inner)
        lost = 0
        if p < self.width - 1:
            lost += max(
                self.latest(p) - min(self.latest(first), end - inner) + self.lag(p, first), 0
            )
        if q < self.width - 1:
            lost += max(
                max(self.earliest(last), start + inner) + self.lag(last, q) - self.earliest(q), 0
            )
        return lost
