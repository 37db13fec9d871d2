"""Filtering for AllDifferent (Régin, 1994) and Cardinality (Régin, 1996)."""

from collections.abc import Mapping, Sequence

import cython

from cparena.backends.native.kernel.buffers import empty_words, zeros
from cparena.backends.native.kernel.events import LINEAR, ON_DOMAIN
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.propagators.value_flow import ValueFlow

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit, lowest_bit
    from cparena.backends.native.kernel.facts import AT_LEAST, DIFFERENT

    # The state of `Occurrences`: how many variables are decided, and how many of those take it.
    _DECIDED, _TAKEN, _STATE_SIZE = range(3)


class FlowCardinality(ValueFlow):
    """Keeps a value only where it shares a strong component with the variable's match.

    The residual graph is contracted to the values in use and the sink, with sets as bitsets.
    A value out of use leads only to the sink, and so counts as part of it.
    """

    def __init__(
        self,
        store: Store,
        xs: Sequence[int],
        universe: int,
        ranges: Mapping[int, tuple[int, int]],
        counters: Mapping[int, int],
    ) -> None:
        super().__init__(store, xs, universe, ranges, counters)
        nodes = len(xs) + 1
        self.slot = zeros(self.sink + 1)  # where a node's set starts in `sets`
        self.slot[self.sink] = len(xs) * self.width
        self.sets = empty_words(nodes * self.width)  # its successors, and later its component
        self.path = zeros(nodes)
        self.below = empty_words(nodes * self.width)  # by depth: the stack when it was entered
        self.touched = empty_words(nodes * self.width)  # by depth: successors of its subtree
        self.unvisited = empty_words(self.width)
        self.stack = empty_words(self.width)

    def propagate(self) -> bool:
        if not self.repair():
            return False
        self.build_graph()
        for k in range(self.width):
            while self.unvisited[k]:
                self.find_components(64 * k + lowest_bit(self.unvisited[k]))
        for i in range(self.count):
            if self.store.size[self.xs[i]] > 1:
                self.prune(i)
        return True

    def build_graph(self) -> None:
        width = self.width
        for i in range(self.count):
            self.slot[self.match[i]] = i * width
        for k in range(self.count * width):
            self.sets[k] = 0
        for i in range(self.count):
            v = self.match[i]
            slot = self.slot[v]
            exits = self.has_room[v >> 6] & bit(v)
            for k in range(width):
                row = self.rows[i * width + k]
                self.sets[slot + k] |= row & self.is_used[k]
                exits |= row & self.has_room[k] & ~self.is_used[k]
            self.sets[slot + (self.sink >> 6)] |= bit(self.sink) if exits else 0
        for k in range(width):
            self.sets[self.count * width + k] = self.has_spare[k] & self.is_used[k]
            self.unvisited[k] = self.is_used[k]
        self.unvisited[self.sink >> 6] |= bit(self.sink)

    def find_components(self, node: int) -> None:
        """Tarjan's search: a node closes a component if its subtree touches nothing below it."""
        width = self.width
        depth = -1
        while True:
            if node >= 0:
                depth += 1
                self.path[depth] = self.slot[node]
                for k in range(width):
                    self.below[depth * width + k] = self.stack[k]
                    self.touched[depth * width + k] = self.sets[self.slot[node] + k]
                self.stack[node >> 6] |= bit(node)
                self.unvisited[node >> 6] ^= bit(node)
            node = -1
            escapes = 0
            for k in range(width):
                new = self.sets[self.path[depth] + k] & self.unvisited[k]
                if new:
                    node = 64 * k + lowest_bit(new)
                    break
                escapes |= self.touched[depth * width + k] & self.below[depth * width + k]
            if node >= 0:
                continue
            if escapes:
                for k in range(width):
                    self.touched[(depth - 1) * width + k] |= self.touched[depth * width + k]
            else:
                self.close_component(depth * width)
            depth -= 1
            if depth < 0:
                return

    def close_component(self, frame: int) -> None:
        """Give each member the values that it may move to."""
        sink_word = self.sink >> 6
        has_sink = (self.stack[sink_word] ^ self.below[frame + sink_word]) & bit(self.sink)
        for k in range(self.width):
            unused = self.has_room[k] & ~self.is_used[k] if has_sink else 0
            self.reached[k] = (self.stack[k] ^ self.below[frame + k]) | unused
        for k in range(self.width):
            members = self.stack[k] ^ self.below[frame + k]
            self.stack[k] = self.below[frame + k]
            while members:
                slot = self.slot[64 * k + lowest_bit(members)]
                members &= members - 1
                for j in range(self.width):
                    self.sets[slot + j] = self.reached[j]

    def prune(self, i: int) -> None:
        """Cannot fail: the match stays."""
        store = self.store
        x = self.xs[i]
        slot = self.slot[self.match[i]]
        aligned = self.width == 1 and not store.listed[x] and not store.listed[self.universe]
        for k in range(self.width):
            lost = self.rows[i * self.width + k] & ~self.sets[slot + k]
            if lost and aligned:
                store.discard(x, 0, lost >> (store.origin[x] - store.origin[self.universe]))
                break
            while lost:
                store.remove(x, store.value_at(self.universe, 64 * k + lowest_bit(lost)))
                lost &= lost - 1

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        """A cut of the flow (Downing, Feydy and Stuckey, 2012), found anew for that moment.

        Either some variables fill the values in `reached`, or all others are wanted outside them.
        """
        if self.repair_then():
            is_full = self.reach_from(self.store.position(self.universe, value))
        else:
            is_full = self.stranded >= 0
            for k in range(0 if is_full else self.width):
                self.reached[k] ^= 0xFFFFFFFFFFFFFFFF
        for i in range(self.count):
            if i == self.stranded or (self.match[i] >= 0 and self.is_reached(self.match[i])):
                self.need_inside(self.xs[i], is_full)
        for j in range(len(self.counted)):
            v = self.counted[j]
            if is_full and self.is_reached(v):
                self.past.need_high(self.xs[self.count + j], self.most[v])
            elif not is_full and not self.is_reached(v):
                self.past.need_low(self.xs[self.count + j], self.least[v])

    def is_reached(self, v: int) -> bool:
        return self.reached[v >> 6] & bit(v) != 0

    def reach_from(self, v: int) -> bool:
        """The values to which a variable on v could push others. True if none has room."""
        for k in range(self.width):
            self.reached[k] = 0
        self.reached[v >> 6] = bit(v)
        room = 0
        progress = True
        while progress:
            progress = False
            for k in range(self.width):
                room |= self.reached[k] & self.has_room[k]
            for i in range(self.count):
                own = self.match[i]
                if room and self.has_spare[own >> 6] & bit(own) and not self.is_reached(own):
                    self.reached[own >> 6] |= bit(own)
                    progress = True
                for k in range(self.width if self.is_reached(own) else 0):
                    if self.rows[i * self.width + k] & ~self.reached[k]:
                        self.reached[k] |= self.rows[i * self.width + k]
                        progress = True
        return room == 0

    def need_inside(self, x: int, is_full: bool) -> None:
        past = self.past
        past.clear_unwanted(x)
        for k in range(past.word_count[x]):
            word = past.root_word(x, k)
            while word:
                v = past.position(self.universe, past.value_at(x, 64 * k + lowest_bit(word)))
                if not self.is_reached(v) and (is_full or self.least[v] > 0):
                    past.unwanted[k] |= bit(lowest_bit(word))
                word &= word - 1
        past.need_none_unwanted(x)


class Occurrences(Propagator):
    """`counter` is the number of variables that take `value`."""

    def __init__(self, store: Store, xs: Sequence[int], value: int, counter: int) -> None:
        super().__init__(store, [*xs, counter], ON_DOMAIN, LINEAR)
        self.value = value
        self.counter = counter
        self.state = store.allocate(_STATE_SIZE)

    def propagate(self) -> bool:
        store = self.store
        count = len(self.xs) - 1
        decided = store.cells[self.state + _DECIDED]
        taken = store.cells[self.state + _TAKEN]
        for i in range(decided, count):
            x = self.xs[i]
            possible = store.contains(x, self.value)
            if not possible or store.size[x] == 1:
                taken += possible
                self.xs[i] = self.xs[decided]
                self.xs[decided] = x
                decided += 1
        if decided != store.cells[self.state + _DECIDED]:
            store.write(self.state + _DECIDED, decided)
            store.cells[self.state + _TAKEN] = taken
        most = taken + count - decided
        if not (store.at_least(self.counter, taken) and store.at_most(self.counter, most)):
            return False
        if decided == count:
            return self.entailed()
        # Neither step can fail, as each undecided variable has the value and another.
        if store.high[self.counter] == taken:
            for i in range(decided, count):
                store.remove(self.xs[i], self.value)
        elif store.low[self.counter] == most:
            for i in range(decided, count):
                store.fix(self.xs[i], self.value)
        return True

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        past = self.past
        counts_takers = relation == (AT_LEAST if x == self.counter else DIFFERENT)
        if x != self.counter and counts_takers:
            past.need_high(self.counter, past.high_then(self.counter))
        elif x != self.counter:
            past.need_low(self.counter, past.low_then(self.counter))
        for i in range(len(self.xs) - 1):
            y = self.xs[i]
            if not past.has_then(y, self.value):
                if not counts_takers:
                    past.need_absent(y, self.value)
            elif counts_takers and past.is_fixed_then(y):
                past.need_value(y, self.value)
