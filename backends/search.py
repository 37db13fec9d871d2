"""How a model asks to be searched. A backend follows as much of it as it can."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

from backends.errors import ModelError, unknown_name
from backends.expressions import IntVar

SELECTIONS = ("input-order", "first-fail", "dom/wdeg", "random")
VALUE_ORDERS = ("min", "max", "split", "random")


class Domains(Protocol):
    """The current domains, as a branching or a propagator written in Python reads them."""

    def low(self, x: IntVar) -> int: ...
    def high(self, x: IntVar) -> int: ...
    def size(self, x: IntVar) -> int: ...
    def contains(self, x: IntVar, value: int) -> bool: ...
    def __getitem__(self, x: IntVar) -> list[int]: ...


class Phase:
    """Branch on these variables until all are fixed. Ties go to the earliest."""

    def __init__(
        self, variables: Iterable[IntVar], select: str = "input-order", value: str = "min"
    ) -> None:
        if select not in SELECTIONS:
            raise ModelError(unknown_name("variable selection", select, SELECTIONS))
        if value not in VALUE_ORDERS:
            raise ModelError(unknown_name("value order", value, VALUE_ORDERS))
        self.variables = tuple(variables)
        self.select = select
        self.value = value


class Arc(NamedTuple):
    tail: Hashable
    head: Hashable
    used: IntVar


class ExtendPath:
    """Grow a path from `start`: follow the arcs in use, then try the first open arc at its end.

    Arcs that leave one node are tried in the order given. List an undirected edge once in
    each direction, with the same 0/1 variable.
    """

    def __init__(self, start: Hashable, arcs: Iterable[Arc]) -> None:
        self.start = start
        self.arcs = tuple(arcs)
        self.variables = tuple(dict.fromkeys(arc.used for arc in self.arcs))
        if not all(x.is_boolean for x in self.variables):
            raise ModelError("the arcs of ExtendPath need 0/1 variables")


class Decision(NamedTuple):
    """Try `variable relation value` first, and its negation second."""

    variable: IntVar
    value: int
    relation: str = "=="  # or "<=", ">="


class Branching(ABC):
    """A branching written in Python. Only `native` follows it."""

    variables: Sequence[IntVar] = ()

    @abstractmethod
    def choose(self, domains: Domains) -> Decision | None:
        """The next decision, or None to hand over to the next phase."""


@dataclass(frozen=True)
class Luby:
    """Restart after scale x 1, 1, 2, 1, 1, 2, 4, ... failures."""

    scale: int = 100

    def __post_init__(self) -> None:
        if self.scale < 1:
            raise ModelError("Luby restarts need a scale of at least 1")

    def __iter__(self) -> Iterator[int]:
        block = length = 1
        while True:
            yield self.scale * length
            block, length = (block + 1, 1) if block & -block == length else (block, 2 * length)


@dataclass(frozen=True)
class Geometric:
    """Restart after `first` failures, then after `growth` times as many, and so on."""

    first: int = 100
    growth: float = 1.5

    def __post_init__(self) -> None:
        if self.first < 1 or not self.growth > 1:
            raise ModelError("geometric restarts need first >= 1 and growth > 1 to be complete")

    def __iter__(self) -> Iterator[int]:
        return (int(min(self.first * self.growth**k, 2**60)) for k in itertools.count())


AnyPhase: TypeAlias = Phase | ExtendPath | Branching


@dataclass(frozen=True)
class Search:
    """The phases in order, as `Model.search` records them. Other variables come last."""

    phases: tuple[AnyPhase, ...]
    last_conflict: bool = False
    restarts: Luby | Geometric | None = None
    restart_on_solution: bool = False
