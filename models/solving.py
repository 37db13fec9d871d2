"""Instance, model, solver, solution, check: one run from end to end."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from backends import (
    Assignment,
    Deadline,
    Interrupted,
    Model,
    Result,
    Status,
    TimeUp,
    Unsupported,
    WrongAnswer,
    check_backend_options,
    collector_paused,
    solve,
)
from models.problem import (
    Budget,
    Decoding,
    Formulation,
    Problem,
    Sense,
    Solution,
    Violation,
    check_options,
)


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
    best = _Best(
        problem,
        instance,
        problem.senses.get(model, problem.sense),
        Deadline(time_limit),
        on_improvement,
    )
    if not inspect.isgeneratorfunction(formulation):
        return _solve_model(
            partial(formulation, **(model_options or {})),
            best,
            backend,
            seed,
            backend_options or {},
        )
    if backend != "native":
        raise Unsupported(f"{model} is a heuristic that uses no solver: its backend is `native`")
    budget = Budget(best.deadline, seed % 2**30)

    def conclude() -> Outcome:
        status, seconds = Status.FEASIBLE if best.found else Status.UNKNOWN, best.deadline.elapsed
        return best.outcome(
            status, seconds=seconds, solving_seconds=seconds, statistics=budget.statistics
        )

    try:
        with suppress(TimeUp):
            for solution in formulation(budget, instance, **(model_options or {})):
                best.offer(solution, best.check(solution))
    except KeyboardInterrupt:
        raise InterruptedRun(conclude()) from None
    return conclude()


@dataclass
class _Best:
    """The checker's objective decides what is an improvement."""

    problem: Problem[Any]
    instance: Any
    sense: Sense
    deadline: Deadline
    report: Callable[[Improvement], object] | None
    found: Improvement | None = None

    def check(self, solution: Solution) -> float | None:
        try:
            return self.problem.check(self.instance, solution)
        except Violation as violation:
            raise WrongAnswer(f"the checker rejects the solution: {violation}") from None

    def gain(self, value: float | None, over: float | None) -> float:
        return ((value or 0) - (over or 0)) * (1 if self.sense == "max" else -1)

    def offer(self, solution: Solution, objective: float | None) -> None:
        if self.found is None or self.gain(objective, self.found.objective) > 0:
            self.found = Improvement(self.deadline.elapsed, objective, solution)
            if self.report is not None:
                self.report(self.found)

    def outcome(self, status: Status, **rest: Any) -> Outcome:
        found = self.found
        return Outcome(
            status,
            found.objective if found else None,
            solution=found.solution if found else None,
            **rest,
        )


def _solve_model(
    formulation: Formulation, best: _Best, backend: str, seed: int, options: Mapping[str, Any]
) -> Outcome:
    deadline, last = best.deadline, None
    built = Model(deadline)
    try:
        with collector_paused():
            decoding = formulation(built, best.instance)
    except TimeUp:
        return Outcome(Status.UNKNOWN, seconds=deadline.elapsed, build_seconds=deadline.elapsed)
    assert isinstance(decoding, Decoding)
    build_seconds = deadline.elapsed

    def check(assignment: Assignment) -> None:
        nonlocal last
        if assignment is not last:
            objective = best.check(solution := decoding.decode(assignment))
            if built.objective is not None and objective is not None:
                claimed = _unscaled(assignment[built.objective], decoding)
                excused = (
                    decoding.optimistic
                    if best.gain(claimed, objective) > 0
                    else decoding.pessimistic
                )
                if not excused and not _agree(claimed, objective, decoding):
                    raise WrongAnswer(
                        f"the model's objective is {claimed}, but the checker's {objective}"
                    )
            best.offer(solution, objective)
            last = assignment

    def conclude(result: Result) -> Outcome:
        seconds = deadline.elapsed
        if result.solution is not None:
            check(result.solution)
        status, bound = (
            result.status,
            None if result.bound is None else _unscaled(result.bound, decoding),
        )
        if decoding.restricted:
            status, bound = Status.FEASIBLE if best.found else Status.UNKNOWN, None
        if best.found and status == Status.OPTIMAL:
            if _agree(bound, best.found.objective, decoding):
                bound = best.found.objective
            else:
                status = Status.FEASIBLE
        return best.outcome(
            status,
            bound=bound,
            tolerance=decoding.tolerance,
            seconds=seconds,
            build_seconds=build_seconds,
            lowering_seconds=result.lowering_seconds,
            solving_seconds=result.solving_seconds,
            statistics=result.statistics,
            followed=tuple(sorted(result.followed - {"callback"})),
        )

    built.on_improvement(check)
    try:
        return conclude(solve(built, backend, seed=seed, **options))
    except Interrupted as stop:
        raise InterruptedRun(conclude(stop.result)) from None


def _unscaled(value: int, decoding: Decoding) -> float:
    return value if decoding.scale == 1 else value / decoding.scale


def _agree(claimed: float | None, objective: float | None, decoding: Decoding) -> bool:
    if claimed is None or objective is None:
        return True
    return abs(claimed - objective) <= decoding.tolerance + 1e-9 * abs(objective)
