"""The base of a sequence's propagators, and the one that ties it to its variables."""

from collections.abc import Iterable, Sequence

from cparena.backends.native.kernel.buffers import integers
from cparena.backends.native.kernel.events import LINEAR, ON_BOUNDS, ON_FIX
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.propagators.sequence.domain import (
    ON_EXCLUDE,
    ON_INSERT,
    ON_LOST_INSERT,
    ON_REQUIRE,
    SequenceDomain,
)


class SequenceFilter(Propagator):
    """Wakes on the `events` of the sequence, and on the bounds of `xs`."""

    def __init__(
        self, domain: SequenceDomain, events: Iterable[int], xs: Iterable[int], priority: int
    ) -> None:
        self.domain = domain
        super().__init__(self.domain.store, xs, ON_BOUNDS, priority)
        self.events = list(events)

    def attach(self, number: int) -> None:
        Propagator.attach(self, number)
        for event in self.events:
            self.domain.watch(event, self.ticket)


class Link(SequenceFilter):
    """Follows the flags, keeps invariant (5), and fixes the successors of a bound sequence."""

    def __init__(
        self, domain: SequenceDomain, flags: Sequence[int], successors: Sequence[int]
    ) -> None:
        super().__init__(domain, [ON_INSERT, ON_REQUIRE, ON_EXCLUDE, ON_LOST_INSERT], flags, LINEAR)
        self.event = ON_FIX
        self.successors = integers(successors)
        self.witnesses = integers([len(flags)] * len(flags))
        self.writes_successors = True  # neighbourhood search needs them only for its best

    def propagate(self) -> bool:
        domain = self.domain
        domain.follow_flags()
        for k in range(domain.open_count() - 1, -1, -1):
            if not self.has_place(domain.open[k]):
                if not domain.exclude(domain.open[k]):
                    return False
                self.again = not domain.is_regular()
        if domain.is_bound() and self.writes_successors:
            for e in range(domain.ends + 1):
                if not self.store.fix(self.successors[e], domain.next_member(e)):
                    return False
        return True

    def has_place(self, e: int) -> bool:
        domain = self.domain
        if domain.is_member(self.witnesses[e]) and domain.has_pair(e, self.witnesses[e]):
            return True
        p = domain.ends
        while not domain.may_follow(e, p):
            p = domain.next_member(p)
            if p == domain.ends:
                return False
        self.witnesses[e] = p
        return True
