"""The fixpoint loop."""

from collections.abc import Callable
from time import monotonic

import cython

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.native.kernel.buffers import grown, zeros
from cparena.backends.native.kernel.clauses import Clauses
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.recorder import Recorder
from cparena.backends.native.kernel.store import Store

if not cython.compiled:
    from cparena.backends.native.kernel.agenda import TICKET_NUMBER
    from cparena.backends.native.kernel.facts import FIRST_PROPAGATOR

    # An entry of `late`.
    _TICKET, _DEPTH, _LATE_SIZE = range(3)

_PATIENCE = 10_000  # runs in one fixpoint, and some for each propagator, before it counts as slow
_PATIENCE_EACH = 20


class Engine:
    """With `learning`, the store logs each change, and clauses run before any propagator."""

    def __init__(self, deadline: Deadline, learning: bool = False) -> None:
        self.clauses = Clauses(Recorder()) if learning else None
        self.store = Store() if self.clauses is None else self.clauses.store
        self.is_refuted = False
        self.spares_redundant = False
        self.propagators: list[Propagator] = []
        self.propagations = 0
        self.weighs_failures = False
        self.store.deadline = deadline
        self.steps_between_looks = 1
        self.steps_to_look = 1
        self.last_look = monotonic()
        # What was posted in the search, and has not run above the depth noted with it.
        self.late = zeros(8 * _LATE_SIZE)
        self.late_size = 0
        self.on_slow_fixpoint: Callable[[bool], None] | None = None  # told if it is the first call
        self.fixpoint_start = self.slow_at = 0

    def post(self, propagator: Propagator) -> None:
        """Schedule a propagator that is new, or that has become stricter. It is never undone."""
        if not propagator.ticket:
            propagator.attach(len(self.propagators))
            self.propagators.append(propagator)
        self.store.schedule(propagator.ticket)
        if self.store.depth:
            if self.late_size == len(self.late):
                self.late = grown(self.late, 2 * self.late_size)
            self.late[self.late_size + _TICKET] = propagator.ticket
            self.late[self.late_size + _DEPTH] = self.store.depth
            self.late_size += _LATE_SIZE

    def discard(self, propagator: Propagator) -> None:
        """At a fixpoint of the root, where no reason is asked for: retire it, and free it."""
        if propagator.ticket:
            self.store.retire(propagator.ticket)
            self.propagators[propagator.number] = Propagator(self.store, (), 0, 0)

    def backtrack(self, depth: int) -> None:
        self.store.clear_queue()
        while self.store.depth > depth:
            self.store.pop()
        i = self.late_size
        while i and self.late[i - _LATE_SIZE + _DEPTH] > depth:
            i -= _LATE_SIZE
            self.store.schedule(self.late[i + _TICKET])
            self.late[i + _DEPTH] = depth
        if not depth:
            self.late_size = 0

    def settle_root(self) -> bool:
        """The fixpoint of the root, where a failure is final."""
        self.is_refuted = self.is_refuted or not self.fixpoint()
        if self.is_refuted and self.clauses is not None:
            self.clauses.is_refuted = True
        return not self.is_refuted

    def fixpoint(self) -> bool:
        """Run propagators until none waits. After a failure, the caller must backtrack."""
        self.fixpoint_start = self.propagations
        self.slow_at = self.propagations + self.patience()
        if self.clauses is not None:
            if self.logged_fixpoint(self.clauses):
                return True
            witness = self.clauses.store.witness
            if witness is not None and not (self.store.depth or self.clauses.is_refuted):
                witness.root_failure()
            return False
        store = self.store
        while True:
            self.steps_to_look -= 1
            if self.steps_to_look <= 0:
                self.look_at_clock()
            if self.propagations == self.slow_at:
                self.report_slowness()
            ticket = store.take_next()
            if not ticket:
                return True
            propagator = cython.cast(
                Propagator, self.propagators[store.cells[ticket + TICKET_NUMBER]]
            )
            self.propagations += 1
            consistent = propagator.propagate()
            store.release(ticket)
            if propagator.again:
                propagator.again = False
                store.schedule(ticket)
            if not consistent:
                if self.weighs_failures:
                    propagator.take_blame()
                return False

    def logged_fixpoint(self, clauses: Clauses) -> bool:
        store = clauses.store
        while not clauses.is_refuted:
            self.steps_to_look -= 1
            if self.steps_to_look <= 0:
                self.look_at_clock()
            if self.propagations == self.slow_at:
                self.report_slowness()
            if store.processed < store.assigned_size and not clauses.propagate():
                return False
            ticket = store.take_next()
            if not ticket:
                return True
            number = store.cells[ticket + TICKET_NUMBER]
            propagator = cython.cast(Propagator, self.propagators[number])
            if propagator.turns_to_skip and store.depth:
                propagator.turns_to_skip -= 1
                store.release(ticket)
                continue
            self.propagations += 1
            store.work += 25 + 2 * min(len(propagator.xs), 30)
            store.cause = FIRST_PROPAGATOR + number
            store.failed_variable = store.hint = 0
            before = store.event_top
            consistent = propagator.propagate()
            store.release(ticket)
            if propagator.again:
                propagator.again = False
                store.schedule(ticket)
            if propagator.is_redundant and self.spares_redundant:
                propagator.note_use(store.event_top > before or not consistent)
            if not consistent:
                if self.weighs_failures:
                    propagator.take_blame()
                return False
        return False

    def patience(self) -> int:
        return _PATIENCE + _PATIENCE_EACH * len(self.propagators)

    def report_slowness(self) -> None:
        spent = self.propagations - self.fixpoint_start
        self.slow_at += spent
        if self.on_slow_fixpoint is not None:
            self.on_slow_fixpoint(spent <= self.patience())

    def look_at_clock(self) -> None:
        """Raise on the deadline or Ctrl-C. The pace adapts, as propagators differ in cost."""
        self.store.deadline.check()
        now = monotonic()
        if now - self.last_look > 0.005:
            self.steps_between_looks = (self.steps_between_looks >> 2) + 1
        elif self.steps_between_looks < 2048:
            self.steps_between_looks *= 2
        self.steps_to_look = self.steps_between_looks
        self.last_look = now
