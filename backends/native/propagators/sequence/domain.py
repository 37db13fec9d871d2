"""The domain ⟨S, I, P, R, E⟩ of Thomas, Kameugne and Schaus (2020), on reversible sparse sets."""

from array import array
from collections.abc import Sequence

from cparena.backends.native.kernel.buffers import integers, zeros
from cparena.backends.native.kernel.events import ON_DOMAIN, ON_FIX, WATCHER_CELLS
from cparena.backends.native.kernel.store import Store

ON_INSERT, ON_REQUIRE, ON_EXCLUDE, ON_LOST_INSERT = range(4)
_ON_INSERT, _ON_REQUIRE, _ON_EXCLUDE, _ON_LOST_INSERT = range(4)
_ANY_WATCHER = ON_FIX
_WATCHER_CELLS = WATCHER_CELLS

# Cells from `state`: R is before the first mark in `elements`, and E from the second.
_REQUIRED, _NOT_EXCLUDED, _OPEN, _CHANGES, _IRREGULAR = range(5)


class SequenceDomain:
    """The sequences that insertions from I derive from S (Definition 1). `ends` is the paper's ⊥.

    An element is open while it is neither a member nor excluded. Only pairs of an open element and
    a predecessor that is not excluded count as being in I, so excluding takes constant time.

    Filters use `rule_out`, which also asserts that the element lies nowhere in that gap of S. While
    I has shrunk only so, it is regular: a missing pair bars the whole gap, as the search needs.
    """

    def __init__(self, store: Store, flags: Sequence[int]) -> None:
        size = len(flags)
        self.store = store
        self.ends = size
        self.flags = integers(flags)
        self.state = store.allocate(5)
        self.watchers = store.allocate(4 * _WATCHER_CELLS)
        self.links = store.allocate(size + 1)
        self.counts = store.allocate(size)
        self.elements = integers(range(size))
        self.element_places = integers(range(size))
        self.open = integers(range(size))
        self.open_places = integers(range(size + 1))
        rows = array("i", range(size + 1)) * size
        self.predecessors = rows
        self.places = rows[:]
        self.order = zeros(size + 2)
        self.ranks = zeros(size + 1)
        self.trusts_triangle = False
        self.store.cells[self.state + _NOT_EXCLUDED] = size
        self.store.cells[self.state + _OPEN] = size
        self.store.cells[self.links + size] = size
        for e in range(self.ends):
            self.store.cells[self.links + e] = e
            self.store.cells[self.counts + e] = size + 1
            self.drop(e, e)

    def watch(self, event: int, ticket: int) -> None:
        self.store.watch(self.watchers + _WATCHER_CELLS * event, ON_DOMAIN, ticket)

    def changed(self, event: int) -> None:
        self.store.write(self.state + _CHANGES, self.changes() + 1)
        self.store.wake(self.watchers + _WATCHER_CELLS * event, _ANY_WATCHER)

    def changes(self) -> int:
        """A count that rises along a branch with each change."""
        return self.store.cells[self.state + _CHANGES]

    def open_count(self) -> int:
        return self.store.cells[self.state + _OPEN]

    def required_count(self) -> int:
        return self.store.cells[self.state + _REQUIRED]

    def possible_count(self) -> int:
        return self.store.cells[self.state + _NOT_EXCLUDED] - self.required_count()

    def is_regular(self) -> bool:
        return not self.store.cells[self.state + _IRREGULAR]

    def is_bound(self) -> bool:
        return not self.open_count()

    def is_open(self, e: int) -> bool:
        return e < self.ends and self.open_places[e] < self.open_count()

    def is_member(self, e: int) -> bool:
        """True of `ends` too."""
        return e == self.ends or self.next_member(e) != e

    def is_required(self, e: int) -> bool:
        return self.element_places[e] < self.required_count()

    def is_excluded(self, e: int) -> bool:
        return (
            e < self.ends and self.element_places[e] >= self.store.cells[self.state + _NOT_EXCLUDED]
        )

    def is_possible(self, e: int) -> bool:
        return not self.is_required(e) and not self.is_excluded(e)

    def next_member(self, e: int) -> int:
        return self.store.cells[self.links + e]

    def has_pair(self, e: int, p: int) -> bool:
        """`can_insert`, for a caller who knows that e is open and p is not excluded."""
        return self.places[e * (self.ends + 1) + p] < self.store.cells[self.counts + e]

    def can_insert(self, e: int, p: int) -> bool:
        return self.is_open(e) and not self.is_excluded(p) and self.has_pair(e, p)

    def require(self, e: int) -> bool:
        if not self.is_possible(e):
            return self.is_required(e)
        self.move(e, self.required_count())
        self.store.write(self.state + _REQUIRED, self.required_count() + 1)
        self.changed(_ON_REQUIRE)
        return self.store.fix(self.flags[e], 1)

    def exclude(self, e: int) -> bool:
        if not self.is_possible(e):
            return self.is_excluded(e)
        last = self.store.cells[self.state + _NOT_EXCLUDED] - 1
        self.move(e, last)
        self.store.write(self.state + _NOT_EXCLUDED, last)
        self.close(e)
        self.changed(_ON_EXCLUDE)
        return self.store.fix(self.flags[e], 0)

    def insert(self, e: int, p: int) -> bool:
        if not (self.is_member(p) and self.can_insert(e, p) and self.require(e)):
            return False
        self.store.write(self.links + e, self.next_member(p))
        self.store.write(self.links + p, e)
        self.close(e)
        self.changed(_ON_INSERT)
        return True

    def remove_insert(self, e: int, p: int) -> bool:
        if self.can_insert(e, p):
            self.store.write(self.state + _IRREGULAR, 1)
            self.rule_out(e, p)
        return not self.is_open(e) or self.store.cells[self.counts + e] > 0 or self.exclude(e)

    def rule_out(self, e: int, p: int) -> None:
        if self.has_pair(e, p):
            self.drop(e, p)
            self.changed(_ON_LOST_INSERT)

    def drop(self, e: int, p: int) -> None:
        row = e * (self.ends + 1)
        last = self.store.cells[self.counts + e] - 1
        other = self.predecessors[row + last]
        self.predecessors[row + self.places[row + p]] = other
        self.places[row + other] = self.places[row + p]
        self.predecessors[row + last] = p
        self.places[row + p] = last
        self.store.write(self.counts + e, last)

    def move(self, e: int, place: int) -> None:
        other = self.elements[place]
        self.elements[self.element_places[e]] = other
        self.element_places[other] = self.element_places[e]
        self.elements[place] = e
        self.element_places[e] = place

    def close(self, e: int) -> None:
        last = self.open_count() - 1
        other = self.open[last]
        self.open[self.open_places[e]] = other
        self.open_places[other] = self.open_places[e]
        self.open[last] = e
        self.open_places[e] = last
        self.store.write(self.state + _OPEN, last)

    def follow_flags(self) -> None:
        """Require or exclude the elements whose 0/1 variable was fixed from outside."""
        for k in range(self.open_count() - 1, -1, -1):
            e = self.open[k]
            if self.store.low[self.flags[e]]:
                self.require(e)
            elif not self.store.high[self.flags[e]]:
                self.exclude(e)

    def list_members(self) -> int:
        """Fill `order` with ⊥, S, ⊥ and `ranks` with its inverse. Gives the number of gaps."""
        gaps = 0
        e = self.ends
        while not gaps or e != self.ends:
            self.order[gaps] = e
            self.ranks[e] = gaps
            e = self.next_member(e)
            gaps += 1
        self.order[gaps] = e
        return gaps

    def may_follow(self, e: int, p: int) -> bool:
        """Whether the open e can come to lie between the member p and the next."""
        return self.has_pair(e, p) or (not self.is_regular() and self.follows_through_others(e, p))

    def follows_through_others(self, e: int, p: int) -> bool:
        reached = [e]
        for later in reached:
            for k in range(self.open_count()):
                if self.has_pair(later, self.open[k]) and self.open[k] not in reached:
                    if self.has_pair(self.open[k], p):
                        return True
                    reached.append(self.open[k])
        return False

    def members(self) -> list[int]:
        return [self.order[k] for k in range(1, self.list_members())]

    def required(self) -> list[int]:
        return [self.elements[k] for k in range(self.required_count())]

    def possible(self) -> list[int]:
        return [self.elements[self.required_count() + k] for k in range(self.possible_count())]

    def excluded(self) -> list[int]:
        first = self.required_count() + self.possible_count()
        return [self.elements[k] for k in range(first, self.ends)]

    def listed_predecessors(self, e: int) -> list[int]:
        row = e * (self.ends + 1)
        return [self.predecessors[row + k] for k in range(self.store.cells[self.counts + e])]

    def current_inserts(self, e: int) -> list[int]:
        """The members that e can be inserted after, from the shorter of the two lists."""
        short = self.store.cells[self.counts + e] < self.required_count()
        candidates = self.listed_predecessors(e) if short else [self.ends, *self.members()]
        return [p for p in candidates if self.is_member(p) and self.can_insert(e, p)]

    def inserts(self) -> list[tuple[int, int]]:
        elements = [self.open[k] for k in range(self.open_count())]
        return [
            (e, p) for e in elements for p in self.listed_predecessors(e) if not self.is_excluded(p)
        ]
