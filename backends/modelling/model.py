"""The model: variables, constraints, an objective, and advice on how to solve it."""

from __future__ import annotations

import copy
import itertools
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, Self, TypeAlias

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import Holds, as_condition
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import ModelError, Unsupported
from cparena.backends.modelling.expressions import (
    Expression,
    IntVar,
    Literal,
    Sum,
    Term,
    flat,
    leaves,
    total,
    whole_terms,
)
from cparena.backends.modelling.integers import as_domain, as_int, is_plain_bool
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.listings import describe_variables, shortened
from cparena.backends.modelling.marks import unmarked
from cparena.backends.modelling.origins import Origins
from cparena.backends.modelling.search import AnyPhase, Geometric, Luby, Search
from cparena.backends.modelling.sequence_link import SequenceLink
from cparena.backends.modelling.sequences import MAX_ELEMENTS, SequenceVar
from cparena.backends.modelling.slips import warn_of_plain_bool

if TYPE_CHECKING:
    from cparena.backends.modelling.arrays import Array

Separator: TypeAlias = Callable[[Assignment], Iterable[Constraint]]

# (best solution, share of the decisions from 0 to 1, random numbers): the decisions to free.
Neighbourhood: TypeAlias = Callable[[Assignment, float, Random], Iterable[IntVar]]


class Restriction(NamedTuple):
    """The model may lack solutions of what it stands for, so that its proofs are withheld."""

    reason: str
    spares_optimum: bool = False  # whether all that it lacks are worse than all that it has


class Model:
    """A constraint model that any backend can solve. Solving does not change it.

    With a `deadline`, building raises `TimeUp` once it has passed, and `solve` stops at it.
    """

    def __init__(self, deadline: Deadline | None = None) -> None:
        self.deadline = deadline or Deadline()
        self.variables: list[IntVar] = []
        self.constraints: list[Constraint] = []
        self.objective: Sum | None = None
        self.later_objectives: list[Sum] = []  # each breaks the ties of those before it
        self.maximizing = False
        self.origins = Origins()
        self.separators: list[Separator] = []
        self.strategy: Search | None = None
        self.decisions: list[IntVar] = []
        self.neighbourhoods: dict[str, Neighbourhood] = {}
        self.start: dict[IntVar, int] = {}
        self.callbacks: list[Callable[[Assignment], object]] = []
        self.bound_callback: Callable[[float], object] | None = None  # gets each trusted bound
        self.restriction: Restriction | None = None
        self.outputs: dict[str, Any] = {}  # of a file: its variables and arrays by name
        self.unseen: set[IntVar] = set()  # a compiler's own, which tell no solutions apart
        # (model, best solution): too slow for each solution. It raises `WrongAnswer`.
        self.final_check: Callable[[Model, Assignment], None] | None = None
        self._tasks: list[Interval] = []

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An earlier release's pickle lacks what has been added since."""
        vars(self).update(vars(Model()) | state)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        for name, own in vars(self).items():
            vars(twin)[name] = copy.copy(own) if isinstance(own, list | dict | set) else own
        return twin

    def copy(self) -> Self:
        """A model with the same variables and constraints. Later changes are each one's own."""
        return self.__copy__()

    @property
    def objectives(self) -> list[Sum]:
        """In order of priority."""
        return [] if self.objective is None else [self.objective, *self.later_objectives]

    def int_var(self, values: Iterable[int], name: str | None = None) -> IntVar:
        """A variable that takes one of `values`. With no values, the model is infeasible."""
        return self._variable(as_domain(values), name or f"x{len(self.variables)}")

    def _variable(self, domain: Sequence[int], name: str) -> IntVar:
        self.deadline.check()
        variable = IntVar(domain or range(1), name)
        if not domain:
            self.add(variable != 0)
        self.variables.append(variable)
        return variable

    def bool_var(self, name: str | None = None) -> IntVar:
        """A variable that is 0 or 1, and so also a condition."""
        return self.int_var(range(2), name)

    def sequence_var(
        self,
        size: int,
        required: Iterable[int] = (),
        excluded: Iterable[int] = (),
        name: str | None = None,
    ) -> SequenceVar:
        """An order of some of the elements 0 to size - 1."""
        if not 0 <= as_int(size, "the size of a sequence") <= MAX_ELEMENTS:
            raise Unsupported(f"a sequence has 0 to {MAX_ELEMENTS:,} elements, not {size:,}")
        name = name or f"sequence{len(self.variables)}"
        needed, barred = set(required), set(excluded)
        members = [
            self.int_var(range(e in needed, 2 - (e in barred)), f"{name}.members[{e}]")
            for e in range(size)
        ]
        successors = [
            self.int_var([e] if e in barred else range(size + 1), f"{name}.successors[{e}]")
            for e in range(size + 1)
        ]
        sequence = SequenceVar(members, successors, name)
        for element in needed | barred:
            sequence.element(element)
        self.add(SequenceLink(sequence))
        return sequence

    def int_array(
        self, shape: int | Iterable[int], values: Iterable[int], name: str | None = None
    ) -> Array:
        """A NumPy array of variables that each take one of `values`."""
        from cparena.backends.modelling.arrays import Array  # NumPy loads only when it is needed

        given = shape if isinstance(shape, Iterable) else [shape]
        lengths = [as_int(length, "a length of an array") for length in given]
        if not lengths or min(lengths) < 0:
            raise ModelError(f"the shape of an array is lengths from 0, not {shape!r}")
        domain, name = as_domain(values), name or f"x{len(self.variables)}"
        places = itertools.product(*(map(str, range(length)) for length in lengths))
        xs = [self._variable(domain, f"{name}[{', '.join(place)}]") for place in places]
        return Array.of(xs, lengths)

    def bool_array(self, shape: int | Iterable[int], name: str | None = None) -> Array:
        """A NumPy array of 0/1 variables."""
        return self.int_array(shape, range(2), name)

    def interval_var(
        self,
        start: Term | Iterable[int],
        duration: Term | Iterable[int],
        present: Term | None = None,
        name: str | None = None,
    ) -> Interval:
        """A task. A range for its start or duration makes a new variable.

        With the condition `present`, it is optional. A task that is present lasts 0 or more.
        """
        name = name or f"task{len(self._tasks)}"
        if isinstance(present, str):
            raise ModelError(
                f"the third argument is the condition `present`: write name={present!r}"
            )

        def part(given: Term | Iterable[int], role: str) -> Expression:
            if isinstance(given, Iterable):
                return self.int_var(given, f"{name}.{role}")
            (own := given if isinstance(given, Expression) else total([given])).linear()  # is whole
            return own

        if isinstance(duration, Real) and duration < 0:
            raise ModelError(f"a task cannot last {duration}")
        if present is None or is_plain_bool(present):
            present = int(present is None or bool(present))
        task = Interval(
            part(start, "start"), part(duration, "duration"), as_condition(present), name
        )
        if task.duration.bounds()[0] < 0:
            self.add(task.present.implies(~(task.duration < 0)))
        self._tasks.append(task)
        return task

    def add(self, constraint: Any = (), *more: Any, name: str | None = None) -> None:
        """Post conditions: any number, in lists and arrays nested to any depth.

        Messages, conflicts and exports show their `name`. A bool is taken with a warning, since
        `sum([]) <= 1` gives one.
        """
        self.deadline.check()
        if not more and isinstance(constraint, Constraint):
            added = [constraint]
        else:
            added = as_constraints([constraint, more])
        self.origins.note(added, name, sys._getframe(1))
        self.constraints += added

    def __iadd__(self, constraint: Any) -> NoReturn:
        raise ModelError("post a constraint with `m.add(constraint)`, not with `+=`")

    def minimize(self, objective: Term | Sequence[Term]) -> None:
        """Make this the objective, in place of any earlier one. A list is in order of priority."""
        self.set_objectives(as_objectives(objective), maximizing=False)

    def maximize(self, objective: Term | Sequence[Term]) -> None:
        """As `minimize`. To minimise one entry of a list, negate it."""
        self.set_objectives(as_objectives(objective), maximizing=True)

    def set_objectives(self, objectives: Sequence[Sum], maximizing: bool = False) -> None:
        """With none, any solution will do."""
        first, *self.later_objectives = objectives or [None]  # type: ignore[list-item]
        is_same = first is self.objective and maximizing == self.maximizing
        if self.restriction and self.objective is not None and not is_same:
            self.restriction = self.restriction._replace(spares_optimum=False)
        self.objective, self.maximizing = first, maximizing

    def add_lazy_cuts(self, separate: Separator) -> None:
        """`separate(assignment)` gives constraints that it violates: none, if it is a solution."""
        self.separators.append(separate)

    def search(
        self,
        *phases: AnyPhase,
        last_conflict: bool = False,
        restarts: Luby | Geometric | None = None,
        restart_on_solution: bool = False,
        binding: bool = False,
    ) -> None:
        """With `binding`, the search is the method, and a backend that cannot follow declines."""
        for phase in phases:
            if not isinstance(phase, AnyPhase):
                raise ModelError(
                    f"a search takes Phase, ExtendPath, Insertions or Branching, not {phase!r}"
                )
        self.strategy = Search(phases, last_conflict, restarts, restart_on_solution, binding)

    def search_neighbourhoods(
        self, decisions: Iterable[IntVar], neighbourhoods: Mapping[str, Neighbourhood]
    ) -> None:
        """Improve by large neighbourhood search: free some of the decisions, and fix the rest."""
        self.decisions, self.neighbourhoods = list(flat(decisions)), dict(neighbourhoods)
        if not self.neighbourhoods or not all(map(callable, self.neighbourhoods.values())):
            raise ModelError("name at least one neighbourhood, each a function")

    def start_from(self, values: Mapping[Any, Any] | Assignment) -> None:
        """A starting solution. One that is partial or infeasible serves only as a hint.

        It gives a value for each variable, and a list of elements for each sequence. An earlier
        result's `solution` does too.
        """
        given: Any = values.values if isinstance(values, Assignment) else values
        if not hasattr(given, "items"):
            raise ModelError(f"give a solution, or values by variable, not {repr(values)[:80]}")
        self.start = {}
        for x, value in given.items():
            if isinstance(x, SequenceVar):
                self.start |= x.spell(value)
            else:
                self.start[x] = as_int(value, "a starting value")

    def on_improvement(self, callback: Callable[[Assignment], object]) -> None:
        """Call `callback` with each checked solution that beats those before it."""
        self.callbacks.append(callback)

    def violation(self, assignment: Assignment | Mapping[IntVar, int]) -> str | None:
        """The first domain or constraint that the assignment breaks, in words.

        A solver's answer is not held against the marked constraints that the solver did not get.
        """
        if not isinstance(assignment, Assignment):
            assignment = Assignment(dict(assignment))
        values = assignment.values
        for x in self.variables:
            if x not in values:
                raise ModelError(f"give every variable a value: {x!r} has none")
            if not x.can_be(values[x]):
                return f"{x!r} = {values[x]} is outside its domain"
        for constraint in unmarked(self.constraints, assignment.left_out, set(), set()):
            if not assignment.satisfies(constraint):
                return f"{self.origins.titled(constraint, 200)} is violated"
        terms = (x for objective in self.objectives for x in objective.exact()[0])
        return None if all(map(assignment.is_defined, terms)) else "the objective is undefined"

    def violated_cuts(self, assignment: Assignment) -> list[Constraint]:
        cuts = list(leaves(separate(assignment) for separate in self.separators))
        for cut in cuts:
            if not isinstance(cut, Constraint) or assignment.satisfies(cut):
                raise ModelError(f"a lazy cut must be a constraint that is violated: {cut!r}")
        return cuts

    def __repr__(self) -> str:
        count = len(self.constraints)
        sections = {
            "variables": describe_variables(self.variables),
            "tasks": shortened((t.describe() for t in self._tasks), len(self._tasks), "tasks"),
            "constraints": shortened(
                map(self.origins.titled, self.constraints), count, "constraints"
            ),
        }
        if self.objective is not None:
            sense = "maximize" if self.maximizing else "minimize"
            sections[sense] = shortened(map(repr, self.objectives), len(self.objectives), "of them")
        blocks = ["\n  ".join([f"{title}:", *lines]) for title, lines in sections.items() if lines]
        return "\n".join(blocks) or "an empty model"


def as_objectives(given: Any) -> list[Sum]:
    """An array is no list of them: more likely, its `.sum()` is missing."""
    objectives = [total([own]) for own in (given if isinstance(given, list | tuple) else [given])]
    if not objectives:
        raise ModelError("give at least one objective")
    for objective in objectives:
        whole_terms(objective)  # refuses a long decimal here, and not in the solve
    return objectives


def as_constraints(nest: Any) -> list[Constraint]:
    return [_as_constraint(entry) for entry in leaves([nest])]


def as_given(constraint: Constraint) -> Any:
    """The very object that `as_constraints` got."""
    return constraint.term if isinstance(constraint, Holds) else constraint


def _as_constraint(entry: Any) -> Constraint:
    if isinstance(entry, Constraint):
        return entry
    if type(entry) is Literal or (type(entry) is IntVar and entry.is_boolean):
        return Holds(entry)
    if is_plain_bool(entry):
        warn_of_plain_bool(bool(entry))
        return Linear({}, "==", 0 if entry else 1)
    if isinstance(entry, Expression) and set(entry.bounds()) <= {0, 1}:
        return Holds(entry)
    hint = f". To name one, write `name={entry!r}`" if isinstance(entry, str) else ""
    raise ModelError(f"{entry!r} is not a constraint{hint}")
