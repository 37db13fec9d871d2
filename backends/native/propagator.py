"""The base of all propagators."""

from collections.abc import Iterable

from backends.native.buffers import integers
from backends.native.store import Store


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

    def take_blame(self) -> None:
        """Count a failure against the variables, for dom/wdeg."""
        for i in range(len(self.xs)):
            self.store.weight[self.xs[i]] += 1
