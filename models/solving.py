"""Instance, model, solver, solution, check: one run from end to end."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from backends import (
    Assignment,
    Deadline,
    Interrupted,
    Model,
    Result,
    Status,
    TimeUp,
    WrongAnswer,
    check_backend_options,
    solve,
)
from models.problem import Decoding, Problem, Solution, Violation, check_options


@dataclass(frozen=True)
class Improvement:
    seconds: float
    objective: float | None
    solution: Solution


@dataclass(frozen=True)
class Outcome:
    """In the instance's own units. `optimal` and `bound` hold to within `tolerance`."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    tolerance: float = 0
    solution: Solution | None = None
    seconds: float = 0
    build_seconds: float = 0
    lowering_seconds: float = 0
    solving_seconds: float = 0
    statistics: Mapping[str, int] = field(default_factory=dict)
    followed: tuple[str, ...] = ()


class InterruptedRun(KeyboardInterrupt):
    """Ctrl-C stopped a run. `outcome` holds the best solution until then."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        self.outcome = outcome


def solve_instance(
    problem: Problem[Any],
    instance: Any,
    model: str,
    backend: str,
    time_limit: float | None = None,
    seed: int = 0,
    model_options: Mapping[str, Any] | None = None,
    backend_options: Mapping[str, Any] | None = None,
    on_improvement: Callable[[Improvement], object] | None = None,
) -> Outcome:
    """Every solution passes the problem's checker, or `WrongAnswer` is raised."""
    formulation = problem.formulation(model)
    check_options(formulation, model_options or {}, f"model {model}")
    check_backend_options(backend, backend_options or {})  # imports it, before the clock starts
    deadline = Deadline(time_limit)
    built = Model(deadline)
    try:
        decoding = formulation(built, instance, **(model_options or {}))
    except TimeUp:
        return Outcome(Status.UNKNOWN, seconds=deadline.elapsed, build_seconds=deadline.elapsed)
    build_seconds = deadline.elapsed
    sign = -1 if built.maximizing else 1
    best: Improvement | None = None
    last: Assignment | None = None

    def check(assignment: Assignment) -> None:
        """The checker's objective decides what is an improvement."""
        nonlocal best, last
        if assignment is last:
            return
        solution = decoding.decode(assignment)
        objective = _checked_objective(problem, instance, solution)
        if built.objective is not None and objective is not None:
            _require_agreement(assignment[built.objective], objective, sign, decoding)
        last = assignment
        if best is None or sign * ((objective or 0) - (best.objective or 0)) < 0:
            best = Improvement(deadline.elapsed, objective, solution)
            if on_improvement is not None:
                on_improvement(best)

    def conclude(result: Result) -> Outcome:
        seconds = deadline.elapsed
        if result.solution is not None:
            check(result.solution)
        bound = None if result.bound is None else _unscaled(result.bound, decoding)
        status = result.status
        if best and status == Status.OPTIMAL and not _agree(bound, best.objective, decoding):
            status = Status.FEASIBLE
        return Outcome(
            status=status,
            objective=best.objective if best else None,
            bound=best.objective if best and status == Status.OPTIMAL else bound,
            tolerance=decoding.tolerance,
            solution=best.solution if best else None,
            seconds=seconds,
            build_seconds=build_seconds,
            lowering_seconds=result.lowering_seconds,
            solving_seconds=result.solving_seconds,
            statistics=result.statistics,
            followed=tuple(sorted(result.followed - {"callback"})),
        )

    built.on_improvement(check)
    try:
        return conclude(solve(built, backend, seed=seed, **(backend_options or {})))
    except Interrupted as stop:
        raise InterruptedRun(conclude(stop.result)) from None


def _unscaled(value: int, decoding: Decoding) -> float:
    return value if decoding.scale == 1 else value / decoding.scale


def _checked_objective(problem: Problem[Any], instance: Any, solution: Solution) -> float | None:
    try:
        return problem.check(instance, solution)
    except Violation as violation:
        raise WrongAnswer(f"the checker rejects the solution: {violation}") from None


def _require_agreement(modelled: int, objective: float, sign: int, decoding: Decoding) -> None:
    claimed = _unscaled(modelled, decoding)
    excused = decoding.optimistic if sign * (claimed - objective) < 0 else decoding.pessimistic
    if not excused and not _agree(claimed, objective, decoding):
        raise WrongAnswer(f"the model's objective is {claimed}, but the checker's {objective}")


def _agree(claimed: float | None, objective: float | None, decoding: Decoding) -> bool:
    if claimed is None or objective is None:
        return True
    return abs(claimed - objective) <= decoding.tolerance + 1e-9 * abs(objective)
