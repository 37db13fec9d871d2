"""The bridge to a propagator written in Python."""

from collections.abc import Callable, Iterable

from cparena.backends.native.kernel.events import SLOW
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.kernel.store import Store


class Callback(Propagator):
    """Calls `run` until it changes nothing, so that its author need not reach a fixpoint."""

    def __init__(
        self, store: Store, xs: Iterable[int], event: int, run: Callable[[], bool]
    ) -> None:
        super().__init__(store, xs, event, SLOW)
        self.run = run

    def propagate(self) -> bool:
        self.look_at_clock()
        before = [self.store.size[self.xs[i]] for i in range(len(self.xs))]
        if not self.run():
            return False
        self.again = before != [self.store.size[self.xs[i]] for i in range(len(self.xs))]
        return True
