"""A long sum that the store keeps up to date, so that a run looks only at the widest terms."""

from collections.abc import Mapping

import cython

from cparena.backends.native.kernel.buffers import integers
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.propagators.linear import LinearRange

if not cython.compiled:
    from cparena.backends.native.kernel.facts import ROOM_DOWN, ROOM_UP, WIDEST

    # In `state`: the first term that may be open.
    _FIRST = 0


class RunningSum(LinearRange):
    """least <= sum <= most. Only under learning, and posted at the root."""

    def __init__(self, store: Store, terms: Mapping[int, int], least: int, most: int) -> None:
        widths = {x: abs(w) * (store.extent(x)[1] - store.extent(x)[0]) for x, w in terms.items()}
        by_width = sorted(widths, key=widths.__getitem__, reverse=True)
        super().__init__(store, {x: terms[x] for x in by_width}, {}, least, most)
        self.widths = integers([widths[x] for x in by_width])
        self.rooms = 0

    def attach(self, number: int) -> None:
        past = self.past
        self.number = number
        self.ticket = past.new_ticket(number, self.priority)
        self.rooms = rooms = past.new_sum(self.ticket)
        past.cells[rooms + ROOM_UP] = self.most
        past.cells[rooms + ROOM_DOWN] = -self.least
        past.cells[rooms + WIDEST] = self.widths[0]
        for i in range(self.term_count):
            x = self.xs[i]
            weight = self.weights[i]
            past.cells[rooms + ROOM_UP] -= min(weight * past.low[x], weight * past.high[x])
            past.cells[rooms + ROOM_DOWN] += max(weight * past.low[x], weight * past.high[x])
            past.add_to_sum(x, weight, rooms)
            past.weight[x] += 1

    def propagate(self) -> bool:
        past = self.past
        room_up = past.cells[self.rooms + ROOM_UP]
        room_down = past.cells[self.rooms + ROOM_DOWN]
        if room_up < 0 or room_down < 0:
            past.hint = room_up >= 0
            return False
        first = past.cells[self.state + _FIRST]
        while first < self.term_count and past.size[self.xs[first]] == 1:
            first += 1
        end = first
        while end < self.term_count and self.widths[end] > min(room_up, room_down):
            end += 1
        past.work += 2 * (end - first)
        if not self.prune(first, end, room_up, room_down):
            return False
        if first != past.cells[self.state + _FIRST]:
            past.write(self.state + _FIRST, first)
        widest = self.widths[end] if end < self.term_count else 0
        for i in range(first, end):
            x = self.xs[i]
            widest = max(widest, abs(self.weights[i]) * (past.high[x] - past.low[x]))
        past.write(self.rooms + WIDEST, widest)
        self.again = (
            min(past.cells[self.rooms + ROOM_UP], past.cells[self.rooms + ROOM_DOWN]) < widest
        )
        return True
