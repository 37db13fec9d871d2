"""The steps of a proof. Each shows that some facts cannot all hold, and is then a nogood.

    slot rule count (code value)... hint...     a nogood, which replaces the one in that slot
    + (row multiplier)...                       a sum of rows, which becomes the rule 1

The facts are assumed. Each hint is the slot of an earlier nogood: if all but one of its facts
hold, that one is denied. This must end in a contradiction, or else the rule must refute it.
"""

from array import array
from typing import Any

import cython

from cparena.backends.checker.cells import Line, enlarged
from cparena.backends.checker.domains import Domains
from cparena.backends.checker.errors import CertificateError
from cparena.backends.checker.rows import Row, Rule, Sum

if not cython.compiled:
    _SLOT, _RULE, _FACT_COUNT, _FACTS = range(4)  # of a line

_PLUS, _BRACKET = b"+["
_FREE_SLOTS = 2**18  # and one more for each line, so that a short file needs little memory


class Nogoods:
    """A nogood with one open fact is applied for good, so the domains hold all that is proven."""

    def __init__(self, line: Line, domains: Domains) -> None:
        self.line = line
        self.domains = domains
        self.sum = Sum()
        self.rules: list[Any] = [None, self.sum]
        self.is_refuted = False
        self.starts = array("q", [0])  # by slot; 0 if it is empty
        self.cells = array("q", [0])  # of each nogood, the number of its cells and then its facts
        self.top = 1
        self.live = 0
        self.observer: Any = None  # for the export

    def run(self, text: bytes, place: int) -> int:
        """Check the lines from that place to the next record, and give where that begins."""
        line = self.line
        while place < len(text) and text[place] != _BRACKET:
            is_sum = text[place] == _PLUS
            place = line.read(text, place + is_sum)
            if self.is_refuted:
                continue
            if is_sum:
                self.add_up()
            else:
                self.check_step()
        return place

    def rule(self, number: int) -> Rule:
        if not 0 < number < len(self.rules):
            raise CertificateError(f"there is no constraint {number}")
        return self.rules[number]  # type: ignore[no-any-return]

    def row(self, number: int) -> Row:
        rule = self.rule(number)
        if number == 1 or not isinstance(rule, Row):
            raise CertificateError(f"the constraint {number} is no row")
        return rule

    def add_up(self) -> None:
        line = self.line
        self.sum.clear()
        for k in range(line.count >> 1):
            self.sum.add(self.row(line.numbers[2 * k]), line.numbers[2 * k + 1])
        self.sum.close()

    def check_step(self) -> None:
        line, domains = self.line, self.domains
        count = line.numbers[_FACT_COUNT] if line.count >= _FACTS else -1
        if not 0 <= count <= (line.count - _FACTS) >> 1 or line.numbers[_SLOT] < 0:
            raise CertificateError("a step needs a slot, a rule, and as many facts as it counts")
        end = _FACTS + 2 * count
        is_open = True
        for k in range(_FACTS, end, 2):
            domains.place(line.numbers[k] >> 2)
            is_open = is_open and domains.assume(line.numbers[k], line.numbers[k + 1])
        for k in range(end, line.count):
            is_open = is_open and self.propagate(line.numbers[k])
        if is_open:
            if not line.numbers[_RULE] or not self.rule(line.numbers[_RULE]).refutes(domains):
                raise CertificateError("this step does not follow")
            if self.observer is not None:
                self.observer.inference(self.rule(line.numbers[_RULE]))
        domains.undo(0)
        slot = line.numbers[_SLOT]
        self.store(slot, end)
        if self.observer is not None:
            self.observer.nogood(slot, self.facts(slot))
        self.is_refuted = not self.propagate(slot)
        domains.keep()

    def start_of(self, slot: int) -> int:
        if not 0 <= slot < len(self.starts) or not self.starts[slot]:
            raise CertificateError(f"the slot {slot} holds no nogood")
        return self.starts[slot]

    def facts(self, slot: int) -> list[tuple[int, int]]:
        start = self.start_of(slot)
        places = range(start + 1, start + self.cells[start], 2)
        return [(self.cells[k], self.cells[k + 1]) for k in places]

    def propagate(self, slot: int) -> bool:
        """False if all the facts of that nogood hold."""
        start = self.start_of(slot)
        last = 0
        for k in range(start + 1, start + self.cells[start], 2):
            if not self.domains.holds(self.cells[k], self.cells[k + 1]):
                if last:
                    return True
                last = k
        return last != 0 and self.domains.deny(self.cells[last], self.cells[last + 1])

    def store(self, slot: int, end: int) -> None:
        size = 1 + end - _FACTS
        if slot > _FREE_SLOTS + self.line.done:
            raise CertificateError(f"the slot {slot} is far past all the steps so far")
        if slot >= len(self.starts):
            self.starts = enlarged(self.starts, slot)
        if self.starts[slot]:
            self.live -= self.cells[self.starts[slot]]
            self.starts[slot] = 0
        if self.top + size > len(self.cells):
            self.collect(size)
        self.starts[slot] = self.top
        self.cells[self.top] = size
        for k in range(1, size):
            self.cells[self.top + k] = self.line.numbers[_FACTS + k - 1]
        self.top += size
        self.live += size

    def collect(self, room: int) -> None:
        """Leave behind the nogoods that were replaced."""
        old = self.cells
        self.cells = enlarged(old[:0], self.live + room + (len(self.starts) >> 1))
        self.top = 1
        for slot in range(len(self.starts)):
            start = self.starts[slot]
            if start:
                self.starts[slot] = self.top
                for k in range(old[start]):
                    self.cells[self.top + k] = old[start + k]
                self.top += old[start]
