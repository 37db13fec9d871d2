"""What a backend implements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeAlias, TypeVar

from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import OptionError, Unsupported, unknown_name
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.protocols import Encoder, Outline
from cparena.backends.modelling.search import Domains, Search
from cparena.backends.rows.program import SafeRange as SafeRange

# Yields the values of `Task.variables`. Returns True if the search ran to its end.
Solutions: TypeAlias = Generator[Sequence[int], None, bool]
T = TypeVar("T")


def next_or_end(source: Generator[T, None, bool]) -> T | bool:
    """The next item, or at the end whether the search was complete."""
    try:
        return next(source)
    except StopIteration as end:
        return bool(end.value)


@dataclass(frozen=True)
class Limits:
    """The largest magnitudes that a backend takes."""

    value: int
    coefficient: int
    activity: int  # of a linear expression: the sum of |coefficient x value|


@dataclass
class Task:
    """One solve, as the backend sees it. The objective is always minimised."""

    variables: Sequence[IntVar]
    deadline: Deadline
    seed: int = 0
    threads: int = 1
    objective: dict[IntVar, int] | None = None
    strategy: Search | None = None
    start: Mapping[IntVar, int] = field(default_factory=dict)
    best: int | None = None  # objective of the best accepted solution, which `start` then holds
    fixed: Mapping[IntVar, int] = field(default_factory=dict)  # for the next search alone
    exact: set[IntVar] = field(default_factory=set)  # variables of functions that equal them
    has_cuts: bool = False  # whether a solution may be rejected, and constraints be added
    has_sequences: bool = False
    on_bound: Callable[[int], None] | None = None  # if anyone asks for bounds during the search
    in_models_terms: Callable[[int], float] = int  # a cost as the user knows it
    keeps_solutions: bool = True  # unless one best solution is all that anyone will ask for
    is_asked_again: bool = False  # with another objective, `best`, `fixed` and `assumed`
    assumed: Sequence[Linear] = ()  # for this question: rows that the backend `assumes`

    def determines(self, x: IntVar) -> bool:
        """Whether the variable follows from others, so that it tells no solutions apart."""
        return x.definition is not None or x in self.exact


class Backend(ABC):
    """One solver, for one task. It must accept at least `Linear` with `<=` and `==`."""

    limits: ClassVar[Limits]
    safe_range: ClassVar[SafeRange | None] = None  # None for a solver that computes exactly
    defaults: ClassVar[Mapping[str, Any]] = {}  # each option, with its default
    choices: ClassVar[Mapping[str, Sequence[str]]] = {}  # for options that take one of a few words
    takes_holes: ClassVar[bool] = True  # if not, lowering excludes them with constraints

    # If set, implications, tables and automata wait for the whole model, and become strong rows.
    takes_strong_rows: ClassVar[bool] = False

    takes_symmetry_breaking: bool = True  # the default of the option

    takes_fixings: ClassVar[bool] = False  # if not, each neighbourhood is lowered anew

    # If set, a `Solver` loads it once. Under `task.is_asked_again`, nothing that follows from
    # `objective`, `best` or `fixed` may then outlast `begin_question`. It needs `takes_fixings`
    # too, and may name the fixings to blame in `self.core`.
    takes_questions: bool = False

    # If set, constraints may be added while `search` is paused at a solution. That solution is
    # then rejected, so the search must bound itself by `task.best` alone.
    cuts_inside_search = False
    prover: ClassVar[str] = ""  # "module:class" of its variant that writes certificates

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        self.check_options(options)
        self.task = task
        self.options = {**self.defaults, **options}
        self._known_bound: int | None = None
        self.statistics: dict[str, int] = {}
        self.followed: set[str] = set()
        self.loading_seconds = 0.0  # time inside `search` that belongs to lowering
        self.outline: Outline | None = None  # to be filled by lowering, if the solver sets one
        self.determined: set[IntVar] = set()  # auxiliary variables that may be continuous
        self.spelled: set[IntVar] = set()  # each is a sum of its values over 0/1 choices
        self.stayed_safe = False  # whether it searched only relaxations within its safe range
        self.unsound: str | None = None  # why these options make its proofs worthless
        self.core: set[IntVar | Linear] | None = None  # of the fixed and assumed: too much together
        self.defect: str | None = None  # a known fault, for which an exact solver confirms them

    @property
    def bound(self) -> int | None:
        """No solution that beats `task.best` lies below it. Set it whenever it rises."""
        return self._known_bound

    @bound.setter
    def bound(self, least: int | None) -> None:
        self._known_bound = least
        if least is not None and self.task.on_bound is not None:
            self.task.on_bound(least)

    @classmethod
    def writes_certificates(cls) -> bool:
        """A subclass does not, since its parent's prover would run in its place."""
        return bool(vars(cls).get("prover"))

    @classmethod
    def check_options(cls, options: Mapping[str, Any]) -> None:
        """Raise `OptionError` for an unknown option, or for a value that it does not take."""
        for name, value in options.items():
            if name not in cls.defaults:
                hint = (
                    ". The limit on time is `time_limit`" if name.lower().startswith("time") else ""
                )
                raise OptionError(unknown_name("option", name, cls.defaults) + hint)
            if name in cls.choices and value not in cls.choices[name]:
                raise OptionError(unknown_name(name, value, cls.choices[name]))
            kind = type(cls.defaults[name])
            if type(value) is not kind and (kind, type(value)) != (float, int):
                raise OptionError(f"option {name!r} takes {kind.__name__}, not {value!r}")

    @abstractmethod
    def accepts(self, constraint: Constraint) -> bool:
        """Whether it takes the constraint as it is. Lowering decomposes the others."""

    def prefers_linear(self, constraint: Constraint) -> bool:
        """Whether to use the constraint's linear form rather than its decomposition."""
        return False

    def decomposition(
        self, constraint: Constraint, lowering: Encoder
    ) -> Iterable[Constraint] | None:
        """For one that it does not accept: other parts than the constraint's own, if it has any."""
        return None

    @abstractmethod
    def add_variable(self, x: IntVar) -> None:
        """Called for each variable, before any constraint on it."""

    @abstractmethod
    def add_constraint(self, constraint: Constraint) -> None:
        """Called for each constraint that it accepts."""

    def finish_loading(self) -> None:  # noqa: B027 (optional)
        """Called once the whole model is lowered. Only cuts come later."""

    def assumes(self, row: Linear) -> bool:
        """Whether it takes this row on one variable in `task.assumed`, with no literal for it."""
        return False

    def begin_question(self) -> None:
        """Called before the searches for each question, once the task states it."""
        self._known_bound = self.core = None

    @abstractmethod
    def search(self) -> Solutions:
        """Yield ever better solutions until the deadline; with no objective, one is enough.

        Return True only with proof that nothing beats both the last solution and `task.best`.
        It may be closed early, and is called again after constraints are added.
        """

    def enumerate(self, over: Sequence[IntVar]) -> Solutions | None:
        """Yield each assignment of `over` once. With None, `search` and nogoods do the job."""
        return None

    def count(self) -> tuple[int, bool] | None:
        """The number of solutions and whether it is complete, if quicker than enumerating."""
        return None

    def count_over(self, over: Sequence[IntVar]) -> tuple[int, bool] | None:
        """As `count`, for the assignments of these variables that a solution has."""
        return None

    def root_domains(self) -> Domains | None:
        """The domains after propagation, for a solver that shows them. None if one is wiped out."""
        raise Unsupported(f"{type(self).__name__} does not show its domains")

    def hand_over(self) -> object:
        """The solver's own model, for a backend that builds it only as a search begins."""
        return None

    def close(self) -> None:  # noqa: B027 (optional)
        """Called last, for a solver that keeps a process between searches."""

    def charge_loading(self, seconds: float) -> None:
        """Count these seconds of `search` as lowering."""
        self.loading_seconds += seconds

    def tally(self, **counts: int) -> None:
        """Add to the statistics, which sum over the rounds of cuts. A peak is the largest."""
        for name, count in counts.items():
            old = self.statistics.get(name, 0)
            self.statistics[name] = max(old, count) if name.startswith("peak") else old + count
