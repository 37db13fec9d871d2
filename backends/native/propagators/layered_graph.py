"""Domain consistency on a layered graph (Pesant, 2004), with one propagator a layer."""

from array import array
from collections.abc import Iterable, Sequence

import cython

from backends.native.buffers import empty_words, integers
from backends.native.events import ON_DOMAIN, QUICK
from backends.native.propagator import Propagator
from backends.native.store import Store

if not cython.compiled:
    from backends.native.bits import bit

    # The words of `scratch`, where each set is one word.
    _SOURCES, _TARGETS, _VALUES, _NARROW = range(4)
    # An arc packs its source, its target and its value's position into one cell.
    _NODE_MASK, _TARGET_SHIFT, _POSITION_SHIFT = 0xFFFFF, 20, 40


MAX_NODES = 2**20  # of one layer, so that a node fits its field


def new_nodes(store: Store, count: int) -> int:
    """A backtrackable set of `count` live nodes."""
    first = store.allocate((count + 63) >> 6)
    for node in range(count):
        store.words[first + (node >> 6)] |= bit(node)
    return first


def pack_arcs(store: Store, x: int, arcs: Iterable[tuple[int, int, int]]) -> "array[int]":
    return integers(
        [
            source | target << _TARGET_SHIFT | store.position(x, v) << _POSITION_SHIFT
            for source, v, target in arcs
        ]
    )


class Layer(Propagator):
    """The arcs that read one variable. When nodes die, it wakes the layer that shares them.

    The layers form a chain, so their common fixpoint is domain consistent, and a change costs
    only the layers that it reaches.
    """

    def __init__(
        self,
        store: Store,
        x: int,
        arcs: Sequence[int],
        nodes: tuple[int, int],
        before: "Layer | None",
    ) -> None:
        super().__init__(store, [x], ON_DOMAIN, QUICK)
        self.arcs = integers(arcs)
        self.before = before
        self.live_count = store.allocate(1)
        self.store.cells[self.live_count] = len(arcs)
        source_count, target_count = nodes
        self.source_words = (source_count + 63) >> 6
        self.target_words = (target_count + 63) >> 6
        self.sources = (
            new_nodes(store, source_count) if self.before is None else self.before.targets
        )
        self.targets: int = new_nodes(store, target_count)
        self.scratch = empty_words(
            self.source_words + self.target_words + self.store.word_count[self.xs[0]]
        )
        self.previous_ticket = 0 if self.before is None else self.before.ticket
        self.next_ticket = 0

    def attach(self, number: int) -> None:
        Propagator.attach(self, number)
        if self.before is not None:
            self.before.next_ticket = self.ticket
            self.before = None

    def propagate(self) -> bool:
        store = self.store
        x = self.xs[0]
        count = self.sweep_narrow() if len(self.scratch) == _NARROW else self.sweep()
        if not count:
            return False
        if count != store.cells[self.live_count]:
            store.write(self.live_count, count)
        self.keep_nodes(self.sources, 0, self.source_words, self.previous_ticket)
        self.keep_nodes(self.targets, self.source_words, self.target_words, self.next_ticket)
        for k in range(store.word_count[x]):
            lost = store.bits[x + k] & ~self.scratch[self.source_words + self.target_words + k]
            if lost:
                store.discard(x, k, lost)
        return True

    def sweep(self) -> int:
        """Move dead arcs behind the live ones, and mark in `scratch` what the live ones touch."""
        store = self.store
        x = self.xs[0]
        for k in range(len(self.scratch)):
            self.scratch[k] = 0
        count = store.cells[self.live_count]
        for i in range(count - 1, -1, -1):
            arc = self.arcs[i]
            source = arc & _NODE_MASK
            target = (arc >> _TARGET_SHIFT) & _NODE_MASK
            position = arc >> _POSITION_SHIFT
            if (
                store.bits[x + (position >> 6)] & bit(position)
                and store.words[self.sources + (source >> 6)] & bit(source)
                and store.words[self.targets + (target >> 6)] & bit(target)
            ):
                self.scratch[source >> 6] |= bit(source)
                self.scratch[self.source_words + (target >> 6)] |= bit(target)
                self.scratch[self.source_words + self.target_words + (position >> 6)] |= bit(
                    position
                )
            else:
                count -= 1
                self.arcs[i] = self.arcs[count]
                self.arcs[count] = arc
        return count

    def sweep_narrow(self) -> int:
        """`sweep` where each set is one word, with no branch to mispredict."""
        store = self.store
        values = store.bits[self.xs[0]]
        sources = store.words[self.sources]
        targets = store.words[self.targets]
        used_values = used_sources = used_targets = 0
        count = 0
        for i in range(store.cells[self.live_count]):
            arc = self.arcs[i]
            source = arc & 63
            target = (arc >> _TARGET_SHIFT) & 63
            position = (arc >> _POSITION_SHIFT) & 63
            alive = (sources >> source) & (targets >> target) & (values >> position) & 1
            used_sources |= alive << source
            used_targets |= alive << target
            used_values |= alive << position
            self.arcs[i] = self.arcs[count]
            self.arcs[count] = arc
            count += alive
        self.scratch[_SOURCES] = used_sources
        self.scratch[_TARGETS] = used_targets
        self.scratch[_VALUES] = used_values
        return count

    def keep_nodes(self, nodes: int, offset: int, word_count: int, neighbour: int) -> None:
        for k in range(word_count):
            if self.store.words[nodes + k] != self.scratch[offset + k]:
                self.store.write_word(nodes + k, self.scratch[offset + k])
                if neighbour:
                    self.store.schedule(neighbour)
