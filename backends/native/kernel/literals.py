"""The facts that clauses speak of. An atom exists only once something needs it."""

from array import array

import cython

from cparena.backends.native.kernel.activity import Activity
from cparena.backends.native.kernel.buffers import grown, short_zeros, tiny_zeros, zeros
from cparena.backends.native.kernel.history import History

if not cython.compiled:
    from cparena.backends.native.kernel.facts import (
        AT_LEAST,
        AT_MOST,
        ATOM_EVENT,
        ATOM_RELATION,
        ATOM_SIZE,
        ATOM_VALUE,
        ATOM_VARIABLE,
        BOUND_ATOMS,
        DIFFERENT,
        EQUAL,
        FALSE,
        FLAG,
        ROOT_HIGH,
        ROOT_LOW,
        TRUE,
        VALUE_ATOMS,
    )  # fmt: skip

    # A list of atoms in the pool: its length in cells, its room, and its entries by value.
    _LENGTH, _ROOM, _ENTRIES = range(3)
    _ENTRY_VALUE, _ENTRY_ATOM, _ENTRY_SIZE = range(3)


class Literals(History):
    """The literal 2a says that the atom a holds, and 2a + 1 that it does not.

    `truth` is 1, -1 or 0 for a literal that is true, false or open. A 0/1 variable has one atom,
    its `FLAG`. A wide range has atoms only for bounds.
    """

    def __init__(self) -> None:
        super().__init__()
        self.activity = Activity()
        self.atoms = zeros(256 * ATOM_SIZE)
        self.atom_count = 1
        self.free_atom = 0  # the first of a chain through `ATOM_VALUE`
        self.live_atoms = 0
        self.truth = tiny_zeros(512)
        self.truth[TRUE] = 1
        self.truth[FALSE] = -1
        self.last_sign = tiny_zeros(256)
        self.assigned = short_zeros(256)  # the true literals, in order
        self.assigned_size = 0
        self.processed = 0  # how many of those the clauses have seen
        self.assigned_marks = zeros(64)
        self.no_atoms = self.reserve(_ENTRIES)

    def open_notes(self, x: int) -> int:
        History.open_notes(self, x)
        self.notes[x + BOUND_ATOMS] = self.notes[x + VALUE_ATOMS] = self.no_atoms
        if self.word_count[x] and self.low[x] == 0 and self.high[x] == 1:
            atom = self.new_atom(x, AT_LEAST, 1)
            self.notes[x + FLAG] = 2 * atom
        return x

    def new_atom(self, x: int, relation: int, value: int) -> int:
        atom = self.free_atom
        if atom:
            self.free_atom = self.atoms[atom * ATOM_SIZE + ATOM_VALUE]
        else:
            atom = self.atom_count
            self.atom_count += 1
            if atom == len(self.last_sign):
                self.atoms = grown(self.atoms, 2 * atom * ATOM_SIZE)
                self.truth = grown(self.truth, 4 * atom)
                self.last_sign = grown(self.last_sign, 2 * atom)
                self.assigned = grown(self.assigned, 2 * atom)
        self.live_atoms += 1
        self.activity.admit(atom)
        self.atoms[atom * ATOM_SIZE + ATOM_VARIABLE] = x
        self.atoms[atom * ATOM_SIZE + ATOM_RELATION] = relation
        self.atoms[atom * ATOM_SIZE + ATOM_VALUE] = value
        self.truth[2 * atom] = self.truth[2 * atom + 1] = 0
        return atom

    def entry_from(self, atoms: int, value: int) -> int:
        """The first entry of the list with at least this value, or its end."""
        first = atoms + _ENTRIES
        count = self.pool[atoms + _LENGTH] >> 1
        while count > 1:
            half = count >> 1
            first += _ENTRY_SIZE * half if self.pool[first + _ENTRY_SIZE * half] < value else 0
            count -= half
        return first + _ENTRY_SIZE if count and self.pool[first] < value else first

    def end_of(self, atoms: int) -> int:
        return atoms + _ENTRIES + self.pool[atoms + _LENGTH]

    def literal(self, x: int, relation: int, value: int) -> int:
        if relation & 1:
            return self.literal(x, relation ^ 1, value + (relation == AT_MOST)) ^ 1
        if relation == EQUAL and not self.root_has(x, value):
            return FALSE
        if relation == AT_LEAST and value > self.notes[x + ROOT_HIGH]:
            return FALSE
        last = self.notes[x + ROOT_HIGH] if relation == EQUAL else value
        if last <= self.notes[x + ROOT_LOW]:
            return TRUE
        if self.notes[x + FLAG]:
            return self.notes[x + FLAG] + 1 - value
        note = x + (VALUE_ATOMS if relation == EQUAL else BOUND_ATOMS)
        entry = self.entry_from(self.notes[note], value)
        if entry < self.end_of(self.notes[note]) and self.pool[entry + _ENTRY_VALUE] == value:
            return 2 * self.pool[entry + _ENTRY_ATOM]
        atom = self.new_atom(x, relation, value)
        self.insert(note, entry - self.notes[note], value, atom)
        if self.low[x] >= value and (relation == AT_LEAST or self.high[x] == value == self.low[x]):
            self.assign(2 * atom, self.event_of(x, relation, value))
        elif relation == EQUAL and not self.contains(x, value):
            self.assign(2 * atom + 1, self.event_of(x, DIFFERENT, value))
        elif self.high[x] < value:
            self.assign(2 * atom + 1, self.event_of(x, AT_MOST, value - 1))
        return 2 * atom

    def insert(self, note: int, place: int, value: int, atom: int) -> None:
        atoms = self.notes[note]
        length = self.pool[atoms + _LENGTH]
        if length == self.pool[atoms + _ROOM]:
            room = 2 * length + 2 * _ENTRY_SIZE
            moved = self.reserve(_ENTRIES + room)
            for k in range(_ENTRIES + length):
                self.pool[moved + k] = self.pool[atoms + k]
            self.pool[moved + _ROOM] = room
            atoms = self.notes[note] = moved
        for k in range(self.end_of(atoms) - 1, atoms + place - 1, -1):
            self.pool[k + _ENTRY_SIZE] = self.pool[k]
        self.pool[atoms + place + _ENTRY_VALUE] = value
        self.pool[atoms + place + _ENTRY_ATOM] = atom
        self.pool[atoms + _LENGTH] += _ENTRY_SIZE

    def assign(self, literal: int, event: int) -> None:
        self.truth[literal] = 1
        self.truth[literal ^ 1] = -1
        self.atoms[(literal >> 1) * ATOM_SIZE + ATOM_EVENT] = event
        self.assigned[self.assigned_size] = literal
        self.assigned_size += 1

    def assign_all(self, atoms: int, low: int, high: int, sign: int, event: int) -> None:
        """The open atoms of the list whose values lie from low to high."""
        entry = self.entry_from(atoms, low)
        end = self.end_of(atoms)
        while entry < end and self.pool[entry + _ENTRY_VALUE] <= high:
            literal = 2 * self.pool[entry + _ENTRY_ATOM] + sign
            if not self.truth[literal]:
                self.assign(literal, event)
            entry += _ENTRY_SIZE

    def need_literal(self, literal: int) -> None:
        atom = (literal >> 1) * ATOM_SIZE
        if self.atoms[atom + ATOM_EVENT]:
            relation = self.atoms[atom + ATOM_RELATION] + (literal & 1)
            value = self.atoms[atom + ATOM_VALUE] - (relation == AT_MOST)
            self.add_need(self.atoms[atom + ATOM_EVENT], relation, value, literal)

    def push(self) -> None:
        if self.depth == len(self.assigned_marks):
            self.assigned_marks = grown(self.assigned_marks, 2 * self.depth)
        self.assigned_marks[self.depth] = self.assigned_size
        History.push(self)

    def pop(self) -> None:
        """An atom that was made late may rest on an event that stays, and then stays too."""
        History.pop(self)
        kept = self.assigned_marks[self.depth]
        for place in range(kept, self.assigned_size):
            literal = self.assigned[place]
            if 0 <= self.atoms[(literal >> 1) * ATOM_SIZE + ATOM_EVENT] < self.event_top:
                self.assigned[kept] = literal
                kept += 1
            else:
                self.truth[literal] = self.truth[literal ^ 1] = 0
                self.last_sign[literal >> 1] = literal & 1
                self.activity.offer(literal >> 1)
        self.assigned_size = self.processed = kept

    def free_atoms(self, is_used: "array[int]") -> None:
        """At a fixpoint of the root, drop the atoms for bounds that are not marked."""
        self.assigned_size = self.processed = 0
        for atom in range(1, self.atom_count):
            x = self.atoms[atom * ATOM_SIZE + ATOM_VARIABLE]
            is_bound = self.atoms[atom * ATOM_SIZE + ATOM_RELATION] == AT_LEAST
            if x and is_bound and not is_used[atom] and not self.notes[x + FLAG]:
                self.free_unused(self.notes[x + BOUND_ATOMS], is_used)

    def free_unused(self, atoms: int, is_used: "array[int]") -> None:
        kept = entry = atoms + _ENTRIES
        while entry < self.end_of(atoms):
            atom = self.pool[entry + _ENTRY_ATOM]
            if is_used[atom]:
                self.pool[kept + _ENTRY_VALUE] = self.pool[entry + _ENTRY_VALUE]
                self.pool[kept + _ENTRY_ATOM] = atom
                kept += _ENTRY_SIZE
            else:
                self.atoms[atom * ATOM_SIZE + ATOM_VARIABLE] = 0
                self.atoms[atom * ATOM_SIZE + ATOM_VALUE] = self.free_atom
                self.free_atom = atom
                self.live_atoms -= 1
                self.truth[2 * atom] = 1  # so that the search passes it over
            entry += _ENTRY_SIZE
        self.pool[atoms + _LENGTH] = kept - atoms - _ENTRIES

    def fact(self, literal: int) -> tuple[int, int, int]:
        """Its variable, relation and value, for callers that are not compiled."""
        atom = (literal >> 1) * ATOM_SIZE
        relation = self.atoms[atom + ATOM_RELATION] + (literal & 1)
        value = self.atoms[atom + ATOM_VALUE] - (relation == AT_MOST)
        return self.atoms[atom + ATOM_VARIABLE], relation, value
