"""Domain consistency on a layered graph (Pesant, 2004), with one propagator a layer."""

from array import array
from collections.abc import Iterable, Sequence

import cython

from cparena.backends.native.kernel.buffers import empty_words, integers
from cparena.backends.native.kernel.events import ON_DOMAIN, QUICK
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit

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
        self.chain: list[Layer] = [] if self.before is None else self.before.chain
        if store.learns:
            self.chain.append(self)
        self.leading_on = empty_words(self.source_words if store.learns else 0)
        self.entered = empty_words(self.source_words if store.learns else 0)
        self.allowed = empty_words(self.store.word_count[self.xs[0]] if store.learns else 0)

    def attach(self, number: int) -> None:
        Propagator.attach(self, number)
        if self.before is not None:
            self.before.next_ticket = self.ticket
            self.before = None

    def propagate(self) -> bool:
        store = self.store
        x = self.xs[0]
        store.work += store.cells[self.live_count]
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

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        """Lost values that cut each path with x = value (Gange, Stuckey and Szymanek, 2011).

        A pass from the end finds the nodes that lead on. A pass from the start then goes along
        lost values too, as long as they lead nowhere, so that none in the reason is spare.
        """
        following = None
        for i in range(len(self.chain) - 1, -1, -1):
            layer = cython.cast(Layer, self.chain[i])
            self.store.work += 20 + 2 * len(layer.arcs)
            layer.allow(value, x != 0 and layer is self)
            layer.find_leading_on(following)
            following = layer
        first = cython.cast(Layer, self.chain[0])
        for k in range(first.source_words):
            first.entered[k] = 0xFFFFFFFFFFFFFFFF
        for i in range(len(self.chain)):
            layer = cython.cast(Layer, self.chain[i])
            following = cython.cast(Layer, self.chain[i + 1]) if i + 1 < len(self.chain) else None
            if not layer.cut_paths(following, x != 0 and layer is self):
                return

    def allow(self, value: int, is_assumed: bool) -> None:
        x = self.xs[0]
        self.past.load_values_then(x)
        for k in range(len(self.allowed)):
            self.allowed[k] = 0 if is_assumed else self.past.values_then[k]
        if is_assumed:
            position = self.store.position(x, value)
            self.allowed[position >> 6] = bit(position)

    def leads_on(self, node: int) -> bool:
        return self.leading_on[node >> 6] & bit(node) != 0

    def find_leading_on(self, following: "Layer | None") -> None:
        for k in range(self.source_words):
            self.leading_on[k] = 0
        for i in range(len(self.arcs)):
            arc = self.arcs[i]
            position = arc >> _POSITION_SHIFT
            if self.allowed[position >> 6] & bit(position) and (
                following is None or following.leads_on((arc >> _TARGET_SHIFT) & _NODE_MASK)
            ):
                self.leading_on[(arc & _NODE_MASK) >> 6] |= bit(arc)

    def cut_paths(self, following: "Layer | None", is_assumed: bool) -> bool:
        """Needs the values by which an entered node would lead on. False once none is entered."""
        past = self.past
        x = self.xs[0]
        past.clear_unwanted(x)
        is_cut = False
        for i in range(0 if is_assumed else len(self.arcs)):
            arc = self.arcs[i]
            if self.entered[(arc & _NODE_MASK) >> 6] & bit(arc) and (
                following is None or following.leads_on((arc >> _TARGET_SHIFT) & _NODE_MASK)
            ):
                position = arc >> _POSITION_SHIFT
                past.unwanted[position >> 6] |= bit(position)
                is_cut = True
        for k in range(0 if is_assumed else len(self.allowed)):
            self.allowed[k] = past.root_word(x, k) & ~past.unwanted[k]
        if is_cut:
            past.need_none_unwanted(x)
        if following is None:
            return False
        goes_on = False
        for k in range(following.source_words):
            following.entered[k] = 0
        for i in range(len(self.arcs)):
            arc = self.arcs[i]
            position = arc >> _POSITION_SHIFT
            is_entered = self.entered[(arc & _NODE_MASK) >> 6] & bit(arc) != 0
            if is_entered and self.allowed[position >> 6] & bit(position):
                target = (arc >> _TARGET_SHIFT) & _NODE_MASK
                following.entered[target >> 6] |= bit(target)
                goes_on = True
        return goes_on
