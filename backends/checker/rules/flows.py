"""Soft constraints, as networks (van Hoeve, Pesant and Rousseau, 2006), by their duals."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence

from cparena.backends.checker.domains import Domains
from cparena.backends.checker.errors import CheckUnfinished
from cparena.backends.checker.rows import Rule

Arc = Sequence[int]
_MOST_PATHS = 1_000_000


class Soft(Rule):
    """Some circulation costs at most z.

    An arc is [tail, head, least, most, cost]. If [x, value] follows, it is there only if x has
    that value.
    """

    def __init__(self, arcs: Sequence[Arc], z: int) -> None:
        super().__init__([*{arc[5] for arc in arcs if len(arc) > 5}, z])
        self.arcs, self.z = arcs, z
        self.prices: dict[int, int] = defaultdict(int)
        if not all(arc[2] <= arc[3] and (len(arc) == 5 or arc[2] == 0) for arc in arcs):
            raise ValueError("an arc needs least <= most, and no least if it may be absent")

    def refutes(self, domains: Domains) -> bool:
        """Prices on the nodes cancel along a circulation, so any give a bound on its cost."""
        arcs = [arc for arc in self.arcs if len(arc) == 5 or domains.has(arc[5], arc[6])]
        prices, limit = self.prices, domains.high(self.z)
        _improve(prices, arcs, limit)
        return _least_cost(prices, arcs) > limit


def _least_cost(prices: dict[int, int], arcs: Sequence[Arc]) -> int:
    costs = (arc[4] + prices[arc[0]] - prices[arc[1]] for arc in arcs)
    return sum(cost * arc[2 if cost > 0 else 3] for cost, arc in zip(costs, arcs, strict=True))


def _improve(prices: dict[int, int], arcs: Sequence[Arc], limit: int) -> None:
    """To the best prices, by successive shortest paths. A refutation does not rest on this."""
    excess: dict[int, int] = defaultdict(int)
    leaving: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    room: list[int] = []  # of each arc, forward and then backward
    for tail, head, least, most, cost, *_ in arcs:
        flow = most if cost + prices[tail] - prices[head] < 0 else least
        excess[head] += flow
        excess[tail] -= flow
        leaving[tail].append((head, cost, len(room)))
        leaving[head].append((tail, -cost, len(room) + 1))
        room += (most - flow, flow - least)
    for _ in range(_MOST_PATHS):
        queue = [(0, node, node, -1) for node, units in excess.items() if units > 0]
        if not queue:
            return
        heapq.heapify(queue)
        settled: dict[int, tuple[int, int, int]] = {}  # the distance, the node before, the edge
        while queue:
            distance, node, before, edge = heapq.heappop(queue)
            if node not in settled:
                settled[node] = distance, before, edge
                if excess[node] < 0:
                    break
                for other, cost, edge in leaving[node]:
                    if room[edge] and other not in settled:
                        further = distance + cost + prices[node] - prices[other]
                        heapq.heappush(queue, (further, other, node, edge))
        else:  # flow is shut in, so each step down in these prices raises the bound
            fall = max(limit + 1 - _least_cost(prices, arcs), 0)
            prices |= {node: prices[node] - fall for node in settled}
            return
        prices |= {own: prices[own] + found[0] - distance for own, found in settled.items()}
        path, target = [], node
        while settled[node][2] >= 0:
            path.append(settled[node][2])
            node = settled[node][1]
        units = min(excess[node], -excess[target], *(room[edge] for edge in path))
        excess[node] -= units
        excess[target] += units
        for edge in path:
            room[edge] -= units
            room[edge ^ 1] += units
    raise CheckUnfinished(f"a flow takes over {_MOST_PATHS:,} paths")
