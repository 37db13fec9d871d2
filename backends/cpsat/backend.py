"""OR-Tools CP-SAT."""

from __future__ import annotations

import math
from array import array
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from typing import Any, ClassVar, NamedTuple

from ortools.sat.python import cp_model

from cparena.backends.constraints import Constraint, Soft
from cparena.backends.cpsat import parameters
from cparena.backends.cpsat.cores import blamed
from cparena.backends.cpsat.hints import Hints, complete, fix
from cparena.backends.cpsat.translation import Translation, accepts
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import OptionError, Unsupported
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.protocols import Outline
from cparena.backends.modelling.search import Phase
from cparena.backends.solving.backend import Backend, Limits, Solutions, Task, next_or_end
from cparena.backends.solving.workers import GRACE, Send, in_thread

_SELECTIONS = {
    "input-order": cp_model.CHOOSE_FIRST,
    "first-fail": cp_model.CHOOSE_MIN_DOMAIN_SIZE,
    "anti-first-fail": cp_model.CHOOSE_MAX_DOMAIN_SIZE,
    "smallest": cp_model.CHOOSE_LOWEST_MIN,
    "largest": cp_model.CHOOSE_HIGHEST_MAX,
}
_VALUE_ORDERS = {
    "min": cp_model.SELECT_MIN_VALUE,
    "max": cp_model.SELECT_MAX_VALUE,
    "split": cp_model.SELECT_LOWER_HALF,
    "median": cp_model.SELECT_MEDIAN_VALUE,
    "reverse-split": cp_model.SELECT_UPPER_HALF,
}
_PORTFOLIO = ("interleave_search", "subsolvers", "filter_subsolvers", "use_ls_only")
_OF_A_PORTFOLIO = ("extra_subsolvers", "ignore_subsolvers", "subsolver_params")
_CORE_SECONDS = 2  # beside three times as long as the proof took
_EXACT_BOUND = 2**32  # up to here, a bound that comes as a double is off by far less than 1


def _is_kept(phase: Phase) -> bool:
    """It ranks domains by their span, and takes a median of its own. Holes then make it depart."""
    by_size = phase.select in ("first-fail", "anti-first-fail") or phase.value == "median"
    return not by_size or all(x.high - x.low <= 1 for x in phase.variables)


class _Bound(NamedTuple):
    least: int


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send = send

    def on_solution_callback(self) -> None:
        self._send(list(self.response_proto.solution))


def _without_repeats(source: Solutions) -> Solutions:
    """CP-SAT adds variables of its own, as for a maximum, and tells solutions apart by them."""
    seen: set[bytes] = set()
    with closing(source):
        while not isinstance(values := next_or_end(source), bool):
            if (key := array("q", values).tobytes()) not in seen:
                seen.add(key)
                yield values
    return values


class CpSat(Backend):
    """Takes the fields of `SatParameters` as options."""

    # It compares objective and bound as doubles, which are exact up to here.
    limits = Limits(value=2**52, coefficient=2**52, activity=2**52)
    defaults: ClassVar = {**parameters.DEFAULTS, "follow_search": False}
    choices: ClassVar = parameters.CHOICES
    takes_fixings = True
    takes_questions = True

    @classmethod
    def check_options(cls, options: Mapping[str, Any]) -> None:
        for name in options.keys() & parameters.RESERVED:
            raise OptionError(parameters.refusal(name))
        super().check_options(options)
        parameters.check_nested({k: v for k, v in options.items() if k in parameters.DEFAULTS})

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.parameters = dict(options)
        is_annotated = task.strategy is not None and task.strategy.mode == "annotated"
        self._follows = self.parameters.pop("follow_search", is_annotated)
        self._is_portfolio = task.threads > 1 or any(map(options.get, _PORTFOLIO))
        for name in filter(options.get, () if self._is_portfolio else _OF_A_PORTFOLIO):
            raise OptionError(f"{name} does nothing on one thread, unless interleave_search is on")
        self.translation = Translation()
        self.model = self.translation.model
        self.hints = Hints(self.model)
        self.followed = {"start", "callback"}
        self._has_strategy = False
        self.outline: Outline = Outline()
        self._detailed: list[int] = []  # the constraints that the outline leaves out
        self._latest: list[int] = []
        self.unsound = parameters.unsound_reason(self.parameters)

    def accepts(self, constraint: Constraint) -> bool:
        return accepts(constraint)

    def prefers_linear(self, constraint: Constraint) -> bool:
        return isinstance(constraint, Soft)

    def add_variable(self, x: IntVar) -> None:
        self.translation.declare(x)

    def add_constraint(self, constraint: Constraint) -> None:
        if self.outline.details and not self.outline.details.isdisjoint(constraint.scope):
            first = len(self.model.proto.constraints)
            self.translation.post(constraint)
            self._detailed += range(first, len(self.model.proto.constraints))
        else:
            self.translation.post(constraint)

    def hand_over(self) -> cp_model.CpModel:
        if self.task.objective is not None:
            self.translation.minimize(self.task.objective)
        else:
            self.model.proto.clear_objective()
        return self.model

    def search(self) -> Solutions:
        self.hand_over()
        start = {self.translation.indices[x]: value for x, value in self.task.start.items()}
        self.hints.give(start, self.task.deadline)
        task = self.task
        is_apart = self.outline.details.isdisjoint(task.objective or ())
        if self._detailed and is_apart and not task.fixed and not self._fixed_search():
            if (is_complete := (yield from self._search_outline())) is not None:
                return is_complete
            self._detailed, self.outline = [], Outline()
        fixed = {self.translation.indices[x]: value for x, value in task.fixed.items()}
        if task.is_asked_again:
            return (yield from self._answer(fixed))
        return (yield from self._run(fix(self.model, fixed) if fixed else self.model, {}))

    def _answer(self, fixed: Mapping[int, int]) -> Solutions:
        """On a copy, since a solver that is slow to stop still reads it in the next question."""
        task, started, self._latest = self.task, self.task.deadline.elapsed, []
        is_complete = yield from self._run(fix(self.model, fixed), {})
        if is_complete and len(fixed) > 1 and not self._latest and task.best is None:
            patience = _CORE_SECONDS + 3 * (task.deadline.elapsed - started)
            indices = blamed(self.model, fixed, min(patience, task.deadline.remaining))
            self.core = {x for x in task.fixed if self.translation.indices[x] in indices}
        return is_complete

    def _search_outline(self) -> Generator[Sequence[int], None, bool | None]:
        """None if a solution cannot be filled in, so that the whole model must be searched."""
        outline, task = self.model.clone(), self.task
        constraints: Any = outline.proto.constraints
        for index in self._detailed:
            if not constraints[index].has_interval():  # others refer to it
                constraints[index].copy_from(type(constraints[index])())
        kept = [
            self.translation.indices[x] for x in [*self.outline.decisions, *(task.objective or ())]
        ]
        with closing(self._solutions(outline, {})) as solutions:
            while isinstance(found := next_or_end(solutions), list):
                if found is not self._latest:  # a better one is waiting
                    continue
                patience = Deadline(task.deadline.remaining + GRACE)
                whole = complete(
                    self.model, {k: found[k] for k in kept}, patience.remaining, patience
                )
                if whole is None:
                    return None
                self.hints.note(whole)
                yield whole[: len(task.variables)]
        return found

    def enumerate(self, over: Sequence[IntVar]) -> Solutions | None:
        """CP-SAT tells solutions apart by every variable, so others must follow from `over`."""
        if len(over) < sum(not self.task.determines(x) for x in self.translation.indices):
            return None
        return _without_repeats(self._run(self.model, parameters.ENUMERATING))

    def _fixed_search(self) -> dict[str, Any]:
        strategy = self.task.strategy
        if strategy is None or not self._follows:
            return {}
        phases = [
            phase
            for phase in strategy.phases
            if isinstance(phase, Phase)
            and phase.select in _SELECTIONS
            and phase.value in _VALUE_ORDERS
        ]
        if len(phases) < len(strategy.phases) or "search_branching" in self.parameters:
            return {}
        departs = strategy.last_conflict or strategy.restarts or strategy.restart_on_solution
        if not departs and not self._is_portfolio and all(map(_is_kept, phases)):
            self.followed.add("search")
        if not self._has_strategy:
            self._has_strategy = True
            for phase in phases:
                xs = self.translation.variables(phase.variables)
                self.model.add_decision_strategy(
                    xs, _SELECTIONS[phase.select], _VALUE_ORDERS[phase.value]
                )
        return {"search_branching": "FIXED_SEARCH", "keep_all_feasible_solutions_in_presolve": True}

    def _run(self, model: cp_model.CpModel, extra: Mapping[str, Any]) -> Solutions:
        with closing(self._solutions(model, extra)) as solutions:
            while isinstance(found := next_or_end(solutions), list):
                self.hints.note(found)
                yield found[: len(self.task.variables)]
        return found

    def _solutions(
        self, model: cp_model.CpModel, extra: Mapping[str, Any]
    ) -> Generator[list[int], None, bool]:
        """With the values of all variables."""
        task = self.task
        settings = {
            "max_time_in_seconds": min(task.deadline.remaining, 1e9),
            "num_workers": task.threads,
            "random_seed": task.seed,
            "catch_sigint_signal": False,
            **self._fixed_search(),
            **self.parameters,
        }
        may_overflow = self.translation.widest >= parameters.OVERFLOW_FROM
        overriding = {**extra, **(parameters.AVOIDING_OVERFLOW if may_overflow else {})}
        solver = parameters.new_solver(settings, overriding)
        last_bounds: list[int] = []  # apart from the messages, which the caller may not finish

        def work(send: Send) -> None:
            def pass_on(values: list[int]) -> None:
                self._latest = values
                send(values)

            def pass_on_bound(bound: float) -> None:
                if abs(bound) < _EXACT_BOUND:
                    send(_Bound(math.ceil(bound - 1e-3)))

            if task.on_bound is not None:
                solver.best_bound_callback = pass_on_bound
            status = solver.solve(model, _Listener(pass_on))
            if status == cp_model.MODEL_INVALID:
                raise Unsupported(f"CP-SAT refuses the model: {solver.solution_info()}")
            # Counted here, since the caller may stop listening at the first solution.
            response = solver.response_proto
            self.tally(
                nodes=solver.num_branches,
                failures=solver.num_conflicts,
                restarts=response.num_restarts,
                lp_iterations=response.num_lp_iterations,
            )
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and task.objective is not None:
                # `best_objective_bound` is a double, and can be off by more than its rounding.
                last_bounds.append(response.inner_objective_lower_bound)
            send(status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))

        try:
            with closing(in_thread(work, solver.stop_search, task.deadline)) as messages:
                for message in messages:
                    if isinstance(message, bool):
                        return message
                    if isinstance(message, _Bound):
                        self.bound = message.least
                    else:
                        yield message
        finally:
            self.bound = last_bounds[0] if last_bounds else self.bound
        return False
