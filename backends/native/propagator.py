"""The base of all propagators."""

from collections.abc import Iterable

from backends.native.buffers import integers
from backends.native.store import Store

_WORK_BETWEEN_LOOKS = 2**18  # steps of an inner loop: about a millisecond


class Propagator:
    """Prunes the variables `xs`, and wakes on `event` for any of them.

    Its own changes do not wake it: a run reaches its fixpoint, or sets `again`. A constructor
    must not read current domains, since a cut may be posted deep in the search.
    """

    def __init__(self, store: Store, xs: Iterable[int], event: int, priority: int) -> None:
        self.store = store
        self.xs = integers(xs)
        self.event = event
        self.priority = priority
        self.ticket = 0
        self.again = False

    def attach(self, number: int) -> None:
        self.ticket = self.store.new_ticket(number, self.priority)
        for i in range(len(self.xs)):
            self.store.watch(self.xs[i], self.event, self.ticket)
            self.store.weight[self.xs[i]] += 1

    def propagate(self) -> bool:
        """Prune, and return False on failure."""
        raise NotImplementedError

    def entailed(self) -> bool:
        """Return this from `propagate` when nothing can violate the constraint any more."""
        self.store.retire(self.ticket)
        return True

    def spend(self, work: int) -> None:
        """Count steps, and raise at the deadline. Call it where a later run could start afresh."""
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
