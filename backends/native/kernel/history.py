"""The log of changes, the domains as they stood at any of them, and the facts of a reason."""

from collections.abc import Sequence

import cython

from cparena.backends.native.kernel.buffers import empty_words, grown, zeros
from cparena.backends.native.kernel.store import Store
from cparena.backends.native.kernel.witness import Witness

if not cython.compiled:
    from cparena.backends.native.kernel.bits import bit, bits_below, highest_bit, lowest_bit
    from cparena.backends.native.kernel.facts import (
        AT_LEAST,
        AT_MOST,
        CAUSE,
        DECIDED,
        DIFFERENT,
        EQUAL,
        EVENT_SIZE,
        FIRST_PROPAGATOR,
        FLAG,
        HINT,
        HOLES,
        LEVEL,
        NEED_EVENT,
        NEED_LITERAL,
        NEED_RELATION,
        NEED_SIZE,
        NEED_VALUE,
        OLD,
        PREVIOUS,
        RELATIONS,
        ROOT_BITS,
        ROOT_HIGH,
        ROOT_LOW,
        STORED,
        VALUE,
        VARIABLE,
    )  # fmt: skip

    _BOOKMARKS = 4093

    # What each level begins with.
    _EVENTS, _REASONS, _LEVEL_SIZE = range(3)

MAX_LOG = 2**24  # cells of events or of reasons; two rows in a circle could fill any log


class History(Store):
    """An event is known by its first cell. The event 0 stands for whatever holds at the root.

    The queries that end in `then` see only the events before `moment`. Each `need` adds a fact,
    which must hold by then, to the reason at hand. At the root nothing is logged, nor from a level
    at which the log ran full: the history then `forgets`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.learns = True
        self.notes = zeros(1024)  # by variable, at the same places as its cells
        self.pool = zeros(1024)
        self.pool_top = 1
        self.events = zeros(256 * EVENT_SIZE)
        self.event_top = self.moment = EVENT_SIZE
        self.reasons = zeros(256 * NEED_SIZE)
        self.reason_top = 0
        self.levels = zeros(64 * _LEVEL_SIZE)
        self.log_limit = MAX_LOG
        self.forgets = True
        self.full_from = 0
        self.cause = DECIDED
        self.reasoner = 0  # the propagator that has last opened a reason
        self.witness: Witness | None = None
        self.bookmarks = zeros(_BOOKMARKS)
        self.values_then = empty_words(1)
        self.unwanted = empty_words(1)

    def reserve(self, count: int) -> int:
        """Cells of the pool, which backtracking leaves alone."""
        first = self.pool_top
        self.pool_top += count
        if self.pool_top > len(self.pool):
            self.pool = grown(self.pool, 2 * self.pool_top)
        return first

    def new_range(self, low: int, high: int) -> int:
        return self.open_notes(Store.new_range(self, low, high))

    def new_variable(self, values: Sequence[int]) -> int:
        return self.open_notes(Store.new_variable(self, values))

    def open_notes(self, x: int) -> int:
        root_bits = self.allocate(max(self.word_count[x], 1))  # the last notes lie beside these
        if self.allocated > len(self.notes):
            self.notes = grown(self.notes, 2 * self.allocated)
        if self.word_count[x] > len(self.unwanted):
            self.values_then = empty_words(self.word_count[x])
            self.unwanted = empty_words(self.word_count[x])
        self.notes[x + ROOT_BITS] = root_bits
        self.note_root(x)
        return x

    def note_root(self, x: int) -> None:
        self.notes[x + ROOT_LOW] = self.low[x]
        self.notes[x + ROOT_HIGH] = self.high[x]
        for k in range(self.word_count[x]):
            self.words[self.notes[x + ROOT_BITS] + k] = self.bits[x + k]

    def push(self) -> None:
        level = self.depth * _LEVEL_SIZE
        if level == len(self.levels):
            self.levels = grown(self.levels, 2 * level)
        self.levels[level + _EVENTS] = self.event_top
        self.levels[level + _REASONS] = self.reason_top
        Store.push(self)
        self.forgets = self.full_from != 0

    def pop(self) -> None:
        Store.pop(self)
        first = self.first_event_above(self.depth)
        event = self.event_top
        while event > first:
            event -= EVENT_SIZE
            last = self.events[event + VARIABLE] + (self.events[event + RELATIONS] & 3)
            self.notes[last] = self.events[event + PREVIOUS]
        self.event_top = first
        self.reason_top = self.levels[self.depth * _LEVEL_SIZE + _REASONS]
        if self.depth < self.full_from:
            self.full_from = 0
        self.forgets = self.depth == 0 or self.full_from != 0

    def first_event_above(self, depth: int) -> int:
        return self.levels[depth * _LEVEL_SIZE + _EVENTS]

    def record(self, x: int, relations: int, value: int, old: int, cause: int) -> int:
        """Gives the event: 0 at the root, and -1 once the log is full."""
        event = self.event_top
        self.work += 30
        if not self.forgets and (event >= self.log_limit or self.reason_top >= self.log_limit):
            self.forgets = True
            self.full_from = self.depth
        if self.forgets:
            if self.witness is not None and not self.depth:
                self.witness.root_change(x, relations & 3, value, cause)
            return -1 if self.depth else 0
        if event == len(self.events):
            self.events = grown(self.events, 2 * event)
        self.events[event + VARIABLE] = x
        self.events[event + RELATIONS] = relations
        self.events[event + VALUE] = value
        self.events[event + OLD] = old
        self.events[event + PREVIOUS] = self.notes[x + (relations & 3)]
        self.events[event + CAUSE] = cause
        self.events[event + HINT] = self.hint
        self.events[event + LEVEL] = self.depth
        self.notes[x + (relations & 3)] = event
        self.event_top = event + EVENT_SIZE
        return event

    def root_has(self, x: int, value: int) -> bool:
        if value < self.notes[x + ROOT_LOW] or value > self.notes[x + ROOT_HIGH]:
            return False
        if not self.word_count[x]:
            return True
        position = self.position(x, value)
        if not self.words[self.notes[x + ROOT_BITS] + (position >> 6)] & bit(position):
            return False
        return not self.listed[x] or self.value_at(x, position) == value

    def root_word(self, x: int, k: int) -> int:
        return self.words[self.notes[x + ROOT_BITS] + k]

    def low_then(self, x: int) -> int:
        value = self.low[x]
        event = self.notes[x + AT_LEAST]
        return value if event < self.moment else self.bound_then(x + AT_LEAST, event)

    def high_then(self, x: int) -> int:
        value = self.high[x]
        event = self.notes[x + AT_MOST]
        return value if event < self.moment else self.bound_then(x + AT_MOST, event)

    def bound_then(self, note: int, event: int) -> int:
        if self.events[event + PREVIOUS] >= self.moment:
            event = self.bookmark(note, event)
            event = event if event >= self.moment else self.notes[note]
            while self.events[event + PREVIOUS] >= self.moment:
                event = self.events[event + PREVIOUS]
            self.bookmarks[note % _BOOKMARKS] = event
        return self.events[event + OLD]

    def bookmark(self, note: int, otherwise: int) -> int:
        """Where the last walk back through a bound's events stopped, for the next to go on from.

        Or a conflict after thousands of small steps would take quadratic time.
        """
        event = self.bookmarks[note % _BOOKMARKS]
        is_own = self.events[event + VARIABLE] + (self.events[event + RELATIONS] & 3) == note
        return event if is_own and event < self.event_top else otherwise

    def is_fixed_then(self, x: int) -> bool:
        return self.size[x] == 1 and self.low_then(x) == self.high_then(x)

    def has_then(self, x: int, value: int) -> bool:
        return self.contains(x, value) or self.event_of(x, DIFFERENT, value) >= self.moment

    def load_values_then(self, x: int) -> None:
        """Into the words `values_then`."""
        first = self.position(x, self.low_then(x))
        last = self.position(x, self.high_then(x))
        for k in range(self.word_count[x]):
            self.values_then[k] = self.root_word(x, k) if first >> 6 <= k <= last >> 6 else 0
        self.values_then[first >> 6] &= ~bits_below(first)
        self.values_then[last >> 6] &= bits_below(last) | bit(last)
        event = self.notes[x + DIFFERENT]
        while event:
            if event < self.moment:
                position = self.position(x, self.events[event + VALUE])
                self.values_then[position >> 6] &= ~bit(position)
            event = self.events[event + PREVIOUS]

    def event_of(self, x: int, relation: int, value: int) -> int:
        """The one that made a true fact true."""
        if relation == EQUAL:
            return self.notes[x + EQUAL]
        if relation == DIFFERENT:
            if not self.root_has(x, value):
                return 0
            if self.notes[x + DIFFERENT]:
                # The table is never undone, so an entry counts only if its event still fits.
                event = self.pool[self.notes[x + HOLES] + self.position(x, value)]
                if (
                    0 < event < self.event_top
                    and self.events[event + VARIABLE] == x
                    and self.events[event + VALUE] == value
                    and self.events[event + RELATIONS] & 3 == DIFFERENT
                ):
                    return event
            relation = AT_LEAST if value < self.low[x] else AT_MOST
            value += 1 if relation == AT_LEAST else -1
        event = self.notes[x + relation]
        sign = 1 if relation == AT_LEAST else -1
        if event and sign * (self.events[event + OLD] - value) >= 0:
            marked = self.bookmark(x + relation, event)
            event = marked if sign * (self.events[marked + OLD] - value) >= 0 else event
            while event and sign * (self.events[event + OLD] - value) >= 0:
                event = self.events[event + PREVIOUS]
        return event

    def add_need(self, event: int, relation: int, value: int, literal: int) -> None:
        top = self.reason_top
        if top == len(self.reasons):
            self.reasons = grown(self.reasons, 2 * top)
        self.reasons[top + NEED_EVENT] = event
        self.reasons[top + NEED_RELATION] = relation
        self.reasons[top + NEED_VALUE] = value
        self.reasons[top + NEED_LITERAL] = literal
        self.reason_top = top if self.forgets else top + NEED_SIZE

    def open_reason(self, number: int) -> None:
        """The needs that follow are stored as the reason for the propagator's next changes."""
        self.add_need(-1, 0, number, 0)  # this also ends the reason before it
        self.cause = STORED
        self.reasoner = number
        self.hint = self.reason_top
        self.moment = self.event_top

    def close_reason(self) -> None:
        """The propagator's next changes are explained by its `explain` again."""
        if self.cause == STORED:
            self.cause = FIRST_PROPAGATOR + self.running_propagator()
            self.hint = 0

    def running_propagator(self) -> int:
        if self.cause == STORED and not self.forgets:
            return self.reasons[self.hint - NEED_SIZE + NEED_VALUE]
        return self.cause - FIRST_PROPAGATOR

    def need_low(self, x: int, value: int) -> None:
        if value > self.notes[x + ROOT_LOW]:
            self.add_need(self.event_of(x, AT_LEAST, value), AT_LEAST, value, self.notes[x + FLAG])

    def need_high(self, x: int, value: int) -> None:
        if value < self.notes[x + ROOT_HIGH]:
            literal = self.notes[x + FLAG] ^ 1 if self.notes[x + FLAG] else 0
            self.add_need(self.event_of(x, AT_MOST, value), AT_MOST, value, literal)

    def need_value(self, x: int, value: int) -> None:
        if self.notes[x + FLAG] or not self.word_count[x]:
            self.need_low(x, value)
            self.need_high(x, value)
        elif self.notes[x + ROOT_LOW] < self.notes[x + ROOT_HIGH]:
            self.add_need(self.notes[x + EQUAL], EQUAL, value, 0)

    def need_absent(self, x: int, value: int) -> None:
        if self.word_count[x] and not self.notes[x + FLAG]:
            event = self.event_of(x, DIFFERENT, value)
            if event:
                self.add_need(event, DIFFERENT, value, 0)
        elif value < self.low[x]:
            self.need_low(x, value + 1)
        else:
            self.need_high(x, value - 1)

    def need(self, x: int, relation: int, value: int) -> None:
        if relation == AT_LEAST:
            self.need_low(x, value)
        elif relation == AT_MOST:
            self.need_high(x, value)
        elif relation == EQUAL:
            self.need_value(x, value)
        else:
            self.need_absent(x, value)

    def clear_unwanted(self, x: int) -> None:
        for k in range(self.word_count[x]):
            self.unwanted[k] = 0

    def need_none_unwanted(self, x: int) -> None:
        """x has none of the positions in `unwanted`. A bound stands for those at either end."""
        first = -1
        last = -1
        for k in range(self.word_count[x]):
            self.unwanted[k] &= self.root_word(x, k)
            allowed = self.root_word(x, k) ^ self.unwanted[k]
            if allowed:
                first = 64 * k + lowest_bit(allowed) if first < 0 else first
                last = 64 * k + highest_bit(allowed)
        if first == last:
            self.need_value(x, self.value_at(x, first))
            return
        below = 0
        above = 0
        for k in range(self.word_count[x]):
            word = self.unwanted[k]
            while word:
                position = 64 * k + lowest_bit(word)
                word &= word - 1
                below += position < first
                above += position > last
                if first < position < last:
                    self.need_absent(x, self.value_at(x, position))
        if below:
            self.need_low(x, self.value_at(x, first))
        if above:
            self.need_high(x, self.value_at(x, last))

    def need_domain(self, x: int) -> None:
        """All that x had lost."""
        low = self.low_then(x)
        high = self.high_then(x)
        if low == high and 0 < self.notes[x + EQUAL] < self.moment:
            self.need_value(x, low)
            return
        self.need_low(x, low)
        self.need_high(x, high)
        event = self.notes[x + DIFFERENT]
        while event:
            if event < self.moment and low <= self.events[event + VALUE] <= high:
                self.add_need(event, DIFFERENT, self.events[event + VALUE], 0)
            event = self.events[event + PREVIOUS]
