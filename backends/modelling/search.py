"""How a model asks to be searched. A backend follows as much of it as it can."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

from cparena.backends.modelling.errors import ModelError, unknown_name
from cparena.backends.modelling.expressions import IntVar, Term, as_variables
from cparena.backends.modelling.sequences import SequenceVar

SELECTIONS = (
    "input-order",
    "first-fail",
    "dom/wdeg",
    "random",
    "smallest",
    "largest",
    "anti-first-fail",
)
VALUE_ORDERS = (
    "min", "max", "split", "random", "reverse-split", "median", "middle", "interval",
    "outdomain-min", "outdomain-max",
)  # fmt: skip
INSERTION_ORDERS = ("random", "cost", "slack", "detour")
ACCEPTANCES = ("better", "first", "anneal")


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
        self, variables: Iterable[Term], select: str = "input-order", value: str = "min"
    ) -> None:
        if select not in SELECTIONS:
            raise ModelError(unknown_name("variable selection", select, SELECTIONS))
        if value not in VALUE_ORDERS:
            raise ModelError(unknown_name("value order", value, VALUE_ORDERS))
        self.variables = as_variables(variables)
        self.select = select
        self.value = value


class Arc(NamedTuple):
    """An arc of `ExtendPath`, with the 0/1 variable that says whether it is in use."""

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


@dataclass(frozen=True)
class InsertionLns:
    """Take some requests out of the sequences, and search for a way to put them back.

    The defaults are the settings of Thomas, Kameugne and Schaus (2020). `relax` is the fewest and
    the most requests, or below 1 their share; it grows by `growth` after `stagnation` rounds in a
    row that were searched to the end. `accept` is one of:

    - `better`: search on for ever better solutions, up to the limit on `failures`;
    - `first`: take the first solution, and a worse one with the probability `worse`;
    - `anneal`: take the first within a random threshold, whose mean falls between `temperatures`.
      It applies to the objective plus `tie_break` times the length of the sequences.
    """

    relax: tuple[float, float] = (0.2, 0.2)
    strings: bool = False  # remove neighbouring stretches of the sequences, not random requests
    failures: int = 500
    stagnation: int = 50
    growth: float = 0.2
    accept: str = "better"
    worse: float = 0.07
    temperatures: tuple[float, float] = (1, 0.01)
    tie_break: float = 0
    proves: bool = True  # spend a little time on complete search

    def __post_init__(self) -> None:
        if self.accept not in ACCEPTANCES:
            raise ModelError(unknown_name("acceptance", self.accept, ACCEPTANCES))
        if min(*self.relax, *self.temperatures, self.failures, self.stagnation) <= 0:
            raise ModelError("relax, temperatures, failures and stagnation must be above 0")


class Insertions:
    """Insert elements until the sequences are bound. Only `native` follows it.

    It selects the element with the `fewest` insertions, or one at `random`, and tries them in
    `order`: `random`, by `cost` (80 times the detour, less the slack kept), `slack` or `detour`.
    With `paired`, the two ends of a Cumulative's activity go in together. `requests` are the groups
    of elements that `lns` takes out; by default each element is one.
    """

    def __init__(
        self,
        sequences: Iterable[SequenceVar],
        order: str = "detour",
        select: str = "fewest",
        paired: bool = False,
        requests: Iterable[Iterable[int]] | None = None,
        lns: InsertionLns | None = None,
    ) -> None:
        if order not in INSERTION_ORDERS:
            raise ModelError(unknown_name("insertion order", order, INSERTION_ORDERS))
        if select not in ("fewest", "random"):
            raise ModelError(unknown_name("selection", select, ("fewest", "random")))
        self.sequences = tuple(dict.fromkeys(sequences))
        if not self.sequences:
            raise ModelError("Insertions needs at least one sequence")
        longest = max(self.sequences, key=lambda sequence: sequence.size)
        groups = [[e] for e in range(longest.size)] if requests is None else requests
        self.requests = [[longest.element(e) for e in group] for group in groups]
        self.order, self.select, self.paired, self.lns = order, select, paired, lns
        self.variables = tuple(x for sequence in self.sequences for x in sequence.variables)


AnyPhase: TypeAlias = Phase | ExtendPath | Insertions | Branching


@dataclass(frozen=True)
class Search:
    """The phases in order, as `Model.search` records them. Other variables come last."""

    phases: tuple[AnyPhase, ...]
    last_conflict: bool = False
    restarts: Luby | Geometric | None = None
    restart_on_solution: bool = False
    binding: bool = False
    # "own" from `Model.search`. A file's annotations are "annotated", or as mere advice "free".
    mode: str = "own"
