"""Rows on two variables with unit weights, each under a literal, gathered by variable."""

import cython

from cparena.backends.native.kernel.events import IMMEDIATE, ON_BOUNDS
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE
    from cparena.backends.native.kernel.facts import BY_SUM, LEVEL

    # An arc: if the literal is true, the target is at least the source plus the offset.
    # It also knows the lists of the two, and its row's tag, negated for an equation's other side.
    _SOURCE, _TARGET, _OFFSET, _LITERAL, _SOURCE_LIST, _TARGET_LIST, _TAG, _ARC_SIZE = range(8)
    # A list of arcs, the least of its node when they were followed, and the arc that raised it.
    _START, _END, _LIMIT, _SEEN, _RAISED_BY, _LIST_SIZE = range(6)
    # The lists: from x, from -x, and of the arcs that x switches on as a 0/1 variable.
    _RISING, _FALLING, _SWITCHED, _LIST_COUNT = range(4)

_LONGEST_CYCLE = 50  # arcs


class Differences(Propagator):
    """Only under learning. The node 2x is the variable x, and 2x + 1 its negative."""

    def __init__(self, store: Store, x: int) -> None:
        super().__init__(store, [x], ON_BOUNDS, IMMEDIATE)
        self.lists = self.store.allocate(_LIST_COUNT * _LIST_SIZE)
        self.has_cheap_reasons = True

    def add_row(
        self,
        sign: int,
        other: "Differences",
        other_sign: int,
        bound: int,
        switch: "Differences | None",
        literal: int,
        tag: int,
    ) -> None:
        """Under the literal, the two variables with their signs add up to at most the bound."""
        source = 2 * self.xs[0] + (sign < 0)
        target = 2 * other.xs[0] + (other_sign > 0)
        self.add(self, source, other, target, -bound, literal, tag)
        other.add(other, target ^ 1, self, source ^ 1, -bound, literal, tag)
        if switch is not None:
            switch.add(self, source, other, target, -bound, literal, tag)
            switch.add(other, target ^ 1, self, source ^ 1, -bound, literal, tag)

    def add(
        self,
        tail: "Differences",
        source: int,
        head: "Differences",
        target: int,
        offset: int,
        literal: int,
        tag: int,
    ) -> None:
        store = self.store
        own = self.lists + _LIST_SIZE * (source & 1 if tail is self else _SWITCHED)
        length = store.cells[own + _END] - store.cells[own + _START]
        if store.cells[own + _END] == store.cells[own + _LIMIT]:
            room = (
                max(2 * length, 2 * _ARC_SIZE) if tail is self else max(2 * length, 4 * _ARC_SIZE)
            )
            moved = store.allocate(room)
            for k in range(length):
                store.cells[moved + k] = store.cells[store.cells[own + _START] + k]
            store.cells[own + _START] = moved
            store.cells[own + _LIMIT] = moved + room
        arc = store.cells[own + _START] + length
        store.cells[arc + _SOURCE] = source
        store.cells[arc + _TARGET] = target
        store.cells[arc + _OFFSET] = offset
        store.cells[arc + _LITERAL] = literal
        store.cells[arc + _SOURCE_LIST] = tail.lists + _LIST_SIZE * (source & 1)
        store.cells[arc + _TARGET_LIST] = head.lists + _LIST_SIZE * (target & 1)
        store.cells[arc + _TAG] = tag
        store.cells[own + _END] = arc + _ARC_SIZE
        store.cells[own + _SEEN] = -INFINITE

    def least(self, node: int) -> int:
        return -self.store.high[node >> 1] if node & 1 else self.store.low[node >> 1]

    def propagate(self) -> bool:
        past = self.past
        for side in range(_SWITCHED):
            own = self.lists + _LIST_SIZE * side
            least = self.least(2 * self.xs[0] + side)
            if past.cells[own + _END] and least != past.cells[own + _SEEN]:
                past.write(own + _SEEN, least)
                arc = past.cells[own + _START]
                while arc < past.cells[own + _END]:
                    if past.truth[past.cells[arc + _LITERAL]] >= 0 and not self.follow(arc, least):
                        return False
                    arc += _ARC_SIZE
        own = self.lists + _LIST_SIZE * _SWITCHED
        arc = past.cells[own + _START]
        while arc < past.cells[own + _END]:
            is_on = past.truth[past.cells[arc + _LITERAL]] > 0
            if is_on and not self.follow(arc, self.least(past.cells[arc + _SOURCE])):
                return False
            arc += _ARC_SIZE
        return True

    def follow(self, arc: int, least: int) -> bool:
        past = self.past
        target = past.cells[arc + _TARGET]
        least += past.cells[arc + _OFFSET]
        if least <= self.least(target):
            return True
        past.hint = arc
        if not past.truth[past.cells[arc + _LITERAL]]:
            fits = least <= -self.least(target ^ 1)
            return fits or past.make_true(past.cells[arc + _LITERAL] ^ 1)
        last_event = past.notes[(target >> 1) + (target & 1)]
        is_again = past.forgets or past.events[last_event + LEVEL] == past.depth
        if is_again and self.closes_cycle(arc):
            return False
        past.cells[past.cells[arc + _TARGET_LIST] + _RAISED_BY] = arc
        return (
            past.at_most(target >> 1, -least) if target & 1 else past.at_least(target >> 1, least)
        )

    def arc_before(self, arc: int) -> int:
        """The one that last raised its source, if that is still switched on. Else 0."""
        past = self.past
        before = past.cells[past.cells[arc + _SOURCE_LIST] + _RAISED_BY]
        return before if before and past.truth[past.cells[before + _LITERAL]] > 0 else 0

    def closes_cycle(self, last: int) -> bool:
        """Arcs whose offsets add up to more than 0 would raise each other without end."""
        past = self.past
        target = past.cells[last + _TARGET]
        arc = last
        total = 0
        length = 1
        while past.cells[arc + _SOURCE] != target:
            total += past.cells[arc + _OFFSET]
            arc = self.arc_before(arc)
            length += 1
            if not arc or length > _LONGEST_CYCLE:
                return False
        if total + past.cells[arc + _OFFSET] <= 0:
            return False
        self.open_reason()
        if past.witness is not None:
            past.witness.open_sum()
        self.need_arc(last)
        while past.cells[last + _SOURCE] != target:
            last = self.arc_before(last)
            self.need_arc(last)
        return True

    def need_arc(self, arc: int) -> None:
        past = self.past
        past.need_literal(past.cells[arc + _LITERAL])
        if past.witness is not None:
            past.witness.add_row(
                abs(past.cells[arc + _TAG]), 1 if past.cells[arc + _TAG] > 0 else -1
            )

    def source(self, hint: int) -> int:
        return BY_SUM if hint < 0 else abs(self.past.cells[hint + _TAG])

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        past = self.past
        arc = hint
        target = past.cells[arc + _TARGET]
        if x == target >> 1:
            past.need_literal(past.cells[arc + _LITERAL])
            least = -value if target & 1 else value
        else:
            most = -past.low_then(target >> 1) if target & 1 else past.high_then(target >> 1)
            self.need_least(target ^ 1, -most)
            least = most + 1
        self.need_least(past.cells[arc + _SOURCE], least - past.cells[arc + _OFFSET])

    def need_least(self, node: int, least: int) -> None:
        if node & 1:
            self.past.need_high(node >> 1, -least)
        else:
            self.past.need_low(node >> 1, least)
