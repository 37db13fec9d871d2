"""A SAT solver's own proof, in DRAT (Wetzler, Heule and Hunt, 2014).

Each new clause must follow by unit propagation. That is all that CaDiCaL needs, so a clause that
has only the wider RAT property is refused. The literal k says that the variable k - 1 is 1.
"""

from array import array

import cython

from cparena.backends.checker.cells import Line, enlarged
from cparena.backends.checker.errors import CertificateError

if not cython.compiled:
    # A clause. Its first two literals are watched, and each links it to their next clause.
    _SIZE, _IS_DELETED, _NEXT, _SECOND_NEXT, _LITERALS = range(5)

_DELETION, _BRACKET = b"d["
_WORD = 2**64 - 1


class Drat:
    """Inside, the literals of the variable x are 2 x, and 2 x + 1 for its negation."""

    def __init__(self, line: Line, count: int) -> None:
        self.line = line
        self.is_true = array("q", [0]) * (2 * count)
        self.watchers = array("q", [0]) * (2 * count)
        self.trail = array("q", [0]) * count
        self.trail_top = self.processed = 0
        self.cells = array("q", [0])
        self.top = 1
        self.deleted = 0
        self.places: dict[int, list[int]] = {}  # by fingerprint, since any deletion is sound
        self.is_refuted = False

    def take(self, literals: list[int]) -> None:
        """A clause of the formula."""
        line = self.line
        if len(literals) > len(line.numbers):
            line.numbers = enlarged(line.numbers, len(literals))
        line.count = len(literals)
        for k in range(line.count):
            line.numbers[k] = literals[k]
        self.translate()
        self.add()

    def run(self, text: bytes, place: int) -> int:
        """Check the lines from that place to the next record, and give where that begins."""
        line = self.line
        while place < len(text) and text[place] != _BRACKET:
            is_deletion = text[place] == _DELETION
            place = line.read(text, place + is_deletion)
            if not line.count or line.numbers[line.count - 1]:
                raise CertificateError("a clause must end with 0")
            line.count -= 1
            self.translate()
            if is_deletion:
                self.delete()
            elif not self.is_refuted:
                self.require_implied()
                self.add()
        return place

    def translate(self) -> None:
        line = self.line
        for k in range(line.count):
            number = line.numbers[k]
            if not 0 < abs(number) <= len(self.trail):
                raise CertificateError(f"there is no literal {number}")
            line.numbers[k] = 2 * (abs(number) - 1) + (number < 0)

    def fingerprint(self) -> int:
        total = 0
        for k in range(self.line.count):
            mixed = self.line.numbers[k] + 1
            mixed = mixed * 0x9E3779B97F4A7C15 & _WORD
            mixed = (mixed ^ mixed >> 31) * 0x94D049BB133111EB & _WORD
            total = total + (mixed ^ mixed >> 29) & _WORD
        return total

    def assign(self, literal: int) -> None:
        self.is_true[literal] = 1
        self.trail[self.trail_top] = literal
        self.trail_top += 1

    def require_implied(self) -> None:
        kept = self.trail_top
        is_open = True
        for k in range(self.line.count):
            literal = self.line.numbers[k]
            if self.is_true[literal]:
                is_open = False
            elif not self.is_true[literal ^ 1]:
                self.assign(literal ^ 1)
        if is_open and self.propagate():
            raise CertificateError("this clause does not follow by unit propagation")
        while self.trail_top > kept:
            self.trail_top -= 1
            self.is_true[self.trail[self.trail_top]] = 0
        self.processed = kept

    def add(self) -> None:
        """Without its false literals, and not at all if one is true."""
        line, clause, size = self.line, self.top, 0
        if clause + _LITERALS + line.count > len(self.cells):
            self.cells = enlarged(self.cells, clause + _LITERALS + line.count)
        first = clause + _LITERALS
        for k in range(line.count):
            literal = line.numbers[k]
            if self.is_true[literal]:
                return
            if not self.is_true[literal ^ 1] and not (size and self.cells[first] == literal):
                self.cells[first + size] = literal
                size += 1
        if size > 1:
            self.cells[clause + _SIZE] = size
            self.cells[clause + _IS_DELETED] = 0
            self.top = first + size
            self.link(clause, 0)
            self.link(clause, 1)
            self.places.setdefault(self.fingerprint(), []).append(clause)
            return
        if size:
            self.assign(self.cells[first])
        self.is_refuted = self.is_refuted or not size or not self.propagate()

    def link(self, clause: int, side: int) -> None:
        literal = self.cells[clause + _LITERALS + side]
        self.cells[clause + _NEXT + side] = self.watchers[literal]
        self.watchers[literal] = 2 * clause + side

    def propagate(self) -> bool:
        while self.processed < self.trail_top:
            false = self.trail[self.processed] ^ 1
            self.processed += 1
            watch, self.watchers[false] = self.watchers[false], 0
            is_consistent = True
            while watch:
                clause, side = watch >> 1, watch & 1
                watch = self.cells[clause + _NEXT + side]
                if not self.cells[clause + _IS_DELETED]:
                    is_consistent = is_consistent and self.visit(clause, side)
                    self.link(clause, side)
            if not is_consistent:
                return False
        return True

    def visit(self, clause: int, side: int) -> bool:
        """Watch another literal, or make the other watched one true. False if that is false."""
        first = clause + _LITERALS
        false, other = self.cells[first + side], self.cells[first + 1 - side]
        if self.is_true[other]:
            return True
        for k in range(first + 2, first + self.cells[clause + _SIZE]):
            if not self.is_true[self.cells[k] ^ 1] and self.cells[k] != other:
                self.cells[first + side], self.cells[k] = self.cells[k], false
                return True
        if self.is_true[other ^ 1]:
            return False
        self.assign(other)
        return True

    def delete(self) -> None:
        fingerprint = self.fingerprint()
        if fingerprint in self.places:
            clause = self.places[fingerprint].pop()
            if not self.places[fingerprint]:
                del self.places[fingerprint]
            self.cells[clause + _IS_DELETED] = 1
            self.deleted += _LITERALS + self.cells[clause + _SIZE]
            if 2 * self.deleted > self.top + len(self.watchers):
                self.collect()

    def collect(self) -> None:
        old = self.cells
        self.cells = enlarged(old[:0], self.top - self.deleted)
        self.top, self.deleted = 1, 0
        for literal in range(len(self.watchers)):
            self.watchers[literal] = 0
        for places in self.places.values():
            for number in range(len(places)):
                clause = places[number]
                places[number] = self.top
                for k in range(_LITERALS + old[clause + _SIZE]):
                    self.cells[self.top + k] = old[clause + k]
                self.link(self.top, 0)
                self.link(self.top, 1)
                self.top += _LITERALS + old[clause + _SIZE]
