"""What a strategy may ask of a search, with or without learning."""

from collections.abc import Sequence
from typing import Protocol

from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST

Fact = tuple[int, int, int]  # a variable's handle, a relation of `kernel.facts` and a value
COST = 0  # stands for the objective in the fact `(COST, AT_MOST, value)`

# How a run ends. `REFUTED` is under the assumptions, and `EXHAUSTED` without any.
FOUND, PAUSED, REFUTED, EXHAUSTED = range(4)


def negation(fact: Fact) -> Fact:
    x, relation, value = fact
    return x, relation ^ 1, value - (relation == AT_LEAST) + (relation == AT_MOST)


class Counted(Protocol):
    def counts(self) -> dict[str, int]:
        """Its statistics so far."""

    def close(self) -> None:
        """Leave the engine at the root."""


class Searcher(Counted, Protocol):
    @property
    def failures(self) -> int: ...

    def assume(self, facts: Sequence[Fact]) -> None:
        """In place of those before. On a wide range, a fact must be a bound."""

    def require(self, fact: Fact) -> None:
        """In all its later runs."""

    def prefer(self, xs: list[int], values: list[int]) -> None:
        """The values of the best solution, near which it may look first."""

    def least_cost(self) -> int | None:
        """What no solution under the assumptions beats. None if it sees that there is none."""

    def run(self, failures: int) -> int:
        """Go on from where it stands. It pauses after that many failures, which are at least 1."""

    def take_solution(self) -> tuple[list[int], list[int]]:
        """Once `FOUND`: handles and values, the model's own first. Cuts may then be posted."""

    def core(self) -> list[Fact]:
        """Once `REFUTED`: some of the assumptions, which cannot all hold."""
