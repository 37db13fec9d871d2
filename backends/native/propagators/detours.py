"""The propagator of `Detours`, which does without a variable for each pair."""

import itertools
from collections.abc import Sequence

from cparena.backends.native.kernel.buffers import integers
from cparena.backends.native.kernel.events import LINEAR, ON_FIX
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store


class OpenDetours(Propagator):
    """Each demand remembers a pair that can still hold. With none, its condition needs `direct`."""

    def __init__(
        self, store: Store, xs: list[int], truths: list[int], demands: Sequence[Sequence[int]]
    ) -> None:
        super().__init__(store, dict.fromkeys(xs), ON_FIX, LINEAR)
        self.flags = integers(xs)
        self.truths = integers(truths)
        self.places = integers(itertools.chain.from_iterable(demands))
        self.starts = integers(itertools.accumulate(map(len, demands), initial=0))
        self.supports = integers([self.starts[k] + 2 for k in range(len(demands))])

    def has(self, place: int, truth: int) -> bool:
        """Whether the literal at this place of a demand is surely true, or surely false."""
        literal = self.places[place]
        x = self.flags[literal]
        return self.store.size[x] == 1 and (self.store.low[x] == self.truths[literal]) == truth

    def is_supported(self, demand: int) -> bool:
        end = self.starts[demand + 1]
        place = self.supports[demand]
        if place < end and not (self.has(place, 0) or self.has(place + 1, 0)):
            return True
        self.store.work += end - self.starts[demand]
        for place in range(self.starts[demand] + 2, end, 2):
            if not (self.has(place, 0) or self.has(place + 1, 0)):
                self.supports[demand] = place
                return True
        return False

    def propagate(self) -> bool:
        store = self.store
        self.spend(len(self.supports))
        for demand in range(len(self.supports)):
            first = self.starts[demand]
            is_due = self.has(first, 1)
            is_barred = self.has(first + 1, 0)
            if not (is_due or is_barred) or self.has(first, 0) or self.has(first + 1, 1):
                continue
            if self.is_supported(demand):
                continue
            store.hint = demand
            if is_due and is_barred:
                return False
            literal = self.places[first + is_due]
            store.fix(self.flags[literal], self.truths[literal] ^ is_barred)
            self.again = True
        return True

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        first = self.starts[hint]
        self.needs(first, 1)
        self.needs(first + 1, 0)
        for place in range(first + 2, self.starts[hint + 1], 2):
            if not self.needs(place, 0):
                self.needs(place + 1, 0)

    def needs(self, place: int, truth: int) -> bool:
        """The literal's value, if it had this one then."""
        literal = self.places[place]
        x = self.flags[literal]
        wanted = self.truths[literal] if truth else 1 - self.truths[literal]
        if not self.past.is_fixed_then(x) or self.store.low[x] != wanted:
            return False
        self.past.need_value(x, wanted)
        return True
