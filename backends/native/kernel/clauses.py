"""The model's clauses and the learnt ones, with two watched literals and a blocker."""

from array import array

import cython

from cparena.backends.native.kernel.buffers import grown, short_zeros, tiny_zeros, zeros
from cparena.backends.native.kernel.recorder import Recorder

if not cython.compiled:
    from cparena.backends.native.kernel.bits import INFINITE
    from cparena.backends.native.kernel.facts import (
        BY_CLAUSE,
        BY_PAIR,
        CAUSE,
        DECIDED,
        EVENT_SIZE,
        HINT,
    )

    # A clause. Its glue is the number of levels in it when last used. The model's has -1 - its tag.
    # Its step is where a certificate has it.
    SIZE, GLUE, USED, STEP, _RESUME, LITERALS = range(6)
    # Where a literal's watches lie.
    _START, _END, _LIMIT, _LIST_SIZE = range(4)
    # A watch. The clause is 0 for one of two literals, whose blocker is then the other.
    _BLOCKER, _CLAUSE, _WATCH_SIZE = range(3)

_RANKS = 256


class Clauses:
    """A clause is known by its first cell. One that implied a literal has it in front."""

    def __init__(self, store: Recorder) -> None:
        self.store = store
        self.cells = short_zeros(1024)
        self.top = 1
        self.lists = short_zeros(256 * _LIST_SIZE)
        self.watches = short_zeros(1024)
        self.watch_top = 0
        self.is_refuted = False
        self.learnt_count = 0
        self.learnt_cells = 0
        self.atoms_after_cleaning = 0
        self.local_from = INFINITE  # the clauses from this cell on hold only in the branch at hand

    def add(self, literals: list[int], glue: int = 0) -> None:
        """At the root. Without glue it is the model's, and is never deleted."""
        kept: dict[int, None] = {}
        for literal in literals:
            if self.store.truth[literal] > 0 or literal ^ 1 in kept:
                return
            if not self.store.truth[literal]:
                kept[literal] = None
        self.store.cause = DECIDED
        step = 0 if self.store.witness is None else self.store.witness.added_clause(len(kept))
        if len(kept) > 1:
            clause = self.open_clause(len(kept), glue or -1 - self.store.tag)
            self.cells[clause + STEP] = step
            place = clause + LITERALS
            for literal in kept:
                self.cells[place] = literal
                place += 1
            self.attach(clause)
        elif not kept or not self.store.make_true(next(iter(kept))):
            self.is_refuted = True

    def tags(self) -> list[int]:
        """Of the model's clauses that it holds."""
        tags = []
        clause = 1
        while clause < self.top:
            if self.cells[clause + GLUE] <= 0:
                tags.append(-1 - self.cells[clause + GLUE])
            clause += LITERALS + self.cells[clause + SIZE]
        return tags

    def open_clause(self, size: int, glue: int) -> int:
        """The caller fills in the literals, and attaches it."""
        clause = self.top
        self.top += LITERALS + size
        if self.top > len(self.cells):
            self.cells = grown(self.cells, 2 * self.top)
        self.cells[clause + SIZE] = size
        self.cells[clause + GLUE] = glue
        self.cells[clause + USED] = 1
        self.cells[clause + _RESUME] = 2
        if glue > 0:
            self.learnt_count += 1
            self.learnt_cells += size
        return clause

    def attach(self, clause: int) -> None:
        first = self.cells[clause + LITERALS]
        second = self.cells[clause + LITERALS + 1]
        is_known = clause >= self.local_from or self.store.witness is not None
        known_as = clause if self.cells[clause + SIZE] > 2 or is_known else 0
        self.watch(first, second, known_as)
        self.watch(second, first, known_as)

    def watch(self, literal: int, blocker: int, clause: int) -> None:
        own = literal * _LIST_SIZE
        if own >= len(self.lists) or self.lists[own + _END] == self.lists[own + _LIMIT]:
            self.make_room(own)
        end = self.lists[own + _END]
        self.watches[end + _BLOCKER] = blocker
        self.watches[end + _CLAUSE] = clause
        self.lists[own + _END] = end + _WATCH_SIZE

    def make_room(self, own: int) -> None:
        if own >= len(self.lists):
            self.lists = grown(self.lists, 2 * own)
        start = self.lists[own + _START]
        length = self.lists[own + _END] - start
        moved = self.watch_top
        self.watch_top += 2 * length + 2 * _WATCH_SIZE
        if self.watch_top > len(self.watches):
            self.watches = grown(self.watches, 2 * self.watch_top)
        for k in range(length):
            self.watches[moved + k] = self.watches[start + k]
        self.lists[own + _START] = moved
        self.lists[own + _END] = moved + length
        self.lists[own + _LIMIT] = self.watch_top

    def propagate(self) -> bool:
        store = self.store
        while store.processed < store.assigned_size:
            false = store.assigned[store.processed] ^ 1
            store.processed += 1
            own = false * _LIST_SIZE
            is_watched = own < len(self.lists) and self.lists[own + _START] < self.lists[own + _END]
            if is_watched and not self.visit(false):
                return False
        return True

    def visit(self, false: int) -> bool:
        """The clauses that watch a literal which has become false."""
        store = self.store
        read = write = self.lists[false * _LIST_SIZE + _START]
        end = self.lists[false * _LIST_SIZE + _END]
        store.work += 3 * (end - read)
        consistent = True
        while read < end:
            other = self.watches[read + _BLOCKER]
            clause = self.watches[read + _CLAUSE]
            read += _WATCH_SIZE
            if store.truth[other] <= 0 and consistent:
                if clause:
                    first = clause + LITERALS
                    other = self.cells[first] ^ self.cells[first + 1] ^ false
                    if store.truth[other] <= 0:
                        self.cells[first] = other
                        place = self.replacement(clause)
                        if place:
                            self.cells[first + 1] = self.cells[place]
                            self.cells[place] = false
                            self.watch(self.cells[first + 1], other, clause)
                            continue
                        self.cells[first + 1] = false
                        store.cause = BY_CLAUSE
                        store.hint = clause
                        consistent = store.make_true(other)
                else:
                    store.cause = BY_PAIR
                    store.hint = false ^ 1
                    consistent = store.make_true(other)
            self.watches[write + _BLOCKER] = other
            self.watches[write + _CLAUSE] = clause
            write += _WATCH_SIZE
        self.lists[false * _LIST_SIZE + _END] = write
        return consistent

    def replacement(self, clause: int) -> int:
        """The cell of a literal that is not false, or 0. It resumes where it last found one."""
        first = clause + LITERALS
        resume = first + self.cells[clause + _RESUME]
        for place in range(resume, first + self.cells[clause + SIZE]):
            if self.store.truth[self.cells[place]] >= 0:
                self.cells[clause + _RESUME] = place - first
                return place
        for place in range(first + 2, resume):
            if self.store.truth[self.cells[place]] >= 0:
                self.cells[clause + _RESUME] = place - first
                return place
        return 0

    def drop_local(self) -> None:
        """Once their branch is left."""
        clause = self.local_from
        while clause < self.top:
            self.unwatch_local(self.cells[clause + LITERALS] * _LIST_SIZE)
            self.unwatch_local(self.cells[clause + LITERALS + 1] * _LIST_SIZE)
            self.learnt_count -= 1
            self.learnt_cells -= self.cells[clause + SIZE]
            clause += LITERALS + self.cells[clause + SIZE]
        self.top = min(self.top, self.local_from)
        self.local_from = INFINITE

    def unwatch_local(self, own: int) -> None:
        read = write = self.lists[own + _START]
        while read < self.lists[own + _END]:
            if self.watches[read + _CLAUSE] < self.local_from:
                self.watches[write + _BLOCKER] = self.watches[read + _BLOCKER]
                self.watches[write + _CLAUSE] = self.watches[read + _CLAUSE]
                write += _WATCH_SIZE
            read += _WATCH_SIZE
        self.lists[own + _END] = write

    def need_the_rest(self, clause: int) -> None:
        for place in range(clause + LITERALS + 1, clause + LITERALS + self.cells[clause + SIZE]):
            self.store.need_literal(self.cells[place] ^ 1)

    def protect_reasons(self) -> None:
        """The clauses that the branch at hand rests on, so that the search can return to it."""
        store = self.store
        event = EVENT_SIZE
        while event < store.event_top:
            if store.events[event + CAUSE] == BY_CLAUSE:
                self.cells[store.events[event + HINT] + USED] = _RANKS
            event += EVENT_SIZE

    def rank(self, clause: int) -> int:
        """The lower, the more worth keeping (Audemard and Simon, 2009). 0 is always kept."""
        glue = self.cells[clause + GLUE]
        if glue <= 0 or self.cells[clause + USED] == _RANKS or self.cells[clause + SIZE] == 2:
            return 0
        is_fresh = glue <= 2 or self.cells[clause + USED] > 0
        return min(glue, (_RANKS >> 1) - 1) + (0 if is_fresh else _RANKS >> 1)

    def reduce(self, wanted_literals: "array[int]", count: int) -> None:
        """At a fixpoint of the root, delete half of the learnt clauses, and all that are true.

        The first `count` of the wanted literals keep their atoms.
        """
        tally = zeros(_RANKS)
        clause = 1
        while clause < self.top:
            tally[self.rank(clause)] += 1
            clause += LITERALS + self.cells[clause + SIZE]
        worst = _RANKS - 1
        quota = self.learnt_count >> 1  # of the rank `worst`, the oldest go
        while worst > 1 and tally[worst] < quota:
            quota -= tally[worst]
            worst -= 1
        old_top = self.top
        self.top = clause = 1
        self.learnt_count = self.learnt_cells = 0
        while clause < old_top:
            following = clause + LITERALS + self.cells[clause + SIZE]
            rank = self.rank(clause)
            if rank == worst and quota > 0:
                quota -= 1
            elif rank <= worst:
                self.keep(clause)
            clause = following
        self.watch_anew()
        if self.store.witness is not None:
            self.store.witness.reduced()
        if self.has_spare_atoms():
            self.clean_atoms(wanted_literals, count)

    def has_spare_atoms(self) -> bool:
        return self.store.live_atoms > 2 * self.atoms_after_cleaning + 20_000

    def keep(self, clause: int) -> None:
        """Move it down to the top, without its false literals. At least two others are open."""
        size = 0
        first = clause + LITERALS
        end = first + self.cells[clause + SIZE]
        for place in range(first, end):
            if self.store.truth[self.cells[place]] > 0:
                return
            size += self.store.truth[self.cells[place]] == 0
        used = self.cells[clause + USED]
        step = self.cells[clause + STEP]
        moved = self.open_clause(size, self.cells[clause + GLUE])
        self.cells[moved + STEP] = step
        self.cells[moved + USED] = max(min(used, 2) - 1, 0)
        moved += LITERALS
        for place in range(first, end):
            if not self.store.truth[self.cells[place]]:
                self.cells[moved] = self.cells[place]
                moved += 1

    def watch_anew(self) -> None:
        """Each list gets the room that it had in use, and the pairs come first in it."""
        self.watch_top = 0
        own = 0
        while own < len(self.lists):
            room = self.lists[own + _END] - self.lists[own + _START]
            self.lists[own + _START] = self.lists[own + _END] = self.watch_top
            self.watch_top += room
            self.lists[own + _LIMIT] = self.watch_top
            own += _LIST_SIZE
        for is_long in range(2):
            clause = 1
            while clause < self.top:
                if (self.cells[clause + SIZE] > 2) == is_long:
                    self.attach(clause)
                clause += LITERALS + self.cells[clause + SIZE]

    def clean_atoms(self, wanted_literals: "array[int]", count: int) -> None:
        is_used = tiny_zeros(self.store.atom_count)
        for place in range(count):
            is_used[wanted_literals[place] >> 1] = 1
        clause = 1
        while clause < self.top:
            following = clause + LITERALS + self.cells[clause + SIZE]
            for place in range(clause + LITERALS, following):
                is_used[self.cells[place] >> 1] = 1
            clause = following
        self.store.free_atoms(is_used)
        self.atoms_after_cleaning = self.store.live_atoms
