"""`solve`: the rounds of lazy cuts, the best solution, and what may be claimed of it."""

from __future__ import annotations

from contextlib import closing, suppress
from typing import Any

from backends.backend import Backend
from backends.constraints.base import Constraint
from backends.deadline import Deadline
from backends.errors import Interrupted, TimeUp
from backends.expressions import IntVar, term_bounds
from backends.model import Model
from backends.neighbourhoods import Adaptation
from backends.result import Assignment, Result, Status
from backends.session import Session


def solve(
    model: Model,
    backend: str | type[Backend] = "native",
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Result:
    """Find a solution, or the best one if the model has an objective.

    Every backend takes the options `threads` and `decompose`; the others are its own. Ctrl-C
    raises `Interrupted`, a `KeyboardInterrupt` that carries the result so far.
    """
    run = _Run(Session(model, backend, time_limit, seed, options))
    try:
        run.solve()
    except TimeUp:
        pass
    except KeyboardInterrupt:
        raise Interrupted(run.result()) from None
    finally:
        run.backend.close()
    return run.result()


class _Run:
    """Costs here are minimised and leave out the constant, as the backend sees them."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.model = session.model
        self.task = session.task
        self.best: Assignment | None = None
        self.proven = False
        self.bound: int | None = None
        self.cuts: list[Constraint] = []
        self.rounds = 0
        self.neighbourhoods = 0
        self.wants_one = False
        self.started_from_solution = False
        self.sign = -1 if self.model.maximizing else 1

    def solve(self) -> None:
        self._set_objective()
        self._take_start()
        self.session.load()
        if self.model.neighbourhoods and self.model.objective is not None:
            self.session.require_own(self.model.decisions, "the decisions")
            self._exhaust(until_first=True)
            if self.best is not None:
                self._search_neighbourhoods()
        else:
            self._exhaust()

    def _exhaust(self, until_first: bool = False) -> None:
        self.wants_one = until_first or self.model.objective is None
        while not self.proven and not self._satisfied:
            if self.session.lowering.infeasible:
                self.proven = True
            elif not self._round():
                return

    @property
    def _satisfied(self) -> bool:
        return self.best is not None and self.wants_one

    def _search_neighbourhoods(self) -> None:
        adaptation = Adaptation(self.model.neighbourhoods, self.task.seed)
        deadline, overrun = self.session.deadline, 0.0
        while self.best is not None and not self.proven and self.task.best != self.bound:
            # Handing a large model over takes time that no limit of the solver's covers.
            seconds, started = (
                min(adaptation.seconds, deadline.remaining - overrun),
                deadline.elapsed,
            )
            if seconds <= 0:
                return
            best, cost = self.best, self.task.best
            name, free = adaptation.choose(best)
            decisions = () if free is None else self.model.decisions
            fixed = {x: best[x] for x in decisions if free is not None and x not in free}
            complete = self._search_within(fixed, seconds)
            overrun = max(overrun, deadline.elapsed - started - seconds)
            adaptation.learn(name, complete, self.task.best != cost)
            self.neighbourhoods += 1

    def _search_within(self, fixed: dict[IntVar, int], seconds: float) -> bool:
        """Whether it ran to its end. What it proves counts only if nothing was fixed."""
        deadline, bound = self.session.deadline, self.bound
        try:
            if not self.backend.takes_fixings:
                self.session.reload([*self.cuts, *(x == value for x, value in fixed.items())])
            self.task.fixed = fixed
            # Lowering keeps the whole deadline, since half a constraint must not stay posted.
            self.task.deadline = Deadline(min(seconds, deadline.remaining))
            with suppress(TimeUp):
                self._exhaust()
            return self.proven
        finally:
            self.task.deadline, self.task.fixed = deadline, {}
            if fixed:
                self.proven, self.bound, self.backend.bound = False, bound, None

    @property
    def backend(self) -> Backend:
        return self.session.backend

    def _set_objective(self) -> None:
        if self.model.objective is not None:
            terms, _ = self.model.objective.linear()
            self.session.require_own(terms, "the objective")
            self.session.lowering.check_magnitudes(terms)
            self.task.objective = {x: self.sign * weight for x, weight in terms.items()}
            self.bound = term_bounds(self.task.objective)[0]

    def _take_start(self) -> None:
        start = self.model.start
        self.session.require_own(start, "the starting solution")
        self.task.start = {x: value for x, value in start.items() if x.can_be(value)}
        if start and len(start) == len(self.model.variables):
            assignment = Assignment(dict(start))
            if not self.model.violation(assignment) and not self.model.violated_cuts(assignment):
                self.started_from_solution = True
                self._accept(assignment)

    def _round(self) -> bool:
        """Search once under the cuts so far. False if the solver gave up."""
        self.task.deadline.check()
        self.rounds += 1
        pending: list[Constraint] = []
        least_rejected: int | None = None
        with closing(self.backend.search()) as search:
            while True:
                try:
                    assignment = self.session.checked(next(search), self.cuts)
                except StopIteration as end:
                    complete = bool(end.value)
                    break
                cuts = self.model.violated_cuts(assignment)
                if not cuts:
                    self._accept(assignment)
                    if self._satisfied:
                        return True
                elif self.backend.cuts_inside_search:
                    self._add(cuts)
                    if self.session.lowering.infeasible:
                        return True
                else:
                    pending += cuts
                    cost = self._cost(assignment)
                    least_rejected = cost if least_rejected is None else min(least_rejected, cost)
                    if self.model.objective is None:
                        self._add(pending)
                        return True
        self._raise_bound(self.backend.bound)
        if not complete:
            return False
        best = self.task.best
        self.proven = least_rejected is None or (best is not None and best <= least_rejected)
        if not self.proven:
            self._raise_bound(least_rejected)
            self._add(pending)
        return True

    def _add(self, cuts: list[Constraint]) -> None:
        self.session.post(cuts)
        self.cuts += cuts

    def _cost(self, assignment: Assignment) -> int:
        return sum(weight * assignment[x] for x, weight in (self.task.objective or {}).items())

    def _raise_bound(self, bound: int | None) -> None:
        if bound is not None and self.bound is not None:
            self.bound = max(self.bound, bound)

    def _accept(self, assignment: Assignment) -> None:
        cost = self._cost(assignment)
        if self.task.best is None or cost < self.task.best:
            self.best, self.task.best, self.task.start = assignment, cost, assignment.values
            for callback in self.model.callbacks:
                callback(assignment)
        elif cost == self.task.best and self.task.fixed:  # a step sideways opens new neighbours
            self.best, self.task.start = assignment, assignment.values

    def result(self) -> Result:
        status = Status.INFEASIBLE if self.proven else Status.UNKNOWN
        objective = bound = None
        if self.best is not None:
            status = Status.FEASIBLE
        if self.model.objective is not None and status != Status.INFEASIBLE:
            self._raise_bound(self.backend.bound)
            if self.bound is not None:
                bound = self.sign * self.bound + self.model.objective.linear()[1]
            if self.best is not None:
                objective = self.best[self.model.objective]
                if self.proven or (bound is not None and self.sign * (bound - objective) >= 0):
                    status, bound = Status.OPTIMAL, objective
        statistics = dict(self.backend.statistics)
        if self.model.separators:
            statistics |= {"cuts": len(self.cuts), "rounds": self.rounds}
        if self.model.neighbourhoods:
            statistics["neighbourhoods"] = self.neighbourhoods
        lowering = self.session.lowering_seconds
        solving = self.session.deadline.elapsed - lowering
        return Result(
            status, self.best, objective, bound, lowering, solving, statistics, self._followed()
        )

    def _followed(self) -> frozenset[str]:
        honoured = self.backend.followed | {"cuts", "lns"}
        if self.started_from_solution:
            honoured.add("start")
        asked = {
            "cuts": self.model.separators,
            "search": self.model.strategy,
            "lns": self.neighbourhoods,
            "start": self.model.start,
            "callback": self.model.callbacks,
        }
        return frozenset(name for name in honoured if asked[name])
