"""The engine's domains, by the model's variables, for code written in Python."""

from collections.abc import Callable

from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.linear import Linear
from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST, DIFFERENT, EQUAL
from cparena.backends.native.kernel.history import History
from cparena.backends.native.kernel.store import Store


class Inconsistent(Exception):
    """A domain became empty, or a propagator found its constraint violated."""


class CurrentDomains:
    """`domains[x]` is a sorted list. A change that would empty a domain raises `Inconsistent`."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.handles: dict[IntVar, int] = {}
        self._reason_is_spent = False

    def __getitem__(self, x: IntVar) -> list[int]:
        return self.store.values(self._handle(x))

    def low(self, x: IntVar) -> int:
        """The least value that x has left."""
        return self.store.extent(self._handle(x))[0]

    def high(self, x: IntVar) -> int:
        """The greatest value that x has left."""
        return self.store.extent(self._handle(x))[1]

    def size(self, x: IntVar) -> int:
        """The number of values that x has left."""
        return self.store.extent(self._handle(x))[2]

    def contains(self, x: IntVar, value: int) -> bool:
        """Whether x still has the value."""
        return self.store.contains(self._handle(x), _near(x, value))

    def remove(self, x: IntVar, value: int) -> None:
        """Take the value from x. A range of over 4,096 values can lose only its ends."""
        self._change(self.store.remove, x, value)

    def fix(self, x: IntVar, value: int) -> None:
        """Take all other values from x."""
        self._change(self.store.fix, x, value)

    def at_least(self, x: IntVar, value: int) -> None:
        """Take all lower values from x."""
        self._change(self.store.at_least, x, value)

    def at_most(self, x: IntVar, value: int) -> None:
        """Take all higher values from x."""
        self._change(self.store.at_most, x, value)

    def because(self, *facts: Linear) -> None:
        """The reason for the next change or failure alone, as in `because(x >= 3, y != 2)`.

        Each fact compares one variable with a number, and holds now. It matters only to learning.
        """
        needs = list(map(self._need, facts))
        self._reason_is_spent = False
        if isinstance(self.store, History):
            self.store.open_reason(self.store.running_propagator())
            for need in needs:
                self.store.need(*need)

    def drop_reason(self) -> None:
        """Go back to the default reason, which is always sound: all that the scope has lost."""
        self._reason_is_spent = False
        if isinstance(self.store, History):
            self.store.close_reason()

    def _change(self, change: Callable[[int, int], bool], x: IntVar, value: int) -> None:
        if self._reason_is_spent:
            self.drop_reason()
        if not change(self._handle(x), _near(x, value)):
            self._reason_is_spent = True  # kept to explain this failure, which may yet be caught
            raise Inconsistent
        self.drop_reason()  # it need not imply the next change, and would then prove false things

    def _need(self, fact: Linear) -> tuple[int, int, int]:
        if not isinstance(fact, Linear) or [abs(w) for w in fact.terms.values()] != [1]:
            raise ModelError(f"a fact of a reason compares a variable with a number, not {fact!r}")
        [(x, sign)] = fact.terms.items()
        value = _near(x, sign * fact.bound)
        if fact.relation == "<=":
            relation = AT_MOST if sign > 0 else AT_LEAST
            holds = self.high(x) <= value if sign > 0 else self.low(x) >= value
        elif fact.relation == "==":
            relation, holds = EQUAL, self.low(x) == self.high(x) == value
        else:
            relation, holds = DIFFERENT, not self.contains(x, value)
        if not holds:
            raise ModelError(f"{fact!r} is given as a reason, but does not hold yet")
        return self._handle(x), relation, value

    def _handle(self, x: IntVar) -> int:
        try:
            return self.handles[x]
        except KeyError:
            raise ModelError(f"{x!r} is not a variable of this model") from None


def _near(x: IntVar, value: int) -> int:
    """A value with the same effect on x that fits a machine word."""
    return min(max(value, x.low - 1), x.high + 1)
