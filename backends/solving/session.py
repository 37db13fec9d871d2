"""A model loaded into a backend, with the check that every answer must pass."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from time import monotonic
from typing import Any, NamedTuple, TypeAlias

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.collector import collector_paused
from cparena.backends.modelling.constraint import Constraint, constraint_classes
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.derived import Function, unguarded
from cparena.backends.modelling.errors import (
    ModelError,
    OptionError,
    Unsupported,
    WrongAnswer,
    unknown_name,
)
from cparena.backends.modelling.expressions import IntVar, Sum, whole_terms
from cparena.backends.modelling.marks import MARKS, REDUNDANT, SYMMETRY_BREAKING, unmarked
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.sequence_link import SequenceLink
from cparena.backends.solving.backend import Backend, Task
from cparena.backends.solving.definitions import DOWN, UP
from cparena.backends.solving.lowering import Lowering
from cparena.backends.solving.registry import load_backend

Decompose: TypeAlias = bool | str | Iterable[str | type[Constraint]]


class Candidate(NamedTuple):
    assignment: Assignment
    is_solution: bool
    cuts: list[Constraint]  # the model's lazy cuts that it violates
    refutations: list[Constraint]  # of constraints that lowering left to lazy cuts


def decomposed_classes(decompose: Decompose) -> list[type[Constraint]]:
    """The classes that the option `decompose` names. True means every global constraint."""
    if not decompose:
        return []
    known = {kind.__name__: kind for kind in constraint_classes()}
    if decompose is True:
        return [kind for kind in constraint_classes() if kind.is_global]
    if not isinstance(decompose, Iterable):
        raise OptionError(f"decompose takes true or names of constraints, not {decompose!r}")
    classes = []
    for entry in [decompose] if isinstance(decompose, str) else decompose:
        if not isinstance(entry, type) and str(entry) not in known:
            raise OptionError(unknown_name("constraint", entry, known))
        classes.append(entry if isinstance(entry, type) else known[entry])
    names = {kind.__name__ for kind in classes}
    return classes + [kind for kind in constraint_classes() if kind.variant_of in names]


def check_backend_options(backend: str, options: Mapping[str, Any]) -> None:
    """Raise `OptionError` unless `solve` would take these options for this backend."""
    own = dict(options)
    decomposed_classes(own.pop("decompose", False))
    _check_threads(own.pop("threads", 1))
    _pop_marks(own)
    if (second := own.pop("verify", None)) is not None:
        load_backend(second)
    load_backend(backend).check_options(own)


def _check_threads(threads: object) -> None:
    if type(threads) is not int or threads < 1:
        raise OptionError(f"threads must be a whole number from 1, not {threads!r}")


def _pop_marks(options: dict[str, Any]) -> dict[str, bool]:
    """Whether to post the constraints of each mark, as far as the options say."""
    given = {mark: options.pop(mark) for mark in MARKS if mark in options}
    for mark, value in given.items():
        if type(value) is not bool:
            raise OptionError(f"option {mark!r} takes true or false, not {value!r}")
    return given


def _is_derived(x: IntVar) -> bool:
    return x.definition is not None or isinstance(x, Function)


def require_own(model: Model, variables: Collection[IntVar], role: str) -> None:
    own = set(model.variables if variables else ())
    for x in variables:
        if x not in own:
            raise ModelError(f"{role} names {x!r}, which is not a variable of this model")


def guards_of(objectives: Iterable[Sum]) -> list[Constraint]:
    """What must hold for them to be defined."""
    terms = (x for objective in objectives for x in objective.exact()[0])
    return [x.guard for x in terms if x.guard is not None]


class Session:
    def __init__(
        self,
        model: Model,
        backend: str | type[Backend],
        time_limit: float | None,
        seed: int,
        options: Mapping[str, Any],
        keep_marked: bool = False,
    ) -> None:
        """`self.model` is the model as posted: with no marks, and without what is left out."""
        # The solver's import comes first, so that it is in nobody's time.
        solver = load_backend(backend) if isinstance(backend, str) else backend
        own = dict(options)
        forced = decomposed_classes(own.pop("decompose", False))
        threads = own.pop("threads", 1)
        _check_threads(threads)
        marks = _pop_marks(own)
        self.deadline = Deadline(time_limit)
        self.deadline.end = min(self.deadline.end, model.deadline.end)
        self.task = Task(
            list(model.variables), self.deadline, seed % 2**30, threads, strategy=model.strategy
        )
        self.task.has_sequences = SequenceLink in map(type, model.constraints)
        self._options, self._forced = own, forced
        self.backend = solver(self.task, own)
        if model.strategy and model.strategy.binding and "search" not in self.backend.followed:
            raise Unsupported("this model is defined by its search, which only `native` follows")
        wanted = {SYMMETRY_BREAKING: self.backend.takes_symmetry_breaking, REDUNDANT: True} | marks
        self._unwanted = {mark for mark in MARKS if not (wanted[mark] or keep_marked)}
        self.model = model.copy()
        self.followed = {"cuts", "lns"}  # on any backend
        self.left_out: set[str] = set()
        self.model.constraints = self._wanted(model.constraints)
        self.assumed: Sequence[Constraint] = ()  # they hold too, though they are not posted
        self.lowering = self._new_lowering()
        self._lowering_seconds = self.deadline.elapsed

    def _wanted(self, constraints: Iterable[Constraint]) -> list[Constraint]:
        return list(unmarked(constraints, self._unwanted, self.followed, self.left_out))

    def _new_lowering(self) -> Lowering:
        lowering = Lowering(self.backend, self._forced)
        lowering.name_of = self.model.origins.name
        return lowering

    @property
    def statistics(self) -> dict[str, int]:
        return dict(self.backend.statistics)

    @property
    def is_refuted(self) -> bool:
        """Without any search."""
        return self.lowering.infeasible

    def finish(self) -> None:
        """At the end of a run."""
        self.backend.close()

    @property
    def doubt(self) -> str | None:
        """Why this solver's proofs are not believed: the model's numbers, or a known fault."""
        numbers = None if self.backend.stayed_safe else self.lowering.magnitudes.doubt
        return self.backend.defect or numbers

    def set_objective(self) -> None:
        if self.model.objective is not None:
            terms, _ = unguarded(whole_terms(self.model.objective)[0])
            require_own(self.model, [x for x in terms if not _is_derived(x)], "the objective")
            self.lowering.magnitudes.check_objective(terms)
            sign = -1 if self.model.maximizing else 1
            self.task.objective = {x: sign * weight for x, weight in terms.items()}

    @property
    def lowering_seconds(self) -> float:
        return self._lowering_seconds + self.backend.loading_seconds

    def load(self, constraints: Iterable[Constraint] | None = None) -> None:
        """`constraints` are the model's own, for a caller that watches each being posted."""
        self._lower(self._declare)
        self.post(self.model.constraints if constraints is None else constraints)
        self._lower(self._define_the_rest)
        self._lower(self.lowering.finish)
        self.task.has_cuts = self.has_cuts
        self._lower(self.backend.finish_loading)

    def _declare(self) -> None:
        self.lowering.begin()
        for x in self.model.variables:
            self.lowering.declare(x)
        for phase in self.model.strategy.phases if self.model.strategy else ():
            require_own(
                self.model, [x for x in phase.variables if not _is_derived(x)], "the search"
            )
        self.lowering.stated = self.model.constraints
        for constraint in self.model.constraints:
            constraint.announce(self.lowering)

    def _define_the_rest(self) -> None:
        """The functions in the objective and in the search. The objective must be defined."""
        lowering = self.lowering
        for guard in guards_of(self.model.objectives):
            lowering.require_defined(guard)
        for x, weight in (self.task.objective or {}).items():
            if _is_derived(x):
                lowering.require([x], DOWN if weight > 0 else UP)
        for phase in self.model.strategy.phases if self.model.strategy else ():
            lowering.require(phase.variables)

    @property
    def has_cuts(self) -> bool:
        return bool(self.model.separators or self.lowering.flattening.deferred)

    def reload(self, extra: Iterable[Constraint]) -> None:
        """Start again with a new solver, which also gets these constraints."""
        earlier = self.backend
        self.task.exact.clear()
        self.set_objective()
        self.backend = type(earlier)(self.task, self._options)
        self.backend.tally(**earlier.statistics)
        self.backend.charge_loading(earlier.loading_seconds)
        magnitudes, self.lowering = self.lowering.magnitudes, self._new_lowering()
        self.lowering.magnitudes = magnitudes
        self.load()
        self.post(extra)

    def post(self, constraints: Iterable[Constraint]) -> None:
        self._lower(lambda: self.lowering.post_all(constraints))

    def _lower(self, work: Callable[[], None]) -> None:
        started = monotonic()
        try:
            with collector_paused(), self.deadline.enforced():
                work()
                self.deadline.allow_for_tidying()
        finally:
            self._lowering_seconds += monotonic() - started

    def _by_variable(self, values: Sequence[int]) -> dict[IntVar, int]:
        return dict(zip(self.task.variables, values, strict=True))

    def violation(self, assignment: Assignment) -> str | None:
        return self.model.violation(assignment)

    def examine(self, values: Sequence[int], cuts: Iterable[Constraint] = ()) -> Candidate:
        """The solver's values, which must pass the model and the cuts that it was given."""
        assignment = Assignment(self._by_variable(values), self.left_out)
        violation = self.violation(assignment)
        if violation is None and not all(map(assignment.satisfies, cuts)):
            violation = "an earlier cut is violated"
        refutations = list(self.lowering.flattening.refutations(assignment))
        if violation is None:
            violated = self.model.violated_cuts(assignment)
            return Candidate(assignment, not violated, violated, refutations)
        if not refutations:
            raise WrongAnswer(f"the solver returned an assignment in which {violation}")
        return Candidate(assignment, False, [], refutations)
