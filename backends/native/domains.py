"""The engine's domains, by the model's variables, for code written in Python."""

from backends.modelling.errors import ModelError
from backends.modelling.expressions import IntVar
from backends.native.store import Store


class Inconsistent(Exception):
    """A domain became empty, or a propagator found its constraint violated."""


class CurrentDomains:
    """`domains[x]` is a sorted list. A change that would empty a domain raises `Inconsistent`."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.handles: dict[IntVar, int] = {}

    def __getitem__(self, x: IntVar) -> list[int]:
        return self.store.values(self._handle(x))

    def low(self, x: IntVar) -> int:
        return self.store.extent(self._handle(x))[0]

    def high(self, x: IntVar) -> int:
        return self.store.extent(self._handle(x))[1]

    def size(self, x: IntVar) -> int:
        return self.store.extent(self._handle(x))[2]

    def contains(self, x: IntVar, value: int) -> bool:
        return self.store.contains(self._handle(x), _near(x, value))

    def remove(self, x: IntVar, value: int) -> None:
        _require(self.store.remove(self._handle(x), _near(x, value)))

    def fix(self, x: IntVar, value: int) -> None:
        _require(self.store.fix(self._handle(x), _near(x, value)))

    def at_least(self, x: IntVar, value: int) -> None:
        _require(self.store.at_least(self._handle(x), _near(x, value)))

    def at_most(self, x: IntVar, value: int) -> None:
        _require(self.store.at_most(self._handle(x), _near(x, value)))

    def _handle(self, x: IntVar) -> int:
        try:
            return self.handles[x]
        except KeyError:
            raise ModelError(f"{x!r} is not a variable of this model") from None


def _near(x: IntVar, value: int) -> int:
    """A value with the same effect on x that fits a machine word."""
    return min(max(value, x.low - 1), x.high + 1)


def _require(consistent: bool) -> None:
    if not consistent:
        raise Inconsistent
