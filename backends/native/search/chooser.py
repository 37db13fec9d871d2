"""The next decision of a learning search, as a literal."""

from collections.abc import Iterable

import cython

from cparena.backends.native.kernel.buffers import grown, integers, tiny_zeros
from cparena.backends.native.kernel.recorder import Recorder
from cparena.backends.native.search.branchers import BRANCHES, Brancher
from cparena.backends.native.search.fractions import Fractions

if not cython.compiled:
    from cparena.backends.native.kernel.facts import (
        AT_LEAST,
        AT_MOST,
        ATOM_RELATION,
        ATOM_SIZE,
        ATOM_VALUE,
        ATOM_VARIABLE,
        EQUAL,
        TARGET,
    )  # fmt: skip

# The relations of a brancher's decisions.
_IS, _UP_TO = BRANCHES.index("=="), BRANCHES.index("<=")
_PHASE_RESTARTS = 8  # for which it follows the longest branch, and then does not


class Chooser:
    """By the model's branchers or by activity, and at last any variable that is still open.

    Each variable has a target, toward which it is decided: its value in the best solution once
    `has_best` is set. Until then a value is taken, and a bound gets the sign that it last had.
    Half of that time, a free search aims at its longest branch (Biere and Fleury, 2020).
    """

    def __init__(
        self, store: Recorder, guide: Brancher, branchers: list[Brancher], seed: int
    ) -> None:
        self.store = store
        self.guide = guide
        self.branchers = branchers
        self.xs = integers([])
        self.first_open = store.allocate(1)
        self.follows_model = bool(branchers)
        self.has_best = False
        self.longest = tiny_zeros(0)  # by atom, its truth on the longest branch
        self.longest_size = 0
        self.follows_longest = False
        self.fractions: Fractions | None = None  # the LP's advice, in place of the model's search
        self.store.activity.vary(seed)

    def cover(self, xs: Iterable[int]) -> None:
        """All the variables so far, in the order in which they were declared."""
        self.xs = integers(xs)

    def aim(self, xs: list[int], targets: list[int]) -> None:
        for place in range(len(xs)):
            x = xs[place]
            self.store.notes[x + TARGET] = targets[place]

    def change_mode(self, restarts: int) -> None:
        """The model's search gets every fourth restart until a solution, and then every second."""
        is_its_turn = not self.follows_model if self.has_best else not restarts & 3
        self.follows_model = is_its_turn and bool(self.branchers)
        self.follows_longest = restarts & _PHASE_RESTARTS != 0
        if not restarts & (2 * _PHASE_RESTARTS - 1):
            self.longest_size = 0

    def note_branch(self) -> None:
        """At a conflict. Its last level does not count."""
        store = self.store
        size = store.assigned_marks[store.depth - 1]
        if size > self.longest_size and not self.has_best:
            self.longest_size = size
            if len(self.longest) < store.atom_count:
                self.longest = grown(self.longest, 2 * store.atom_count)
            for place in range(store.assigned_marks[0], size):
                self.longest[store.assigned[place] >> 1] = 1 - 2 * (store.assigned[place] & 1)

    def choose(self) -> int:
        """0 if all variables are fixed."""
        literal = self.ask(self.guide)
        if not literal and self.fractions is not None:
            literal = self.fractions.choose()
        if not literal and self.follows_model:
            literal = self.by_model()
        if not literal:
            literal = self.by_activity()
        if not literal and not self.follows_model and not self.has_best:
            literal = self.by_model()
        return literal if literal else self.by_order()

    def by_model(self) -> int:
        for number in range(len(self.branchers)):
            literal = self.ask(cython.cast(Brancher, self.branchers[number]))
            if literal:
                return literal
        return 0

    def ask(self, brancher: Brancher) -> int:
        slot = brancher.select()
        if slot < 0:
            return 0
        brancher.decide(slot)
        if brancher.relation == _IS:
            return self.toward(brancher.variable, brancher.value)
        relation = AT_MOST if brancher.relation == _UP_TO else AT_LEAST
        return self.store.literal(brancher.variable, relation, brancher.value)

    def toward(self, x: int, value: int) -> int:
        """A value that x has. A wide range gets there one bound at a time."""
        store = self.store
        if store.word_count[x]:
            return store.literal(x, EQUAL, value)
        return store.literal(x, AT_LEAST if value > store.low[x] else AT_MOST, value)

    def by_activity(self) -> int:
        store = self.store
        while store.activity.size:
            atom = store.activity.pop()
            if store.truth[2 * atom]:
                continue
            is_value = store.atoms[atom * ATOM_SIZE + ATOM_RELATION] == EQUAL
            if not self.has_best:
                if self.follows_longest and atom < len(self.longest) and self.longest[atom]:
                    return 2 * atom + (self.longest[atom] < 0)
                return 2 * atom + (0 if is_value else store.last_sign[atom])
            target = store.notes[store.atoms[atom * ATOM_SIZE + ATOM_VARIABLE] + TARGET]
            value = store.atoms[atom * ATOM_SIZE + ATOM_VALUE]
            return 2 * atom + (target != value if is_value else target < value)
        return 0

    def by_order(self) -> int:
        store = self.store
        place = store.cells[self.first_open]
        while place < len(self.xs) and store.size[self.xs[place]] == 1:
            place += 1
        if place != store.cells[self.first_open]:
            store.write(self.first_open, place)
        if place == len(self.xs):
            return 0
        x = self.xs[place]
        target = store.notes[x + TARGET]
        if store.contains(x, target):
            return self.toward(x, target)
        if store.word_count[x]:
            if target > store.high[x]:
                return store.literal(x, AT_LEAST, store.high[x])
            return store.literal(x, AT_MOST, max(target, store.low[x]))
        middle = (store.low[x] + store.high[x]) >> 1  # or each conflict might gain only one value
        return store.literal(x, AT_MOST, middle) ^ (target > middle)
