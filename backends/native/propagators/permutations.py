"""Cycles of successors, and inverse permutations. All-different is posted beside them."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import zeros
from cparena.backends.native.kernel.events import LINEAR, ON_DOMAIN, ON_FIX
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit, lowest_bit


class Cycle(Propagator):
    """One cycle (Caseau and Laburthe, 1997). With `may_skip`, a node may follow itself instead."""

    def __init__(self, store: Store, successors: Sequence[int], may_skip: bool) -> None:
        super().__init__(store, successors, ON_DOMAIN, LINEAR)
        self.may_skip = may_skip
        self.entered = zeros(len(successors))
        self.reached = zeros(len(successors))
        self.stack = zeros(len(successors))

    def is_needed(self, node: int) -> bool:
        return not self.store.contains(self.xs[node], node)

    def propagate(self) -> bool:
        store = self.store
        count = len(self.xs)
        needed = 0
        root = -1
        for node in range(count):
            x = self.xs[node]
            if not (store.at_least(x, 0) and store.at_most(x, count - 1)):
                return False
            if not self.may_skip and not store.remove(x, node):
                return False
            self.entered[node] = 0
        for node in range(count):
            if self.is_needed(node):
                needed += 1
                root = node
            if store.size[self.xs[node]] == 1:
                after = store.low[self.xs[node]]
                if self.entered[after]:
                    if store.learns:
                        self.open_reason()
                        self.past.need_value(self.xs[node], after)
                        self.past.need_value(self.xs[self.entered[after] - 1], after)
                    return False
                self.entered[after] = node + 1
        if root < 0:
            return True
        return self.skip_unreached(root) and self.keep_chains_open(needed)

    def skip_unreached(self, root: int) -> bool:
        """A node that no path from the root reaches is out of the cycle. That ends subtours too."""
        store = self.store
        for node in range(len(self.xs)):
            self.reached[node] = node == root
        self.stack[0] = root
        height = 1
        unreached = len(self.xs) - 1
        while height and unreached:
            height -= 1
            x = self.xs[self.stack[height]]
            self.spend(store.size[x])
            for k in range(store.word_count[x]):
                word = store.bits[x + k]
                while word:
                    node = store.value_at(x, 64 * k + lowest_bit(word))
                    word &= word - 1
                    if not self.reached[node]:
                        self.reached[node] = 1
                        self.stack[height] = node
                        height += 1
                        unreached -= 1
        has_reason = not store.learns
        for node in range(len(self.xs) if unreached else 0):
            if not self.reached[node]:
                if not has_reason and (store.size[self.xs[node]] > 1 or self.is_needed(node)):
                    self.give_cut(root)
                    has_reason = True
                self.again = self.again or store.size[self.xs[node]] > 1
                if not store.fix(self.xs[node], node):
                    return False
        return True

    def keep_chains_open(self, needed: int) -> bool:
        """A chain of fixed successors must not close while a needed node lies outside it."""
        store = self.store
        for head in range(len(self.xs)):
            if self.again:  # `entered` is out of date
                return True
            if self.entered[head] or store.size[self.xs[head]] > 1:
                continue
            tail = head
            inside = 0
            while store.size[self.xs[tail]] == 1:
                inside += 1
                tail = store.low[self.xs[tail]]
            if inside + self.is_needed(tail) < needed and store.contains(self.xs[tail], head):
                if store.learns:
                    self.give_chain(head, tail)
                if not store.remove(self.xs[tail], head):
                    return False
                self.again = store.size[self.xs[tail]] == 1
        return True

    def give_cut(self, root: int) -> None:
        """The root is needed, and no arc leaves what it reaches (Francis and Stuckey, 2014)."""
        past = self.past
        self.open_reason()
        past.need_absent(self.xs[root], root)
        for node in range(len(self.xs)):
            if self.reached[node]:
                x = self.xs[node]
                past.clear_unwanted(x)
                for k in range(past.word_count[x]):
                    word = past.root_word(x, k)
                    while word:
                        if not self.reached[past.value_at(x, 64 * k + lowest_bit(word))]:
                            past.unwanted[k] |= bit(lowest_bit(word))
                        word &= word - 1
                past.need_none_unwanted(x)

    def give_chain(self, head: int, tail: int) -> None:
        """The chain, and one node outside it that cannot be skipped, if possible at the root."""
        self.open_reason()
        for node in range(len(self.xs)):
            self.reached[node] = node == tail
        while head != tail:
            self.reached[head] = 1
            self.past.need_value(self.xs[head], self.store.low[self.xs[head]])
            head = self.store.low[self.xs[head]]
        outside = 0
        for node in range(len(self.xs)):
            if not self.reached[node] and self.is_needed(node):
                outside = node
                if not self.past.root_has(self.xs[node], node):
                    return
        self.past.need_absent(self.xs[outside], outside)


class InverseChannel(Propagator):
    """f[i] can be j only while g[j] can be i, and the other way round."""

    def __init__(self, store: Store, f: Sequence[int], g: Sequence[int]) -> None:
        super().__init__(store, [*f, *g], ON_DOMAIN, LINEAR)
        self.count = len(f)

    def propagate(self) -> bool:
        return self.follow(0, self.count) and self.follow(self.count, 0)

    def follow(self, own: int, other: int) -> bool:
        store = self.store
        for i in range(self.count):
            x = self.xs[own + i]
            if not (store.at_least(x, 0) and store.at_most(x, self.count - 1)):
                return False
            self.spend(store.size[x])
            for k in range(store.word_count[x]):
                word = store.bits[x + k]
                while word:
                    j = store.value_at(x, 64 * k + lowest_bit(word))
                    word &= word - 1
                    store.hint = own + i
                    if not store.contains(self.xs[other + j], i) and not store.remove(x, j):
                        return False
        return True

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        """The hint is the place of x."""
        if hint < self.count:
            self.past.need_absent(self.xs[self.count + value], hint)
        else:
            self.past.need_absent(self.xs[value], hint - self.count)


class ToDepot(Propagator):
    """The successors of the stops 1, 2, ... lead to the depot 0, and close no cycle before it."""

    def __init__(self, store: Store, successors: Sequence[int]) -> None:
        super().__init__(store, successors, ON_FIX, LINEAR)
        self.ends = zeros(len(successors) + 1)  # of the chain of fixed successors from each stop

    def after(self, stop: int) -> int:
        """-1 if it is open."""
        return self.store.low[self.xs[stop - 1]] if self.store.size[self.xs[stop - 1]] == 1 else -1

    def propagate(self) -> bool:
        count = len(self.xs)
        for stop in range(1, count + 1):
            self.ends[stop] = -1
        for stop in range(1, count + 1):
            node = stop
            while self.ends[node] == -1 and self.after(node) >= 0:
                self.ends[node] = -2  # on the way
                node = self.after(node)
            if self.ends[node] == -2:
                self.give_chain(self.after(node), node)
                self.past.need_value(self.xs[node - 1], self.after(node))
                return False
            end = self.ends[node] = node if self.ends[node] == -1 else self.ends[node]
            node = stop
            while self.ends[node] == -2:
                self.ends[node] = end
                node = self.after(node)
        for stop in range(1, count + 1):
            end = self.ends[stop]
            if end and self.store.contains(self.xs[end - 1], stop):
                self.give_chain(stop, end)
                if not self.store.remove(self.xs[end - 1], stop):
                    return False
                self.again = self.again or self.after(end) >= 0
        return True

    def give_chain(self, head: int, tail: int) -> None:
        self.open_reason()
        while head != tail:
            self.past.need_value(self.xs[head - 1], self.after(head))
            head = self.after(head)
