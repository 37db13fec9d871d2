"""The base of all propagators."""

from collections.abc import Iterable
from typing import cast

from cparena.backends.native.kernel.recorder import Recorder
from cparena.backends.native.kernel.store import Store

_WORK_BETWEEN_LOOKS = 2**18  # steps of an inner loop: about a millisecond
_MOST_SKIPPED = 500
_NO_PAST = cast(Recorder, None)


class Propagator:
    """Prunes the variables `xs`, and wakes on `event` for any of them.

    Its own changes do not wake it: a run reaches its fixpoint, or sets `again`. A constructor
    must not read current domains, since a cut may be posted deep in the search.

    Under learning, `past` is the store with its history. A propagator gives a reason there for each
    change: later, through `explain`, or at once, after `open_reason`.
    """

    def __init__(self, store: Store, xs: Iterable[int], event: int, priority: int) -> None:
        self.store = store
        self.xs = self.store.shelve(list(xs))
        self.event = event
        self.priority = priority
        self.ticket = 0
        self.again = False
        self.number = 0
        self.tag = self.store.tag  # of the first, if it gathers several constraints
        self.past: Recorder = store if self.store.learns else _NO_PAST  # type: ignore[assignment]
        self.has_cheap_reasons = False
        self.is_redundant = False  # others enforce its constraint, so it may skip turns
        self.idle_runs = 0
        self.turns_to_skip = 0

    def attach(self, number: int) -> None:
        self.number = number
        self.ticket = self.store.new_ticket(number, self.priority)
        for i in range(len(self.xs)):
            self.store.watch(self.xs[i], self.event, self.ticket)
            self.store.weight[self.xs[i]] += 1

    def propagate(self) -> bool:
        """Prune, and return False on failure."""
        raise NotImplementedError

    def explain(self, x: int, relation: int, value: int, hint: int) -> None:
        """Have `past` need facts from which `x relation value` follows, or for x = 0 a failure.

        The whole domains always do, but little can be learnt from them.
        """
        for i in range(len(self.xs)):
            self.past.need_domain(self.xs[i])

    def source(self, hint: int) -> int:
        """For a certificate: the tag behind a change. The hint is -1 if its reason is stored."""
        return self.tag

    def open_reason(self) -> None:
        self.past.open_reason(self.number)

    def note_use(self, has_pruned: bool) -> None:
        """The more seldom it prunes, the more turns it skips."""
        self.idle_runs = self.idle_runs >> 1 if has_pruned else self.idle_runs + 1
        self.turns_to_skip = 0 if has_pruned else min(self.idle_runs >> 1, _MOST_SKIPPED)

    def entailed(self) -> bool:
        """Return this from `propagate` when nothing can violate the constraint any more."""
        self.store.retire(self.ticket)
        return True

    def retire(self) -> None:
        """At a fixpoint of the root: it never runs again, since another has taken its place."""
        self.store.retire(self.ticket)

    def spend(self, work: int) -> None:
        """Count steps, and raise at the deadline. Call it where a later run could start afresh."""
        self.store.work += work
        self.store.work_left -= work
        if self.store.work_left < 0:
            self.look_at_clock()

    def look_at_clock(self) -> None:
        self.store.work_left = _WORK_BETWEEN_LOOKS
        try:
            self.store.deadline.check()
        except BaseException:  # the engine may search again, so this run must not count as done
            self.store.release(self.ticket)
            self.store.schedule(self.ticket)
            raise

    def take_blame(self) -> None:
        """Count a failure against the variables, for dom/wdeg."""
        for i in range(len(self.xs)):
            self.store.weight[self.xs[i]] += 1
