"""The best solution of a run so far, and what is proven about it."""

from __future__ import annotations

from fractions import Fraction

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.decimals import Exact, as_number
from cparena.backends.modelling.expressions import term_bounds, whole_terms
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Status
from cparena.backends.solving.backend import Task


class Incumbent:
    """Costs here are minimised, whole and without the constant, as the backend sees them."""

    def __init__(self, model: Model, task: Task, unbeaten: Exact | None = None) -> None:
        self.model = model
        self.task = task
        self.terms = task.objective or {}  # lowering may restate the task's
        self._scale = 1 if model.objective is None else whole_terms(model.objective)[1]
        self.solution: Assignment | None = None
        self.proven = False
        self.bound = None if task.objective is None else term_bounds(task.objective)[0]
        self._goal = None  # a cost at which the search can stop
        if unbeaten is not None and model.objective is not None:
            self._goal = int((unbeaten - model.objective.exact()[1]) * self._scale)
            self._goal *= -1 if model.maximizing else 1
            self.raise_bound(self._goal)

    def cost(self, assignment: Assignment) -> int:
        return sum(weight * assignment[x] for x, weight in self.terms.items())

    def adopt(self, solution: Assignment) -> None:
        """Make it the one to beat, without a word to the model's callbacks."""
        self.solution, self.task.start = solution, solution.values
        self.task.best = self.cost(solution)
        self.proven |= self.task.best == self._goal

    def offer(self, solution: Assignment) -> None:
        cost, best = self.cost(solution), self.task.best
        if best is None or cost < best:
            self.adopt(solution)
            for callback in self.model.callbacks:
                callback(solution)
        elif cost == best and self.task.fixed:  # a step sideways opens new neighbours
            self.adopt(solution)

    def raise_bound(self, bound: int | None) -> None:
        if bound is not None and self.bound is not None:
            self.bound = max(self.bound, bound)

    def in_models_terms(self, cost: int) -> float:
        assert self.model.objective is not None
        signed = -cost if self.model.maximizing else cost
        value = signed if self._scale == 1 else Fraction(signed, self._scale)
        return as_number(value + self.model.objective.exact()[1])  # type: ignore[no-any-return]

    def claims(self) -> tuple[Status, float | None, float | None]:
        """The status, and the objective and its bound in the model's own terms."""
        objective, solution = self.model.objective, self.solution
        if solution is None and self.proven:
            return Status.INFEASIBLE, None, None
        if objective is None or self.bound is None:
            return Status.UNKNOWN if solution is None else Status.FEASIBLE, None, None
        bound = self.in_models_terms(self.bound)
        if solution is None:
            return Status.UNKNOWN, None, bound
        if self.proven or self.bound >= self.cost(solution):
            return Status.OPTIMAL, solution[objective], solution[objective]
        return Status.FEASIBLE, solution[objective], bound
