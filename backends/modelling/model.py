"""The model: variables, constraints, an objective, and advice on how to solve it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from random import Random
from typing import Any, TypeAlias

from backends.modelling.assignment import Assignment
from backends.modelling.constraint import Constraint
from backends.modelling.deadline import Deadline
from backends.modelling.errors import ModelError, Unsupported
from backends.modelling.expressions import IntVar, Sum, Term, as_domain, as_int, total
from backends.modelling.linear import Linear
from backends.modelling.search import AnyPhase, Geometric, Luby, Search
from backends.modelling.sequence_link import SequenceLink
from backends.modelling.sequences import MAX_ELEMENTS, SequenceVar
from backends.modelling.slips import warn_of_plain_bool

Separator: TypeAlias = Callable[[Assignment], Iterable[Constraint]]

# (best solution, share of the decisions from 0 to 1, random numbers): the decisions to free.
Neighbourhood: TypeAlias = Callable[[Assignment, float, Random], Iterable[IntVar]]


class Model:
    """A constraint model that any backend can solve. Solving does not change it.

    With a `deadline`, building raises `TimeUp` once it has passed, and `solve` stops at it.
    """

    def __init__(self, deadline: Deadline | None = None) -> None:
        self.deadline = deadline or Deadline()
        self.variables: list[IntVar] = []
        self.constraints: list[Constraint] = []
        self.objective: Sum | None = None
        self.maximizing = False
        self.separators: list[Separator] = []
        self.strategy: Search | None = None
        self.decisions: list[IntVar] = []
        self.neighbourhoods: dict[str, Neighbourhood] = {}
        self.start: dict[IntVar, int] = {}
        self.callbacks: list[Callable[[Assignment], object]] = []

    def int_var(self, values: Iterable[int], name: str | None = None) -> IntVar:
        """A variable that takes one of `values`. With no values, the model is infeasible."""
        self.deadline.check()
        domain = as_domain(values)
        if not domain:
            self.add(total([]) == 1)
        variable = IntVar(domain or range(1), name or f"x{len(self.variables)}")
        self.variables.append(variable)
        return variable

    def bool_var(self, name: str | None = None) -> IntVar:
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

    def add(self, constraint: Constraint | bool) -> None:
        """Post a constraint. A bool is taken with a warning, since `sum([]) <= 1` gives one."""
        self.deadline.check()
        if isinstance(constraint, bool):
            warn_of_plain_bool(constraint)
            constraint = Linear({}, "==", 0 if constraint else 1)
        if not isinstance(constraint, Constraint):
            raise ModelError(f"{constraint!r} is not a constraint")
        self.constraints.append(constraint)

    def minimize(self, objective: Term) -> None:
        self.objective, self.maximizing = total([objective]), False

    def maximize(self, objective: Term) -> None:
        self.objective, self.maximizing = total([objective]), True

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
        self.decisions, self.neighbourhoods = list(decisions), dict(neighbourhoods)
        if not self.neighbourhoods or not all(map(callable, self.neighbourhoods.values())):
            raise ModelError("name at least one neighbourhood, each a function")

    def start_from(self, values: Mapping[Any, Any]) -> None:
        """A starting solution. One that is partial or infeasible serves only as a hint.

        It gives a value for each variable, and a list of elements for each sequence.
        """
        self.start = {}
        for x, value in values.items():
            if isinstance(x, SequenceVar):
                self.start |= x.spell(value)
            else:
                self.start[x] = as_int(value, "a starting value")

    def on_improvement(self, callback: Callable[[Assignment], object]) -> None:
        """Call `callback` with each checked solution that beats those before it."""
        self.callbacks.append(callback)

    def violation(self, assignment: Assignment) -> str | None:
        """The first domain or constraint that the assignment breaks, in words."""
        values = assignment.values
        for x in self.variables:
            if not x.can_be(values[x]):
                return f"{x!r} = {values[x]} is outside its domain"
        for constraint in self.constraints:
            if not constraint.holds(assignment):
                return f"{repr(constraint)[:200]} is violated"
        return None

    def violated_cuts(self, assignment: Assignment) -> list[Constraint]:
        cuts = [cut for separate in self.separators for cut in separate(assignment)]
        for cut in cuts:
            if not isinstance(cut, Constraint) or cut.holds(assignment):
                raise ModelError(f"a lazy cut must be a constraint that is violated: {cut!r}")
        return cuts
