"""Turns the reasons that learning asks for into steps of a certificate."""

from array import array
from typing import Any

import cython

from cparena.backends.native.kernel.buffers import grown, zeros
from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.witness import Witness
from cparena.backends.native.proving.steps import SCRATCH, Steps

if not cython.compiled:
    from cparena.backends.native.kernel.clauses import GLUE, LITERALS, SIZE, STEP
    from cparena.backends.native.kernel.facts import (
        AT_MOST,
        ATOM_RELATION,
        ATOM_SIZE,
        ATOM_VALUE,
        ATOM_VARIABLE,
        BY_CLAUSE,
        BY_SUM,
        CAUSE,
        DECIDED,
        FIRST_PROPAGATOR,
        HINT,
        NEED_EVENT,
        NEED_RELATION,
        NEED_SIZE,
        NEED_VALUE,
        RELATIONS,
        STORED,
        VARIABLE,
    )  # fmt: skip

    # After the rows of a sum: where they begin, its reason's place, and how many came before it.
    _FIRST_ROW, _REASON, _SERIAL, _FOOT_SIZE = range(4)

_SLOT_BITS = 32


class Writer(Witness):
    """A tag is the number of a constraint in the certificate.

    The `ledger` knows what takes Python to work out: rows of the LP, and flags that presolve drops.
    """

    def __init__(self, engine: Engine, steps: Steps, ledger: Any) -> None:
        assert engine.clauses is not None
        self.engine = engine
        self.clauses = engine.clauses
        self.store = engine.clauses.store
        self.steps = steps
        self.ledger = ledger
        self.has_tests = False
        self.tests: dict[int, list[int]] = {}  # by tag: the slots that tie its flags to values
        self.hints = zeros(256)  # each with its event, in the high bits
        self.hint_count = 0
        self.concluded = 0  # the slot of the clause that a strategy is about to add
        self.sums = zeros(256)
        self.sum_top = 0
        self.serial = self.written_sum = 0
        self.is_refuted = False

    def add_literal(self, literal: int) -> None:
        atom = (literal >> 1) * ATOM_SIZE
        relation = self.store.atoms[atom + ATOM_RELATION] + (literal & 1)
        value = self.store.atoms[atom + ATOM_VALUE] - (relation == AT_MOST)
        self.steps.add_fact(self.store.atoms[atom + ATOM_VARIABLE], relation, value)

    def tests_of(self, tag: int) -> list[int]:
        if tag not in self.tests:
            self.tests[tag] = self.ledger.tests_in(tag)
        return self.tests[tag]

    def infer(self, slot: int, tag: int) -> None:
        """The facts that are gathered, by that constraint."""
        hints = self.tests_of(tag) if self.has_tests else None
        self.steps.open_line(slot, tag)
        if hints is not None:
            for hint in hints:
                self.steps.lines.put(hint)
        self.steps.close_line()

    def infer_by_sum(self, slot: int, reason: int) -> None:
        steps = self.steps
        end = self.sum_top - _FOOT_SIZE
        while self.sums[end + _REASON] != reason:
            end = self.sums[end + _FIRST_ROW] - _FOOT_SIZE
        hints: list[int] = []
        for k in range(self.sums[end + _FIRST_ROW], end, 2):
            if self.sums[k] < 0:
                self.sums[k] = self.ledger.lp_row(-self.sums[k] - 1)
            if self.has_tests:
                hints += self.tests_of(self.sums[k])
        if self.written_sum != self.sums[end + _SERIAL]:
            self.written_sum = self.sums[end + _SERIAL]
            steps.lines.begin(ord("+"))
            for k in range(self.sums[end + _FIRST_ROW], end):
                steps.lines.put(self.sums[k])
            steps.close_line()
        steps.open_line(slot, BY_SUM)
        for hint in hints:
            steps.lines.put(hint)
        steps.close_line()

    def infer_by_propagator(self, slot: int, cause: int, hint: int) -> None:
        store = self.store
        number = cause - FIRST_PROPAGATOR
        if cause == STORED:
            number = store.reasons[hint - NEED_SIZE + NEED_VALUE] if store.depth else store.reasoner
        propagator = cython.cast(Propagator, self.engine.propagators[number])
        tag = propagator.source(-1 if cause == STORED else hint)
        if tag == BY_SUM:
            self.infer_by_sum(slot, hint)
        else:
            self.infer(slot, tag)

    def step_of(self, clause: int) -> int:
        """One of the model's is written when it is first used."""
        clauses = self.clauses
        if not clauses.cells[clause + STEP]:
            self.steps.fact_top = 0
            for place in range(clause + LITERALS, clause + LITERALS + clauses.cells[clause + SIZE]):
                self.add_literal(clauses.cells[place] ^ 1)
            slot = self.steps.new_slot(False)
            self.infer(slot, -1 - clauses.cells[clause + GLUE])
            clauses.cells[clause + STEP] = slot
        return clauses.cells[clause + STEP]

    def at_root(self, x: int, relation: int, value: int, cause: int) -> None:
        """The checker's domains are the root's, and so are the reason. For x = 0 it has failed."""
        store, steps = self.store, self.steps
        is_loading = store.tag >= 0
        hint = self.step_of(store.hint) if cause == BY_CLAUSE and not is_loading else 0
        steps.fact_top = 0
        if x:
            steps.add_negation(x, relation, value)
        if is_loading:
            self.infer(SCRATCH, store.tag)
        elif hint:
            steps.open_line(SCRATCH, 0)
            steps.lines.put(hint)
            steps.close_line()
        elif cause != DECIDED:
            self.infer_by_propagator(SCRATCH, cause, store.hint)

    def root_change(self, x: int, relation: int, value: int, cause: int) -> None:
        if cause <= STORED or cause >= FIRST_PROPAGATOR:  # the checker finds the others itself
            self.at_root(x, relation, value, cause)

    def root_failure(self) -> None:
        self.at_root(0, 0, 0, self.store.cause)
        self.is_refuted = True

    def added_clause(self, size: int) -> int:
        if not size:
            self.root_failure()
        return self.concluded if self.store.tag < 0 else 0

    def begin(self) -> None:
        self.hint_count = 0
        self.steps.begin_nogood()

    def reason(self, event: int, value: int, start: int) -> None:
        store, steps = self.store, self.steps
        is_failure = event == store.event_top
        cause = store.cause if is_failure else store.events[event + CAUSE]
        hint = store.hint if is_failure else store.events[event + HINT]
        if cause == BY_CLAUSE:
            slot = self.step_of(hint)
        elif cause == STORED or cause >= FIRST_PROPAGATOR:
            steps.fact_top = 0
            if not is_failure:
                relation = store.events[event + RELATIONS] & 3
                steps.add_negation(store.events[event + VARIABLE], relation, value)
            for place in range(start // NEED_SIZE, store.reason_top // NEED_SIZE):
                need = place * NEED_SIZE
                if own := store.reasons[need + NEED_EVENT]:
                    relation = store.reasons[need + NEED_RELATION]
                    x = store.events[own + VARIABLE]
                    steps.add_fact(x, relation, store.reasons[need + NEED_VALUE])
            slot = steps.slot_of_inference()
            if slot < 0:
                slot = -slot
                self.infer_by_propagator(slot, cause, hint)
        else:
            return
        if self.hint_count == len(self.hints):
            self.hints = grown(self.hints, 2 * self.hint_count)
        self.hints[self.hint_count] = event << _SLOT_BITS | slot
        self.hint_count += 1

    def sort_hints(self) -> None:
        """The latest first, as most of them came. This is Shell's sort."""
        gap = self.hint_count
        while gap > 1:
            gap = gap // 3 + 1
            for k in range(gap, self.hint_count):
                hint = self.hints[k]
                place = k
                while place >= gap and self.hints[place - gap] < hint:
                    self.hints[place] = self.hints[place - gap]
                    place -= gap
                self.hints[place] = hint

    def conclude(self, slot: int) -> int:
        """The facts that are gathered, by the reasons since `begin`."""
        self.sort_hints()
        self.steps.open_line(slot, 0)
        for k in range(self.hint_count - 1, -1, -1):
            self.steps.lines.put(self.hints[k] - (self.hints[k] >> _SLOT_BITS << _SLOT_BITS))
        self.steps.close_line()
        return slot

    def learnt(self, literals: "array[int]", size: int) -> int:
        self.steps.fact_top = 0
        for place in range(size):
            self.add_literal(literals[place] ^ 1)
        slot = self.conclude(self.steps.new_slot(False) if size > 1 else SCRATCH)
        self.is_refuted = self.is_refuted or not size
        return slot

    def reduced(self) -> None:
        clauses = self.clauses
        self.steps.free_slots()
        clause = 1
        while clause < clauses.top:
            self.steps.hold(clauses.cells[clause + STEP])
            clause += LITERALS + clauses.cells[clause + SIZE]

    def lost_track(self) -> None:
        self.ledger.give_up("one propagation took more steps than the engine can log")

    def open_sum(self) -> None:
        """Those of reasons that backtracking has dropped go."""
        reason = self.store.hint
        while self.sum_top and self.sums[self.sum_top - _FOOT_SIZE + _REASON] >= reason:
            self.sum_top = self.sums[self.sum_top - _FOOT_SIZE + _FIRST_ROW]
        self.serial += 1
        self.put_foot(self.sum_top, self.sum_top)

    def add_row(self, tag: int, times: int) -> None:
        end = self.sum_top - _FOOT_SIZE
        self.put_foot(end + 2, self.sums[end + _FIRST_ROW])
        self.sums[end] = tag
        self.sums[end + 1] = times

    def put_foot(self, end: int, first_row: int) -> None:
        self.sum_top = end + _FOOT_SIZE
        if self.sum_top > len(self.sums):
            self.sums = grown(self.sums, 2 * self.sum_top)
        self.sums[end + _FIRST_ROW] = first_row
        self.sums[end + _REASON] = self.store.hint
        self.sums[end + _SERIAL] = self.serial

    def write_sum(self, multiples: Any) -> None:
        """One that is not a propagator's."""
        self.written_sum = 0
        self.steps.write_sum(multiples)
