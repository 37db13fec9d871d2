"""The nogoods of a certificate, and the slots in which the checker keeps them."""

from collections.abc import Callable, Sequence
from typing import Any

import cython

from cparena.backends.native.kernel.buffers import empty_words, grown, tiny_zeros, zeros
from cparena.backends.native.proving.lines import Lines

if not cython.compiled:
    from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST, DIFFERENT, EQUAL

    # What a handle is in the certificate: a variable, or the test whether that has a value.
    _NUMBER, _IS_TEST, _TESTED, _NAME_SIZE = range(4)
    # What a slot past the cache is used for.
    _FREE, _OF_CLAUSE, _FOR_GOOD = range(3)

# The first slots: for a nogood that is not used again, and for the last core. Then the cache.
SCRATCH, CORE = 0, 1
_FIRST_CACHED = 2
_CACHED = 2**17  # inferences
_MOST_CACHED_FACTS = 2**22
_PIECE = 2**20  # bytes
_PLUS = ord("+")
_WORD = 2**64 - 1


class Steps:
    """A nogood is gathered in `facts`, and then written. Variables are the engine's handles."""

    def __init__(self, drain: Callable[[], None]) -> None:
        self.lines = Lines()
        self.drain = drain
        self.names = zeros(256 * _NAME_SIZE)
        self.facts = zeros(256)
        self.fact_top = 0
        self.uses = tiny_zeros(_FIRST_CACHED + 2 * _CACHED)  # of each slot past the cache
        self.next_slot = _FIRST_CACHED + _CACHED
        self.keys = empty_words(_CACHED)
        self.sizes = zeros(_CACHED)
        self.last_used = zeros(_CACHED)  # for which nogood
        self.cached_facts = 0
        self.nogood = 1
        self.spare = zeros(64)  # slots for inferences that serve one nogood
        self.spare_used = 0

    def name(self, x: int, number: int, tested: int | None = None) -> None:
        own = (x >> 3) * _NAME_SIZE  # handles lie more than 8 cells apart
        if own >= len(self.names):
            self.names = grown(self.names, 2 * own)
        self.names[own + _NUMBER] = number
        self.names[own + _IS_TEST] = tested is not None
        self.names[own + _TESTED] = tested or 0

    def number(self, x: int) -> int:
        return self.names[(x >> 3) * _NAME_SIZE + _NUMBER]

    def add_fact(self, x: int, relation: int, value: int) -> None:
        own = (x >> 3) * _NAME_SIZE
        if self.names[own + _IS_TEST]:  # a 0/1 variable has facts only on its bounds
            relation = EQUAL if relation == AT_LEAST else DIFFERENT
            value = self.names[own + _TESTED]
        if self.fact_top == len(self.facts):
            self.facts = grown(self.facts, 2 * self.fact_top)
        self.facts[self.fact_top] = 4 * self.names[own + _NUMBER] + relation
        self.facts[self.fact_top + 1] = value
        self.fact_top += 2

    def add_negation(self, x: int, relation: int, value: int) -> None:
        self.add_fact(x, relation ^ 1, value - (relation == AT_LEAST) + (relation == AT_MOST))

    def coded(self, facts: Sequence[tuple[int, int, int]]) -> list[int]:
        """As the certificate writes them."""
        self.fact_top = 0
        for x, relation, value in facts:
            self.add_fact(x, relation, value)
        return [self.facts[k] for k in range(self.fact_top)]

    def open_line(self, slot: int, rule: int) -> None:
        """Its hints come next."""
        lines = self.lines
        lines.begin(0)
        lines.put(slot)
        lines.put(rule)
        lines.put(self.fact_top >> 1)
        for k in range(self.fact_top):
            lines.put(self.facts[k])

    def close_line(self) -> None:
        self.lines.end()
        if self.lines.whole > _PIECE:
            self.drain()

    def write(self, slot: int, rule: int, coded: Sequence[int], hints: Sequence[int] = ()) -> int:
        """Any nogood, whatever is being gathered. Gives the slot."""
        self.lines.begin(0)
        for number in (slot, rule, len(coded) >> 1, *coded, *hints):
            self.lines.put(number)
        self.close_line()
        return slot

    def write_sum(self, multiples: Any) -> None:
        self.lines.begin(_PLUS)
        for rule, times in multiples:
            self.lines.put(rule)
            self.lines.put(times)
        self.close_line()

    def new_slot(self, is_for_good: bool) -> int:
        """If not, it is free again once no clause has it."""
        while self.next_slot < len(self.uses) and self.uses[self.next_slot]:
            self.next_slot += 1
        if self.next_slot == len(self.uses):
            self.uses = grown(self.uses, 2 * self.next_slot)
        self.uses[self.next_slot] = _FOR_GOOD if is_for_good else _OF_CLAUSE
        return self.next_slot

    def free_slots(self) -> None:
        """Those of the clauses. The caller then holds the ones that are left."""
        self.next_slot = _FIRST_CACHED + _CACHED
        for slot in range(self.next_slot, len(self.uses)):
            self.uses[slot] = _FOR_GOOD if self.uses[slot] == _FOR_GOOD else _FREE

    def hold(self, slot: int) -> None:
        self.uses[slot] = _OF_CLAUSE

    def begin_nogood(self) -> None:
        self.nogood += 1
        self.spare_used = 0

    def spare_slot(self) -> int:
        if self.spare_used == len(self.spare):
            self.spare = grown(self.spare, 2 * self.spare_used)
        if not self.spare[self.spare_used]:
            self.spare[self.spare_used] = self.new_slot(True)
        self.spare_used += 1
        return self.spare[self.spare_used - 1]

    def key(self) -> int:
        """Of the facts, in any order. If two were confused, the check would fail."""
        total = 1
        for k in range(0, self.fact_top, 2):
            mixed = self.facts[k] & _WORD
            value = self.facts[k + 1] & _WORD
            mixed = (mixed * 0x9E3779B97F4A7C15 + value + 1) * 0xBF58476D1CE4E5B9 & _WORD
            mixed = (mixed ^ mixed >> 31) * 0x94D049BB133111EB & _WORD
            total = total + (mixed ^ mixed >> 29) & _WORD
        return total

    def slot_of_inference(self) -> int:
        """Where the facts are, or as a negative number where they are to be written."""
        key = self.key()
        place = key % _CACHED
        is_there = self.keys[place] == key
        if not is_there:
            growth = self.fact_top - self.sizes[place]
            is_full = growth > 0 and self.cached_facts + growth > 2 * _MOST_CACHED_FACTS
            if is_full or self.last_used[place] == self.nogood:
                return -self.spare_slot()
            self.keys[place] = key
            self.sizes[place] = self.fact_top
            self.cached_facts += growth
        self.last_used[place] = self.nogood
        return (_FIRST_CACHED + place) * (1 if is_there else -1)
