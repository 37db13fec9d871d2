"""From a failure to a clause: the first unique implication point, and then minimisation."""

import cython

from cparena.backends.native.kernel.buffers import grown, zeros
from cparena.backends.native.learning.reasons import Reasons

if not cython.compiled:
    from cparena.backends.native.kernel.clauses import GLUE, LITERALS, SIZE, USED
    from cparena.backends.native.kernel.facts import (
        AT_LEAST,
        AT_MOST,
        ATOM_EVENT,
        ATOM_SIZE,
        ATOM_VALUE,
        BY_CLAUSE,
        CAUSE,
        DIFFERENT,
        EVENT_SIZE,
        HINT,
        LEVEL,
        NEED_EVENT,
        NEED_LITERAL,
        NEED_RELATION,
        NEED_SIZE,
        NEED_VALUE,
        PREVIOUS,
        RELATIONS,
        ROOT_HIGH,
        ROOT_LOW,
        VARIABLE,
    )  # fmt: skip

    # What is known of an event. For a bound, `_NEEDED` is how much of it.
    _STATE, _NEEDED, _LITERAL, _MARK_SIZE = range(4)
    # Its states.
    _UNSEEN, _IN_CLAUSE, _IMPLIED, _NOT_IMPLIED = range(4)

_LONG_LOG = 100_000  # cells; from here, a reason may walk far back, and the clock is watched
_DEEPEST = 30  # reasons behind one another that minimisation follows
_MOST_VALUES_TO_BUMP = 64  # for a wider variable, only the bounds in learnt clauses get atoms


class Analysis:
    """Leaves the clause in `learnt`: first the literal that it implies, then the latest other."""

    def __init__(self, reasons: Reasons) -> None:
        self.reasons = reasons
        self.store = self.reasons.store
        self.clauses = self.reasons.clauses
        self.marks = zeros(0)
        self.touched = zeros(0)  # the events with marks, of which the first are the clause's
        self.touched_count = 0
        self.learnt = zeros(64)
        self.size = 0
        self.level = 0
        self.open_count = 0  # marked events of that level
        self.atom_stamps = zeros(0)
        self.level_stamps = zeros(0)
        self.stamp = 0
        self.glue = 0
        self.jump_level = 0
        self.steps = 0
        self.floor = 0  # the levels up to this one count as the root, and stay out of the clause
        self.first_event = 0  # above it

    def mark_of(self, event: int) -> int:
        return (event >> 3) * _MARK_SIZE

    def analyse(self) -> bool:
        """False if the failure holds at the floor."""
        store = self.store
        if self.mark_of(store.event_top) > len(self.marks):
            self.marks = zeros(2 * self.mark_of(store.event_top))
            self.touched = zeros(store.event_top >> 2)
        if store.depth >= len(self.level_stamps):
            self.level_stamps = zeros(2 * store.depth + 1)
        self.stamp += 1
        self.first_event = store.first_event_above(self.floor)
        self.size = 1
        self.touched_count = self.open_count = 0
        if store.cause == BY_CLAUSE:
            self.refresh(store.hint)
        start = self.reasons.of_failure()
        if store.witness is not None:
            store.witness.begin()
            store.witness.reason(store.event_top, 0, start)
        event = 0
        for place in range(start // NEED_SIZE, store.reason_top // NEED_SIZE):
            need = place * NEED_SIZE
            event = max(event, store.reasons[need + NEED_EVENT])
        if event < self.first_event:
            self.reasons.drop(start)
            if store.witness is not None:
                store.witness.learnt(self.learnt, 0)
            return False
        self.level = store.events[event + LEVEL]
        self.absorb(start)
        while True:
            while not self.marks[self.mark_of(event) + _STATE]:
                event -= EVENT_SIZE
            if self.open_count == 1:
                break
            self.open_count -= 1
            self.marks[self.mark_of(event) + _STATE] = _UNSEEN
            if store.events[event + CAUSE] == BY_CLAUSE:
                self.refresh(store.events[event + HINT])
            needed = self.marks[self.mark_of(event) + _NEEDED]
            start = self.reasons.of_event(event, needed)
            if store.witness is not None:
                store.witness.reason(event, needed, start)
            self.absorb(start)
        self.conclude(event)
        store.activity.age()
        return True

    def pace(self) -> None:
        if self.store.event_top > _LONG_LOG:
            self.steps += 1
            if not self.steps & 31:
                self.look_at_clock()

    def look_at_clock(self) -> None:
        try:
            self.store.deadline.check()
        except BaseException:  # the engine may search again, so no mark of this failure may stay
            self.marks = zeros(0)
            self.atom_stamps = zeros(0)
            raise

    def refresh(self, clause: int) -> None:
        """A learnt clause that is used stays longer, and may have less glue by now."""
        clauses = self.clauses
        glue = clauses.cells[clause + GLUE]
        if glue > 2 and clauses.cells[clause + USED] < 2:
            self.stamp += 1
            count = 0
            for place in range(clause + LITERALS, clause + LITERALS + clauses.cells[clause + SIZE]):
                count += self.stamp_level(self.level_of(clauses.cells[place]))
            clauses.cells[clause + GLUE] = max(min(glue, count), 1)
        clauses.cells[clause + USED] = 2

    def level_of(self, literal: int) -> int:
        return self.store.events[self.store.atoms[(literal >> 1) * ATOM_SIZE + ATOM_EVENT] + LEVEL]

    def stamp_level(self, level: int) -> bool:
        is_new = self.level_stamps[level] != self.stamp
        self.level_stamps[level] = self.stamp
        return is_new

    def absorb(self, start: int) -> None:
        store = self.store
        self.pace()
        store.work += 40 + 5 * (store.reason_top - start)
        for place in range(start // NEED_SIZE, store.reason_top // NEED_SIZE):
            need = place * NEED_SIZE
            event = store.reasons[need + NEED_EVENT]
            if event < self.first_event:
                continue
            value = store.reasons[need + NEED_VALUE]
            literal = store.reasons[need + NEED_LITERAL]
            relation = store.events[event + RELATIONS] & 3
            is_open = store.events[event + LEVEL] == self.level
            if store.reasons[need + NEED_RELATION] != relation:  # a value that a bound removed
                if not literal:
                    literal = store.literal(store.events[event + VARIABLE], DIFFERENT, value)
                if not is_open:
                    self.add_hole(literal)
                    continue
                store.activity.bump(literal >> 1)
                value += 1 if relation == AT_LEAST else -1
                literal = 0
            mark = self.mark_of(event)
            if not self.marks[mark + _STATE]:
                self.marks[mark + _STATE] = _IN_CLAUSE
                if is_open:
                    self.open_count += 1
                else:
                    self.touch(event)
                self.marks[mark + _NEEDED] = value
                self.marks[mark + _LITERAL] = self.bump(event, value, literal)
            elif not self.covers(event, value):
                self.marks[mark + _NEEDED] = value
                self.marks[mark + _LITERAL] = literal
        self.reasons.drop(start)

    def touch(self, event: int) -> None:
        self.touched[self.touched_count] = event
        self.touched_count += 1

    def covers(self, event: int, value: int) -> bool:
        needed = self.marks[self.mark_of(event) + _NEEDED]
        return needed <= value if self.store.events[event + RELATIONS] & 1 else needed >= value

    def bump(self, event: int, value: int, literal: int) -> int:
        """Gives the literal, if there is one by now."""
        store = self.store
        x = store.events[event + VARIABLE]
        if not literal:
            relation = store.events[event + RELATIONS] & 3
            width = store.notes[x + ROOT_HIGH] - store.notes[x + ROOT_LOW]
            if relation <= AT_MOST and width > _MOST_VALUES_TO_BUMP:
                return 0
            literal = store.literal(x, relation, value)
        store.activity.bump(literal >> 1)
        return literal

    def add_hole(self, literal: int) -> None:
        """`x != v` stays as it is, since it says less than the bound behind it."""
        if literal >> 1 >= len(self.atom_stamps):
            self.atom_stamps = grown(self.atom_stamps, 2 * self.store.atom_count)
        if not self.atom_stamps[literal >> 1]:
            self.atom_stamps[literal >> 1] = 1
            self.store.activity.bump(literal >> 1)
            self.append(literal ^ 1)

    def append(self, literal: int) -> None:
        if self.size == len(self.learnt):
            self.learnt = grown(self.learnt, 2 * self.size)
        self.learnt[self.size] = literal
        self.size += 1

    def literal_of(self, event: int) -> int:
        store = self.store
        mark = self.mark_of(event)
        literal = self.marks[mark + _LITERAL]
        if not literal:
            relation = store.events[event + RELATIONS] & 3
            x = store.events[event + VARIABLE]
            literal = store.literal(x, relation, self.marks[mark + _NEEDED])
            store.activity.bump(literal >> 1)
        return literal

    def conclude(self, last: int) -> None:
        """First drop what the reasons imply, and only then what a stronger bound implies.

        The other way round, two literals could each stand in for the other.
        """
        store = self.store
        count = self.touched_count
        self.stamp += 1
        for k in range(count):
            self.stamp_level(store.events[self.touched[k] + LEVEL])
        self.drop_covered_holes()
        for k in range(count):
            event = self.touched[k]
            if self.is_implied(event, self.marks[self.mark_of(event) + _NEEDED], 0):
                self.marks[self.mark_of(event) + _STATE] = _IMPLIED
        for k in range(count):
            event = self.touched[k]
            if self.marks[self.mark_of(event) + _STATE] == _IN_CLAUSE and not self.is_passed(event):
                self.append(self.literal_of(event) ^ 1)
        self.learnt[0] = self.literal_of(last) ^ 1
        self.marks[self.mark_of(last) + _STATE] = _UNSEEN
        for k in range(self.touched_count):
            self.marks[self.mark_of(self.touched[k]) + _STATE] = _UNSEEN
        self.measure()

    def drop_covered_holes(self) -> None:
        store = self.store
        kept = 1
        for place in range(1, self.size):
            atom = self.learnt[place] >> 1
            self.atom_stamps[atom] = 0
            event = store.atoms[atom * ATOM_SIZE + ATOM_EVENT]
            past = store.atoms[atom * ATOM_SIZE + ATOM_VALUE]
            past += -1 if store.events[event + RELATIONS] & 1 else 1
            if not (self.marks[self.mark_of(event) + _STATE] and self.covers(event, past)):
                self.learnt[kept] = self.learnt[place]
                kept += 1
        self.size = kept

    def is_implied(self, event: int, needed: int, depth: int) -> bool:
        """Whether earlier facts of the clause imply this much of the event."""
        store = self.store
        if depth > _DEEPEST or not self.reasons.is_cheap(event):
            return False
        self.pace()
        start = self.reasons.of_event(event, needed)
        end = store.reason_top
        store.work += 30 + 2 * (end - start)
        implied = True
        for place in range(start // NEED_SIZE, end // NEED_SIZE):
            need = place * NEED_SIZE
            earlier = store.reasons[need + NEED_EVENT]
            if earlier < self.first_event:
                continue
            value = store.reasons[need + NEED_VALUE]
            relation = store.events[earlier + RELATIONS] & 3
            if store.reasons[need + NEED_RELATION] != relation:
                value += 1 if relation == AT_LEAST else -1
            mark = self.mark_of(earlier)
            if self.marks[mark + _STATE]:
                implied = self.marks[mark + _STATE] != _NOT_IMPLIED and self.covers(earlier, value)
            elif self.level_stamps[store.events[earlier + LEVEL]] != self.stamp:
                implied = False
            else:
                implied = self.is_implied(earlier, value, depth + 1)
                self.marks[mark + _STATE] = _IMPLIED if implied else _NOT_IMPLIED
                self.marks[mark + _NEEDED] = value
                self.touch(earlier)
            if not implied:
                break
        if implied and store.witness is not None:
            store.witness.reason(event, needed, start)
        self.reasons.drop(start)
        return implied

    def is_passed(self, event: int) -> bool:
        """Whether the clause has a later, and so stronger, bound of the same variable."""
        store = self.store
        relation = store.events[event + RELATIONS] & 3
        later = store.notes[store.events[event + VARIABLE] + relation] if relation <= AT_MOST else 0
        while later > event:
            if self.marks[self.mark_of(later) + _STATE] == _IN_CLAUSE:
                return True
            later = store.events[later + PREVIOUS]
        return False

    def measure(self) -> None:
        self.stamp += 1
        self.glue = 1
        self.jump_level = self.floor
        for place in range(1, self.size):
            literal = self.learnt[place]
            level = self.level_of(literal)
            self.glue += self.stamp_level(level)
            if level > self.jump_level:
                self.jump_level = level
                self.learnt[place] = self.learnt[1]
                self.learnt[1] = literal
