"""The sequence variable, as a model and a solution see it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.integers import as_int

MAX_ELEMENTS = 5000


class SequenceVar:
    """Some of the elements 0 to size - 1, in an order. From `Model.sequence_var`.

    `members[e]` is a 0/1 variable. `successors[e]` is the next element, `size` after the last,
    and e itself if it is absent; `successors[size]` is the first.
    """

    def __init__(self, members: Sequence[IntVar], successors: Sequence[IntVar], name: str) -> None:
        self.size = len(members)
        self.members = tuple(members)
        self.successors = tuple(successors)
        self.name = name

    @property
    def variables(self) -> tuple[IntVar, ...]:
        return (*self.members, *self.successors)

    def element(self, given: int) -> int:
        if not 0 <= as_int(given, "an element") < self.size:
            raise ModelError(f"{self!r} has the elements 0 to {self.size - 1}, and no {given}")
        return int(given)

    def read(self, value_of: Callable[[IntVar], int]) -> list[int]:
        order: list[int] = []
        element = value_of(self.successors[-1])
        while element != self.size and len(order) <= self.size:
            order.append(element)
            element = value_of(self.successors[element])
        return order

    def spell(self, order: Iterable[int]) -> dict[IntVar, int]:
        """The values of the variables that stand for this order."""
        listed = [self.element(element) for element in order]
        following = dict(zip([self.size, *listed], [*listed, self.size], strict=True))
        if len(following) <= len(listed):
            raise ModelError(f"an element occurs twice in the order {listed}")
        flags = {flag: int(e in following) for e, flag in enumerate(self.members)}
        return flags | {x: following.get(e, e) for e, x in enumerate(self.successors)}

    def __repr__(self) -> str:
        return self.name
