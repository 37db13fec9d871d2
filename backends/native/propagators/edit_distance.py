"""Soft regular, by shortest paths through the layers (van Hoeve et al., 2006, section 7)."""

from array import array
from collections.abc import Collection, Sequence

import cython

from cparena.backends.native.kernel.buffers import empty_words, grouped, integers, zeros
from cparena.backends.native.kernel.events import ON_DOMAIN, SLOW
from cparena.backends.native.kernel.heap import Heap
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE, bit


class EditDistance(Propagator):
    """`before` and `after` hold, for each layer and state, the least cost from and to the ends."""

    def __init__(
        self,
        store: Store,
        xs: Sequence[int],
        z: int,
        moves: Sequence[tuple[int, int, int]],
        state_count: int,
        finals: Collection[int],
        costs: tuple[int, int, int],
        word_count: int,
    ) -> None:
        """`moves` are (state, value, next), and `costs` of substitution, insertion, deletion."""
        super().__init__(store, [*xs, z], ON_DOMAIN, SLOW)
        symbols = {v: k for k, v in enumerate(sorted({v for _, v, _ in moves}))}
        self.z = z
        self.length = len(xs)
        self.state_count = state_count
        self.substitution, self.insertion, self.deletion = costs
        self.values = integers(symbols)
        self.symbols = integers([symbols[v] for _, v, _ in moves])
        sources = [source for source, _, _ in moves]
        targets = [target for _, _, target in moves]
        self.sources = integers(sources)
        self.targets = integers(targets)
        # The moves by source, and then again by target, as if those were further states.
        ends = sources + [state_count + target for target in targets]
        self.starts, members = grouped(ends, 2 * state_count)
        others = targets + sources
        self.neighbours = integers([others[k] for k in members])
        self.before = integers([0] + [INFINITE] * (state_count * (len(xs) + 1) - 1))
        last = [0 if state in finals else INFINITE for state in range(state_count)]
        self.after = integers([INFINITE] * (state_count * len(xs)) + last)
        self.prices = zeros(len(symbols))
        self.kept = empty_words(word_count)
        self.heap = Heap(state_count)
        self.is_needed = zeros(len(symbols))
        self.has_reason = False

    def propagate(self) -> bool:
        width = self.state_count
        self.insert(self.after, self.length * width, width)
        for i in range(self.length - 1, -1, -1):
            self.spend(len(self.symbols) + width)
            self.step(self.after, i, (i + 1) * width, i * width, self.targets, self.sources)
            self.insert(self.after, i * width, width)
        if self.store.learns and self.after[0] > self.store.low[self.z]:
            self.give_reason(-1)
        if not self.store.at_least(self.z, self.after[0]):
            return False
        if self.store.high[self.z] - self.after[0] >= self.substitution:
            return True
        self.has_reason = not self.store.learns
        for i in range(self.length):
            self.spend(len(self.symbols) + width)
            self.insert(self.before, i * width, 0)
            self.step(self.before, i, i * width, (i + 1) * width, self.sources, self.targets)
            self.filter(i)
        return True

    def step(
        self,
        table: "array[int]",
        i: int,
        known: int,
        wanted: int,
        origins: "array[int]",
        ends: "array[int]",
    ) -> None:
        """Read variable i, from the layer at offset `known` to that at `wanted`."""
        for k in range(len(self.values)):
            self.prices[k] = (
                0 if self.store.contains(self.xs[i], self.values[k]) else self.substitution
            )
        for state in range(self.state_count):
            table[wanted + state] = min(table[known + state] + self.deletion, INFINITE)
        for move in range(len(self.symbols)):
            cost = table[known + origins[move]] + self.prices[self.symbols[move]]
            table[wanted + ends[move]] = min(table[wanted + ends[move]], cost)

    def insert(self, table: "array[int]", layer: int, side: int) -> None:
        """Insertions may form cycles within a layer, so this is Dijkstra's algorithm."""
        if self.insertion == INFINITE:
            return
        for state in range(self.state_count):
            if table[layer + state] < INFINITE:
                self.heap.offer(state, table[layer + state])
        while self.heap.size:
            state = self.heap.pop()
            cost = table[layer + state] + self.insertion
            for k in range(self.starts[side + state], self.starts[side + state + 1]):
                if cost < table[layer + self.neighbours[k]]:
                    table[layer + self.neighbours[k]] = cost
                    self.heap.offer(self.neighbours[k], cost)

    def filter(self, i: int) -> None:
        """A substitution or a deletion within the limit supports every value."""
        store = self.store
        x = self.xs[i]
        limit = store.high[self.z]
        here = i * self.state_count
        there = here + self.state_count
        for state in range(self.state_count):
            if self.before[here + state] + self.after[there + state] + self.deletion <= limit:
                return
        for k in range(store.word_count[x]):
            self.kept[k] = 0
        for move in range(len(self.symbols)):
            cost = self.before[here + self.sources[move]] + self.after[there + self.targets[move]]
            if cost + self.substitution <= limit:
                return
            if cost <= limit and not self.prices[self.symbols[move]]:
                position = store.position(x, self.values[self.symbols[move]])
                self.kept[position >> 6] |= bit(position)
        for k in range(store.word_count[x]):
            lost = store.bits[x + k] & ~self.kept[k]
            if lost and not self.has_reason:
                self.give_reason(limit - self.after[0])
                self.has_reason = True
            store.discard(x, k, lost)

    def give_reason(self, slack: int) -> None:
        """The lost values whose moves, if they were free, would add at most the slack to a path."""
        self.open_reason()
        if slack >= 0:
            self.past.need_high(self.z, self.store.high[self.z])
        for i in range(self.length):
            here = i * self.state_count
            for k in range(len(self.values)):
                self.is_needed[k] = 0
            for move in range(len(self.symbols)):
                rest = self.after[here + self.state_count + self.targets[move]]
                if rest < INFINITE and rest - self.after[here + self.sources[move]] <= slack:
                    self.is_needed[self.symbols[move]] = 1
            for k in range(len(self.values)):
                if self.is_needed[k] and not self.store.contains(self.xs[i], self.values[k]):
                    self.past.need_absent(self.xs[i], self.values[k])
