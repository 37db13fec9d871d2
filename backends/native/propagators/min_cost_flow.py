"""Algorithm 1 of van Hoeve, Pesant and Rousseau (2006), with their Theorem 1."""

from collections import Counter
from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import grouped, integers, zeros
from cparena.backends.native.kernel.events import ON_DOMAIN, SLOW
from cparena.backends.native.kernel.heap import Heap
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE


class MinCostFlow(Propagator):
    """Keeps a cheapest circulation, with potentials that make each residual cost at least 0.

    Neither is trailed: a run opens and closes the tied arcs to match the domains, and repairs the
    imbalance along shortest paths. Arc a is the residual edges 2a and, reversed, 2a + 1.
    """

    def __init__(
        self,
        store: Store,
        xs: Sequence[int],
        z: int,
        pairs: Sequence[tuple[int, int]],
        arcs: Sequence[tuple[int, int, int, int, int]],
        ties: Sequence[tuple[int, int]],
        harmless: int,
    ) -> None:
        """`pairs` are (slot in xs, value), and `arcs` (tail, head, demand, capacity, cost).

        The first arcs have `ties`: (slot, pair), with the pair -1 for any value. A slack of
        `harmless` or more is known to support every value.
        """
        super().__init__(store, [*xs, z], ON_DOMAIN, SLOW)
        nodes = 1 + max([max(tail, head) for tail, head, _, _, _ in arcs])
        self.z = z
        self.harmless = harmless
        self.pair_slots = integers([slot for slot, _ in pairs])
        self.pair_values = integers([value for _, value in pairs])
        self.tie_slots = integers([slot for slot, _ in ties])
        self.tie_pairs = integers([pair for _, pair in ties])
        self.unsupported = zeros(len(pairs))
        self.any_value = zeros(len(xs))
        self.heads = integers([end for tail, head, _, _, _ in arcs for end in (head, tail)])
        self.costs = integers([signed for _, _, _, _, cost in arcs for signed in (cost, -cost)])
        self.room = integers([room for _, _, least, most, _ in arcs for room in (most - least, 0)])
        tails = [end for tail, head, _, _, _ in arcs for end in (tail, head)]
        self.starts, self.edges = grouped(tails, nodes)
        self.excess = zeros(nodes)
        self.total = 0
        for tail, head, demand, _, cost in arcs:
            self.excess[head] += demand
            self.excess[tail] -= demand
            self.total += demand * cost
        self.pivot_starts, self.pivot_arcs = grouped(_pivots(arcs[: len(ties)]), 2 * nodes)
        self.potentials = zeros(nodes)
        self.drift = 0
        self.heap = Heap(nodes)
        self.distances = zeros(nodes)
        self.arrivals = zeros(nodes)
        self.marks = zeros(nodes)
        self.mark = 0
        self.settled = zeros(nodes)
        self.settled_count = 0

    def propagate(self) -> bool:
        if self.drift > INFINITE:
            self.reset_potentials()
        self.spend(len(self.edges))
        self.follow_domains()
        for node in range(len(self.excess)):
            while self.excess[node] > 0:
                self.spend(len(self.edges))
                if not self.augment(node):
                    if self.store.learns:
                        self.give_cut()
                    return False
        if self.store.learns and self.total > self.store.low[self.z]:
            self.give_reason(-1)
        if not self.store.at_least(self.z, self.total):
            return False
        slack = self.store.high[self.z] - self.total
        return slack >= self.harmless or self.filter(slack)

    def reduced_cost(self, edge: int) -> int:
        rise = self.potentials[self.heads[edge]] - self.potentials[self.heads[edge ^ 1]]
        return self.costs[edge] - rise

    def push(self, edge: int, units: int) -> None:
        self.room[edge] -= units
        self.room[edge ^ 1] += units
        self.excess[self.heads[edge]] += units
        self.excess[self.heads[edge ^ 1]] -= units
        self.total += units * self.costs[edge]

    def reset_potentials(self) -> None:
        """They only ever fall, so start again from the empty flow before they overflow."""
        for edge in range(1, len(self.room), 2):
            self.push(edge, self.room[edge])
        for node in range(len(self.potentials)):
            self.potentials[node] = 0
        self.drift = 0

    def follow_domains(self) -> None:
        for pair in range(len(self.pair_slots)):
            x = self.xs[self.pair_slots[pair]]
            self.unsupported[pair] = self.store.contains(x, self.pair_values[pair])
        for arc in range(len(self.tie_pairs)):
            if self.tie_pairs[arc] < 0:
                continue
            edge = 2 * arc
            if not self.unsupported[self.tie_pairs[arc]]:
                if self.room[edge + 1]:
                    self.push(edge + 1, 1)
                self.room[edge] = 0
            elif not self.room[edge] and not self.room[edge + 1]:
                self.room[edge] = 1
                if self.reduced_cost(edge) < 0:
                    self.push(edge, 1)

    def explore(self, origin: int, backward: int, radius: int) -> int:
        """Dijkstra's algorithm, up to the first node that lacks flow. Gives that node, or -1."""
        heap = self.heap
        self.mark += 1
        self.marks[origin] = self.mark
        self.distances[origin] = 0
        self.settled_count = 0
        heap.offer(origin, 0)
        while heap.size:
            node = heap.pop()
            self.settled[self.settled_count] = node
            self.settled_count += 1
            if self.excess[node] < 0:
                heap.clear()
                return node
            for k in range(self.starts[node], self.starts[node + 1]):
                edge = self.edges[k]
                if not self.room[edge ^ backward]:
                    continue
                other = self.heads[edge]
                distance = self.distances[node] + self.reduced_cost(edge ^ backward)
                if distance <= radius and (
                    self.marks[other] != self.mark or distance < self.distances[other]
                ):
                    self.marks[other] = self.mark
                    self.distances[other] = distance
                    self.arrivals[other] = edge
                    heap.offer(other, distance)
        return -1

    def augment(self, origin: int) -> bool:
        target = self.explore(origin, 0, INFINITE)
        if target < 0:
            return False
        self.drift += self.distances[target]
        for k in range(self.settled_count):
            node = self.settled[k]
            self.potentials[node] += self.distances[node] - self.distances[target]
        units = min(self.excess[origin], -self.excess[target])
        node = target
        while node != origin:
            units = min(units, self.room[self.arrivals[node]])
            node = self.heads[self.arrivals[node] ^ 1]
        node = target
        while node != origin:
            self.push(self.arrivals[node], units)
            node = self.heads[self.arrivals[node] ^ 1]
        return True

    def filter(self, slack: int) -> bool:
        """An unused arc is supported if its cheapest residual circuit costs at most the slack."""
        for slot in range(len(self.any_value)):
            self.any_value[slot] = 0
        for arc in range(len(self.tie_pairs)):
            if self.room[2 * arc + 1]:
                self.support(arc)
        for pivot in range(len(self.pivot_starts) - 1):
            explored = False
            backward = pivot & 1
            for k in range(self.pivot_starts[pivot], self.pivot_starts[pivot + 1]):
                arc = self.pivot_arcs[k]
                if not self.room[2 * arc] or not self.is_in_doubt(arc):
                    continue
                left = slack - self.reduced_cost(2 * arc)
                if left < 0:
                    continue
                if not explored:
                    self.spend(len(self.edges))
                    self.explore(pivot >> 1, backward, slack)
                    explored = True
                other = self.heads[2 * arc + 1 - backward]
                if self.marks[other] == self.mark and self.distances[other] <= left:
                    self.support(arc)
        has_reason = not self.store.learns
        for pair in range(len(self.pair_slots)):
            slot = self.pair_slots[pair]
            if self.unsupported[pair] and not self.any_value[slot]:
                if not has_reason:
                    self.give_reason(slack)
                    has_reason = True
                self.store.remove(self.xs[slot], self.pair_values[pair])
        return True

    def give_reason(self, slack: int) -> None:
        """The closed arcs whose reduced cost is within the slack (Downing et al., 2012).

        No other could make the flow cheaper, or lie on a circuit that z allows.
        """
        self.open_reason()
        if slack >= 0:
            self.past.need_high(self.z, self.store.high[self.z])
        for arc in range(len(self.tie_pairs)):
            if self.reduced_cost(2 * arc) <= slack:
                self.need_if_closed(arc)

    def give_cut(self) -> None:
        """The closed arcs that leave what the last search reached."""
        self.open_reason()
        for arc in range(len(self.tie_pairs)):
            leaves = self.marks[self.heads[2 * arc]] != self.mark
            if leaves and self.marks[self.heads[2 * arc + 1]] == self.mark:
                self.need_if_closed(arc)

    def need_if_closed(self, arc: int) -> None:
        pair = self.tie_pairs[arc]
        if pair >= 0 and not self.room[2 * arc] and not self.room[2 * arc + 1]:
            self.past.need_absent(self.xs[self.pair_slots[pair]], self.pair_values[pair])

    def is_in_doubt(self, arc: int) -> bool:
        if self.any_value[self.tie_slots[arc]]:
            return False
        return self.tie_pairs[arc] < 0 or self.unsupported[self.tie_pairs[arc]] != 0

    def support(self, arc: int) -> None:
        if self.tie_pairs[arc] < 0:
            self.any_value[self.tie_slots[arc]] = 1
        else:
            self.unsupported[self.tie_pairs[arc]] = 0


def _pivots(tied: Sequence[tuple[int, int, int, int, int]]) -> list[int]:
    """For each arc, the search that tests it: 2 x head, or backwards 2 x tail + 1.

    The fewest searches give the paper's Δ = min(n, k).
    """
    forward = [2 * head for _, head, _, _, _ in tied]
    backward = [2 * tail + 1 for tail, _, _, _, _ in tied]
    uses = Counter(forward + backward)
    busier = [max(ends, key=uses.__getitem__) for ends in zip(forward, backward, strict=True)]
    return min([forward, backward, busier], key=lambda plan: len(set(plan)))
