"""The total distance of a sequence."""

from array import array

import cython

from cparena.backends.native.kernel.events import SLOW
from cparena.backends.native.propagators.sequence.domain import (
    ON_EXCLUDE,
    ON_INSERT,
    SequenceDomain,
)
from cparena.backends.native.propagators.sequence.filter import SequenceFilter

if not cython.compiled:
    # What the last run saw: how many elements were decided, and the longest insertion.
    _PROGRESS, _LONGEST, _SEEN_SIZE = range(3)


class Length(SequenceFilter):
    """Bounds the length by shortest ways between the members, and removes too long detours."""

    def __init__(
        self, domain: SequenceDomain, length: int, direct: "array[int]", shortest: "array[int]"
    ) -> None:
        super().__init__(domain, [ON_INSERT, ON_EXCLUDE], [length], SLOW)
        self.length = length
        self.direct = direct
        self.shortest = shortest
        self.seen = self.store.allocate(_SEEN_SIZE)

    def propagate(self) -> bool:
        domain = self.domain
        store = self.store
        domain.follow_flags()
        progress = 1 + domain.ends - domain.open_count()
        if (
            store.cells[self.seen + _PROGRESS] == progress
            and store.cells[self.seen + _LONGEST] <= store.high[self.length]
        ):
            return True
        ways = self.direct if domain.trusts_triangle or domain.is_bound() else self.shortest
        width = domain.ends + 1
        gaps = domain.list_members()
        self.spend(gaps * domain.open_count())
        total = 0
        for gap in range(gaps):
            total += ways[domain.order[gap] * width + domain.order[gap + 1]]
        if domain.is_bound():
            return store.fix(self.length, total) and self.entailed()
        longest = total
        for k in range(domain.open_count()):
            e = domain.open[k]
            for gap in range(gaps):
                p = domain.order[gap]
                if domain.has_pair(e, p):
                    q = domain.order[gap + 1]
                    with_e = total + ways[p * width + e] + ways[e * width + q] - ways[p * width + q]
                    if with_e > store.high[self.length]:
                        domain.rule_out(e, p)
                    else:
                        longest = max(longest, with_e)
        store.write(self.seen + _PROGRESS, progress)
        store.write(self.seen + _LONGEST, longest)
        return store.at_least(self.length, total)
