"""Soft constraints whose cost is a convex function of each value's load.

These are both measures of soft all-different, and the value-based cardinality. Van Hoeve et al.
(2006) need lower bounds of 0 for that, but a shortage is only a step of negative cost.
"""

from array import array
from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import grouped, integers, zeros
from cparena.backends.native.kernel.events import ON_DOMAIN, SLOW
from cparena.backends.native.kernel.heap import Heap
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE

_UNLABELLED = 2**62  # no label, since a label may be INFINITE


class ValueLoads(Propagator):
    """Keeps a cheapest assignment. An arc is a move of a variable from its value to another.

    Each phase shifts load along a blocking set of shortest paths, so with unit costs this is the
    matching algorithm of Hopcroft and Karp. Filtering is that of the paper's Theorem 4.
    """

    def __init__(
        self,
        store: Store,
        xs: Sequence[int],
        z: int,
        arcs: Sequence[tuple[int, int]],
        values: Sequence[int],
        steps: Sequence[Sequence[int]],
        empty_cost: int,
    ) -> None:
        """`arcs` are (slot in xs, index in values). `steps[v][k]` is the cost of load k + 1."""
        super().__init__(store, [*xs, z], ON_DOMAIN, SLOW)
        count = len(values)
        self.z = z
        self.total = empty_cost
        self.values = integers(values)
        self.slots = integers([slot for slot, _ in arcs])
        self.targets = integers([v for _, v in arcs])
        self.slot_starts = grouped([slot for slot, _ in arcs], len(xs))[0]
        self.starts, self.entering = grouped([v for _, v in arcs], count)
        # Value v has one step for each arc into it, and then one that it can never take.
        self.steps = integers([step for own in steps for step in (*own, INFINITE)])
        ends = [step for own in steps for step in (own[0], own[len(own) - 1])] or [0]
        self.harmless = max(ends) - min(ends)
        self.chosen = integers([-1] * len(xs))
        self.loads = zeros(count)
        self.alive = zeros(len(arcs))
        self.first_leaving = zeros(count)
        self.next_leaving = zeros(len(arcs))
        self.cursors = zeros(count)
        self.cheapest_gain = zeros(count)
        self.dearest_loss = zeros(count)
        self.components = zeros(count)
        self.depths = zeros(count)
        self.queue = zeros(count + 1)
        self.finished = zeros(count)
        self.heap = Heap(count)

    def gain(self, v: int) -> int:
        """The cost of one more variable on the value."""
        return self.steps[self.starts[v] + v + self.loads[v]]

    def loss(self, v: int) -> int:
        """What one variable less saves."""
        return self.steps[self.starts[v] + v + self.loads[v] - 1] if self.loads[v] else -INFINITE

    def value_of(self, slot: int) -> int:
        return self.targets[self.chosen[slot]]

    def choose(self, arc: int) -> None:
        slot = self.slots[arc]
        if self.chosen[slot] >= 0:
            self.total -= self.loss(self.value_of(slot))
            self.loads[self.value_of(slot)] -= 1
        self.total += self.gain(self.targets[arc])
        self.loads[self.targets[arc]] += 1
        self.chosen[slot] = arc

    def propagate(self) -> bool:
        for slot in range(len(self.chosen)):
            best = -1
            for arc in range(self.slot_starts[slot], self.slot_starts[slot + 1]):
                v = self.targets[arc]
                self.alive[arc] = self.store.contains(self.xs[slot], self.values[v])
                if self.alive[arc] and (best < 0 or self.gain(v) < self.gain(self.targets[best])):
                    best = arc
            if self.chosen[slot] < 0 or not self.alive[self.chosen[slot]]:
                self.choose(best)
        self.spend(len(self.slots))
        while self.improve():
            self.spend(len(self.slots))
        if self.store.learns and self.total > self.store.low[self.z]:
            self.give_reason(-1)
        if not self.store.at_least(self.z, self.total):
            return False
        slack = self.store.high[self.z] - self.total
        return slack >= self.harmless or self.filter(slack)

    def improve(self) -> bool:
        """One phase, which starts with the path that saves most. False if no path saves."""
        for v in range(len(self.values)):
            self.first_leaving[v] = -1
        for arc in range(len(self.slots)):
            if self.alive[arc] and self.chosen[self.slots[arc]] != arc:
                v = self.value_of(self.slots[arc])
                self.next_leaving[arc] = self.first_leaving[v]
                self.first_leaving[v] = arc
        self.label(False)
        steepest = -1
        most = 0
        for v in range(len(self.values)):
            self.cursors[v] = self.first_leaving[v]
            if self.loss(v) - self.cheapest_gain[v] > most:
                steepest = v
                most = self.loss(v) - self.cheapest_gain[v]
        if steepest < 0:
            return False
        self.shift_from(steepest)
        for v in range(len(self.values)):
            while self.loss(v) > self.cheapest_gain[v] and self.shift_from(v):
                pass
        return True

    def shift_from(self, origin: int) -> bool:
        """Move one unit of load down the labels, to a value that still takes it that cheaply."""
        level = self.cheapest_gain[origin]
        length = 0
        v = origin
        while self.depths[v] or self.gain(v) > level:
            arc = self.cursors[v]
            if arc >= 0:
                self.cursors[v] = self.next_leaving[arc]
                w = self.targets[arc]
                descends = self.cheapest_gain[w] == level and self.depths[w] == self.depths[v] - 1
                if descends and self.value_of(self.slots[arc]) == v:
                    self.queue[length] = arc
                    length += 1
                    v = w
            elif length:
                length -= 1
                v = self.value_of(self.slots[self.queue[length]])
            else:
                return False
        for k in range(length - 1, -1, -1):
            self.choose(self.queue[k])
        return length > 0

    def label(self, forward: bool) -> None:
        """For each value, the least gain that it reaches, or the greatest loss that reaches it."""
        labels = self.dearest_loss if forward else self.cheapest_gain
        for v in range(len(self.values)):
            labels[v] = _UNLABELLED
            self.heap.offer(v, -self.loss(v) if forward else self.gain(v))
        while self.heap.size:
            key = self.heap.least_key()
            count = 0
            while self.heap.size and self.heap.least_key() == key:
                v = self.heap.pop()
                if labels[v] == _UNLABELLED:
                    labels[v] = -key if forward else key
                    self.depths[v] = 0
                    self.queue[count] = v
                    count += 1
            self.flood(count, forward, labels)

    def flood(self, count: int, forward: bool, labels: "array[int]") -> None:
        """Spread the labels of the first `count` values of the queue, breadth first."""
        done = 0
        while done < count:
            v = self.queue[done]
            done += 1
            cursor = self.first_leaving[v] if forward else self.starts[v]
            while cursor >= 0 if forward else cursor < self.starts[v + 1]:
                arc = cursor if forward else self.entering[cursor]
                cursor = self.next_leaving[arc] if forward else cursor + 1
                w = self.targets[arc] if forward else self.value_of(self.slots[arc])
                if self.alive[arc] and labels[w] == _UNLABELLED:
                    labels[w] = labels[v]
                    self.depths[w] = self.depths[v] + 1
                    self.queue[count] = w
                    count += 1

    def find_components(self) -> None:
        """Kosaraju's algorithm."""
        for v in range(len(self.values)):
            self.components[v] = 0
            self.cursors[v] = self.first_leaving[v]
        done = 0
        for root in range(len(self.values)):
            height = 0 if self.components[root] else 1
            self.queue[0] = root
            self.components[root] = _UNLABELLED
            while height:
                v = self.queue[height - 1]
                arc = self.cursors[v]
                if arc < 0:
                    self.finished[done] = v
                    done += 1
                    height -= 1
                    continue
                self.cursors[v] = self.next_leaving[arc]
                if not self.components[self.targets[arc]]:
                    self.components[self.targets[arc]] = _UNLABELLED
                    self.queue[height] = self.targets[arc]
                    height += 1
        for k in range(done - 1, -1, -1):
            v = self.finished[k]
            if self.components[v] == _UNLABELLED:
                self.components[v] = v
                self.queue[0] = v
                self.flood(1, False, self.components)

    def filter(self, slack: int) -> bool:
        self.label(True)
        self.find_components()
        has_reason = not self.store.learns
        for arc in range(len(self.slots)):
            v = self.value_of(self.slots[arc])
            w = self.targets[arc]
            apart = self.alive[arc] and self.components[v] != self.components[w]
            if apart and self.cheapest_gain[w] - self.dearest_loss[v] > slack:
                if not has_reason:
                    self.give_reason(slack)
                    has_reason = True
                self.store.remove(self.xs[self.slots[arc]], self.values[w])
        return True

    def give_reason(self, slack: int) -> None:
        """With the cheapest gains as prices, the lost moves that would cost at most the slack."""
        self.open_reason()
        if slack >= 0:
            self.past.need_high(self.z, self.store.high[self.z])
        for arc in range(len(self.slots)):
            w = self.targets[arc]
            price = self.cheapest_gain[w] - self.cheapest_gain[self.value_of(self.slots[arc])]
            if not self.alive[arc] and price <= slack:
                self.past.need_absent(self.xs[self.slots[arc]], self.values[w])
