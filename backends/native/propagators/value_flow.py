"""A feasible flow from variables to values, repaired after each change (Régin, 1996)."""

from collections.abc import Mapping, Sequence

import cython

from cparena.backends.native.kernel.buffers import empty_words, integers, zeros
from cparena.backends.native.kernel.events import ON_DOMAIN, SLOW
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit, lowest_bit


class ValueFlow(Propagator):
    """Sends each variable to one value, and between `least` and `most` variables to each value.

    Values are the positions of the constant variable `universe`. The flow stays as it is on
    backtracking, which only gives it more room.
    """

    def __init__(
        self,
        store: Store,
        xs: Sequence[int],
        universe: int,
        ranges: Mapping[int, tuple[int, int]],
        counters: Mapping[int, int],
    ) -> None:
        super().__init__(store, [*xs, *counters.values()], ON_DOMAIN, SLOW)
        self.count = len(xs)
        self.universe = universe
        self.sink = store.position(universe, self.store.high[self.universe]) + 1
        self.width = (self.sink >> 6) + 1
        self.counted = integers([store.position(universe, v) for v in counters])
        self.least = zeros(self.sink)
        self.most = integers([len(xs)] * self.sink)
        for value, (least, most) in ranges.items():
            self.least[store.position(universe, value)] = least
            self.most[store.position(universe, value)] = most
        self.flow = zeros(self.sink)
        self.match = integers([-1] * len(xs))
        self.rows = empty_words(len(xs) * self.width)  # the domains, as sets of positions
        self.row_source = empty_words(len(xs))
        self.has_room = empty_words(self.width)
        self.is_short = empty_words(self.width)
        self.has_spare = empty_words(self.width)
        self.is_used = empty_words(self.width)
        self.reached = empty_words(self.width)
        self.via = zeros(self.sink)
        self.toward = zeros(self.sink)
        self.waiting = zeros(len(xs))
        self.stranded = -1
        for position in range(self.sink):
            self.classify(position)

    def classify(self, v: int) -> None:
        k = v >> 6
        mask = bit(v)
        flow = self.flow[v]
        self.has_room[k] = self.has_room[k] & ~mask | (mask if flow < self.most[v] else 0)
        self.is_short[k] = self.is_short[k] & ~mask | (mask if flow < self.least[v] else 0)
        self.has_spare[k] = self.has_spare[k] & ~mask | (mask if flow > self.least[v] else 0)
        self.is_used[k] = self.is_used[k] & ~mask | (mask if flow else 0)

    def move(self, i: int, v: int) -> None:
        """Send variable i to value v, or nowhere if v is -1."""
        old = self.match[i]
        self.match[i] = v
        if old >= 0:
            self.flow[old] -= 1
            self.classify(old)
        if v >= 0:
            self.flow[v] += 1
            self.classify(v)

    def repair(self) -> bool:
        store = self.store
        width = self.width
        for j in range(len(self.counted)):
            v = self.counted[j]
            self.least[v] = store.low[self.xs[self.count + j]]
            self.most[v] = store.high[self.xs[self.count + j]]
            self.classify(v)
        for i in range(self.count):
            if width > 1:
                self.spend(width + store.size[self.xs[i]])
            self.load_row(i)
            self.unmatch_if_barred(i)
        return self.complete()

    def repair_then(self) -> bool:
        """For the domains as they stood. Any flow will do as the start of the next repair."""
        past = self.past
        for j in range(len(self.counted)):
            self.least[self.counted[j]] = past.low_then(self.xs[self.count + j])
            self.most[self.counted[j]] = past.high_then(self.xs[self.count + j])
            self.classify(self.counted[j])
        for i in range(self.count):
            x = self.xs[i]
            self.row_source[i] = 0
            past.load_values_then(x)
            for k in range(self.width):
                self.rows[i * self.width + k] = 0
            for k in range(past.word_count[x]):
                word = past.values_then[k]
                while word:
                    v = past.position(self.universe, past.value_at(x, 64 * k + lowest_bit(word)))
                    self.rows[i * self.width + (v >> 6)] |= bit(v)
                    word &= word - 1
            self.unmatch_if_barred(i)
        return self.complete()

    def unmatch_if_barred(self, i: int) -> None:
        v = self.match[i]
        if v >= 0 and (
            not self.rows[i * self.width + (v >> 6)] & bit(v) or self.flow[v] > self.most[v]
        ):
            self.move(i, -1)

    def complete(self) -> bool:
        """On failure, `stranded` is a variable without a value, or -1 if a value is short."""
        for i in range(self.count):
            self.stranded = i
            if self.match[i] < 0 and not self.place(i):
                return False
        self.stranded = -1
        for k in range(self.width):
            while self.is_short[k]:
                if not self.fill(64 * k + lowest_bit(self.is_short[k])):
                    return False
        return True

    def load_row(self, i: int) -> None:
        store = self.store
        x = self.xs[i]
        if store.word_count[x] == 1:
            if store.bits[x] == self.row_source[i]:
                return
            self.row_source[i] = store.bits[x]
        first = i * self.width
        if not store.listed[x] and not store.listed[self.universe]:
            for k in range(store.word_count[self.universe]):
                self.rows[first + k] = store.common_bits(self.universe, k, x, 0)
            return
        for k in range(self.width):
            self.rows[first + k] = 0
        for k in range(store.word_count[x]):
            word = store.bits[x + k]
            while word:
                v = store.position(self.universe, store.value_at(x, 64 * k + lowest_bit(word)))
                self.rows[first + (v >> 6)] |= bit(v)
                word &= word - 1

    def place(self, start: int) -> bool:
        """Find an augmenting path from a variable without a value to a value with room."""
        width = self.width
        for k in range(width):
            self.reached[k] = 0
        if self.expand(start):
            return True
        left = 0
        for i in range(self.count):
            if self.match[i] >= 0:
                self.waiting[left] = i
                left += 1
        progress = True
        while progress:
            self.spend(left * width)
            progress = False
            for slot in range(left - 1, -1, -1):
                i = self.waiting[slot]
                if self.reached[self.match[i] >> 6] & bit(self.match[i]):
                    if self.expand(i):
                        return True
                    left -= 1
                    self.waiting[slot] = self.waiting[left]
                    progress = True
        return False

    def expand(self, i: int) -> bool:
        """Reach the values of variable i. If one has room, shift the path that leads to it."""
        for k in range(self.width):
            new = self.rows[i * self.width + k] & ~self.reached[k]
            if new & self.has_room[k]:
                wanted = new & self.is_short[k]
                v = 64 * k + lowest_bit(wanted if wanted else new & self.has_room[k])
                while True:
                    freed = self.match[i]
                    self.move(i, v)
                    if freed < 0:
                        return True
                    v = freed
                    i = self.via[v]
            self.reached[k] |= new
            while new:
                self.via[64 * k + lowest_bit(new)] = i
                new &= new - 1
        return False

    def fill(self, needy: int) -> bool:
        """Find a path that brings one more variable to `needy`, from a value with one to spare."""
        width = self.width
        for k in range(width):
            self.reached[k] = 0
        self.reached[needy >> 6] = bit(needy)
        progress = True
        while progress:
            self.spend(self.count * width)
            progress = False
            for i in range(self.count):
                v = self.match[i]
                if self.reached[v >> 6] & bit(v):
                    continue
                for k in range(width):
                    hits = self.rows[i * width + k] & self.reached[k]
                    if hits:
                        self.reached[v >> 6] |= bit(v)
                        self.via[v] = i
                        self.toward[v] = 64 * k + lowest_bit(hits)
                        if self.flow[v] > self.least[v]:
                            while v != needy:
                                self.move(self.via[v], self.toward[v])
                                v = self.toward[v]
                            return True
                        progress = True
                        break
        return False
