"""Instance, model, solver, solution, check: one run from end to end."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from cparena.backends import (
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
from cparena.models.outcome import Best, Improvement, InterruptedRun, Outcome
from cparena.models.problem import (
    HEURISTIC,
    LEFT_OUT,
    Budget,
    Decoding,
    Problem,
    Search,
    Sense,
    Solution,
    Violation,
    check_options,
)

COMPILING_TIME_UP = "the time ran out while the instance was compiled"
UNCHECKED = "the solution has not had its final check"
_HEAD_START = (0.15, 0.5)  # of the time limit, and at most these seconds
_SECOND_CHANCE = (0.5, 10)  # likewise, if the heuristic has found nothing by then
_WITNESS_SEARCH = (0.1, 3)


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
    *,
    heuristic_first: bool = False,
    on_sense: Callable[[Sense], object] | None = None,
    compile_seconds: float = 0,
    on_bound: Callable[[float, float], object] | None = None,
    certificate: str | Path | None = None,
    certificate_limit: int | None = None,
    on_result: Callable[[Model, Result], object] | None = None,
) -> Outcome:
    """Every solution passes the problem's checker, or `WrongAnswer` is raised.

    With `heuristic_first`, a heuristic of the problem runs briefly before an exact model, and
    goes on if that model declines the instance. `backend_options` may hold `verify`. `on_sense`
    learns the sense of a problem that leaves it to the model, once that is built.
    `compile_seconds` have gone into reading the instance, and count against the limit. `on_bound`
    gets the seconds and the value of each tighter bound that is proven during the search.
    `certificate` and `certificate_limit` are those of `solve`, and no heuristic runs first then.
    `on_result` gets the model and the solver's own result, once the clock has stopped.
    """
    model_options, backend_options = model_options or {}, backend_options or {}
    check_options(problem.formulation(model), model_options, f"model {model}")
    if backend == HEURISTIC and not problem.is_heuristic(model):
        raise Unsupported(f"{model} is no heuristic: it needs a solver")
    check_backend_or_heuristic(backend, backend_options)  # imports it, before the clock starts
    if certificate is not None:
        if problem.is_heuristic(model):
            raise Unsupported(f"{model} is a heuristic, and writes no certificate")
        limit = {} if certificate_limit is None else {"certificate_limit": certificate_limit}
        backend_options = {**backend_options, "certificate": certificate, **limit}
        heuristic_first = False
    sense = problem.sense_of(model, instance)
    deadline = Deadline(time_limit)
    deadline.start, deadline.end = deadline.start - compile_seconds, deadline.end - compile_seconds
    best = Best(problem, instance, sense, deadline, on_improvement, report_bound=on_bound)
    exact = _ExactRun(best, model, on_sense, on_result)
    outcome = _solve(exact, backend, seed, model_options, backend_options, heuristic_first)
    doubts = () if outcome.solution is None else check_finally(problem, instance, outcome.solution)
    return replace(outcome, caveats=(*outcome.caveats, *doubts), compile_seconds=compile_seconds)


def check_finally(problem: Problem[Any], instance: Any, solution: Solution) -> tuple[str, ...]:
    """Raises `WrongAnswer`. Gives a caveat if the problem's `final_check` cannot be done."""
    try:
        if problem.final_check is not None:
            problem.final_check(instance, solution)
    except Violation as violation:
        raise WrongAnswer(f"the checker rejects the solution: {violation}") from None
    except Unsupported as error:
        return (f"{UNCHECKED}: {error}",)
    return ()


def _solve(
    exact: _ExactRun,
    backend: str,
    seed: int,
    model_options: Mapping[str, Any],
    backend_options: Mapping[str, Any],
    heuristic_first: bool,
) -> Outcome:
    best, model = exact.best, exact.name
    problem, instance, sense = best.problem, best.instance, best.sense
    if problem.is_heuristic(model):
        if backend not in (HEURISTIC, "native"):
            raise Unsupported(f"{model} uses no solver: its backend is `heuristic`, or `native`")
        return _run_heuristic(best, model, model_options, seed, best.deadline)
    heuristic = problem.heuristic_for(instance, model) if heuristic_first else None
    if heuristic is not None:
        for share, most in (_HEAD_START, _SECOND_CHANCE):
            if best.found is None:
                short = Deadline(min(share * best.deadline.remaining, most))
                with suppress(Unsupported):
                    early = _run_heuristic(best, heuristic, {}, seed, short)
                    if early.status == Status.INFEASIBLE:
                        return early
    if heuristic_first and sense == "satisfy" and _finds_witness(best, seed):
        return best.outcome()
    try:
        return exact.solve(model_options, backend, seed, backend_options)
    except Unsupported as error:
        if heuristic is None:
            raise
        outcome = _run_heuristic(best, heuristic, {}, seed, best.deadline)
        return replace(outcome, reason=f"{model} on {backend} declined the instance: {error}")


def check_backend_or_heuristic(backend: str, options: Mapping[str, Any]) -> None:
    check_backend_options("native" if backend == HEURISTIC else backend, options)


def _run_heuristic(
    best: Best, model: str, options: Mapping[str, Any], seed: int, deadline: Deadline
) -> Outcome:
    findings = (budget := Budget(deadline, seed % 2**30)).findings

    def conclude() -> Outcome:
        seconds = best.deadline.elapsed
        status, bound = None, findings.bound
        if findings.infeasibility is not None:
            status = Status.INFEASIBLE
        elif bound is not None and best.found is not None:
            if (gain := best.gain(best.found.objective, bound)) > 0:
                raise WrongAnswer(f"a checked solution beats the bound {bound} of {model}")
            status = None if gain else Status.OPTIMAL
        solving = seconds if findings.solving_seconds is None else findings.solving_seconds
        return best.outcome(
            status, bound=bound, seconds=seconds, solving_seconds=solving,
            statistics=budget.statistics, reason=findings.infeasibility or "",
        )  # fmt: skip

    search = cast(Search, best.problem.formulation(model)(budget, best.instance, **options))
    try:
        with suppress(TimeUp), closing(search):
            for solution in search:
                best.offer(solution, best.check(solution), model, findings.ranks_solutions)
                best.offer_bound(findings.bound)
    except KeyboardInterrupt:
        raise InterruptedRun(conclude()) from None
    return conclude()


def _finds_witness(best: Best, seed: int) -> bool:
    if best.problem.witness is None:
        return False
    (model, as_answer), (share, most) = best.problem.witness, _WITNESS_SEARCH
    budget = Budget(Deadline(min(share * best.deadline.remaining, most)), seed % 2**30)
    search = cast(Search, best.problem.formulation(model)(budget, best.instance))
    with suppress(TimeUp, Unsupported), closing(search):
        for answer in filter(None, map(as_answer, search)):
            best.offer(answer, best.check(answer), model)
    return best.found is not None


class _ExactRun:
    """Builds a model, and holds each of the solver's answers against the checker."""

    def __init__(
        self,
        best: Best,
        name: str,
        on_sense: Callable[[Sense], object] | None,
        on_result: Callable[[Model, Result], object] | None,
    ) -> None:
        self.best = best
        self._on_sense, self._on_result = on_sense, on_result
        self.name = name
        self.model = Model(best.deadline)
        self._last_checked: Assignment | None = None

    def solve(
        self, options: Mapping[str, Any], backend: str, seed: int, settings: Mapping[str, Any]
    ) -> Outcome:
        best, deadline = self.best, self.best.deadline
        started = deadline.elapsed
        try:
            with collector_paused(), deadline.enforced():
                decoding = best.problem.formulation(self.name)(self.model, best.instance, **options)
                deadline.allow_for_tidying()
        except TimeUp:
            return best.outcome(build_seconds=deadline.elapsed - started)
        except KeyboardInterrupt:
            raise InterruptedRun(best.outcome(build_seconds=deadline.elapsed - started)) from None
        assert isinstance(decoding, Decoding)
        built = deadline.elapsed - started
        if best.sense == "model":
            has_goal = self.model.objective is not None
            best.sense = "max" if self.model.maximizing else "min" if has_goal else "satisfy"
            if self._on_sense is not None:
                self._on_sense(best.sense)
        if decoding.restricted:  # it claims nothing
            if "certificate" in settings:
                raise Unsupported(f"{self.name} may lack solutions here, so it certifies nothing")
            settings = {**settings, "verify": None}
        elif best.report_bound is not None:
            slack = decoding.tolerance * (1 if best.sense == "max" else -1)  # a kill would lose it
            self.model.bound_callback = lambda own: best.offer_bound(
                _unscaled(own, decoding) + slack
            )
        self.model.on_improvement(lambda assignment: self._check(assignment, decoding))
        try:
            return self._conclude(
                solve(self.model, backend, seed=seed, **settings), decoding, built
            )
        except Interrupted as stop:
            raise InterruptedRun(self._conclude(stop.result, decoding, built)) from None

    def _check(self, assignment: Assignment, decoding: Decoding) -> None:
        if assignment is self._last_checked:
            return
        best = self.best
        solution = decoding.decode(assignment)
        if assignment.left_out and isinstance(solution, dict):
            solution[LEFT_OUT] = sorted(assignment.left_out)
        objective = best.check(solution)
        if self.model.objective is not None and objective is not None:
            claimed = _unscaled(assignment[self.model.objective], decoding)
            too_good = best.gain(claimed, objective) > 0
            excused = decoding.optimistic if too_good else decoding.pessimistic
            if not excused and not _agree(claimed, objective, decoding):
                raise WrongAnswer(
                    f"the model's objective is {claimed}, but the checker's {objective}"
                )
        # The solver's own order breaks a tie, since the checker knows only the first objective.
        later, found = tuple(assignment[self.model.objectives[1:]]), best.found
        breaks_tie = bool(later and found and _agree(found.objective, objective, decoding))
        best.offer(solution, objective, self.name, breaks_tie, later)
        self._last_checked = assignment

    def _conclude(self, result: Result, decoding: Decoding, build_seconds: float) -> Outcome:
        best = self.best
        seconds = best.deadline.elapsed - result.confirming_seconds
        if result.solution is not None:
            self._check(result.solution, decoding)
        if self._on_result is not None:
            self._on_result(self.model, result)
        status, bound = (None, None) if decoding.restricted else self._claims(result, decoding)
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
            proof=result.proof,
            verification=result.verification,
            reason=result.reason,
            confirming_seconds=result.confirming_seconds,
        )

    def _claims(self, result: Result, decoding: Decoding) -> tuple[Status | None, float | None]:
        """The proof, if there is one, and the bound, in the instance's own units."""
        bound = None if result.bound is None else _unscaled(result.bound, decoding)
        if (found := self.best.found) is None:
            return result.status, bound
        meets = _agree(bound, found.objective, decoding)
        beaten = not meets and self.best.gain(found.objective, bound) > 0
        if result.status == Status.INFEASIBLE or (beaten and self.best.found_by != self.name):
            raise WrongAnswer(f"a checked solution of {self.best.found_by} refutes {self.name}")
        if result.status == Status.OPTIMAL and meets:
            return Status.OPTIMAL, found.objective
        return None, bound


def _unscaled(value: float, decoding: Decoding) -> float:
    return value if decoding.scale == 1 else value / decoding.scale


def _agree(claimed: float | None, objective: float | None, decoding: Decoding) -> bool:
    if claimed is None or objective is None:
        return True
    return abs(claimed - objective) <= decoding.tolerance + 1e-9 * abs(objective)
