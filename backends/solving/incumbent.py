"""The best solution of a run so far, and what is proven about it."""

from __future__ import annotations

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.expressions import term_bounds
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Status
from cparena.backends.solving.backend import Task


class Incumbent:
    """Costs here are minimised and leave out the constant, as the backend sees them."""

    def __init__(self, model: Model, task: Task) -> None:
        self.model = model
        self.task = task
        self.terms = task.objective or {}  # lowering may restate the task's
        self.solution: Assignment | None = None
        self.proven = False
        self.bound = None if task.objective is None else term_bounds(task.objective)[0]

    def cost(self, assignment: Assignment) -> int:
        return sum(weight * assignment[x] for x, weight in self.terms.items())

    def adopt(self, solution: Assignment) -> None:
        """Make it the one to beat, without a word to the model's callbacks."""
        self.solution, self.task.start = solution, solution.values
        self.task.best = self.cost(solution)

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

    def in_models_terms(self, cost: int) -> int:
        assert self.model.objective is not None
        return (-cost if self.model.maximizing else cost) + self.model.objective.linear()[1]

    def claims(self) -> tuple[Status, int | None, int | None]:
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
