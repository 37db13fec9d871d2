"""Choco runs in a child process, as it cannot be interrupted and Java exceptions are fatal."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import Any, ClassVar

from pychoco._utils import make_intvar_array

from backends.choco import language
from backends.choco.language import MAX_SPAN
from backends.choco.translation import ACCEPTED, Translation, api
from backends.constraints import Cardinality, Constraint, ForbiddenRows, Regular, Table
from backends.modelling.errors import SolverError
from backends.modelling.expressions import IntVar
from backends.modelling.search import Luby, Phase
from backends.solving.backend import Backend, Limits, Solutions, Task
from backends.solving.workers import LOADED, Send, in_child

_MAX_WORD = 5000  # past this, Choco builds a chain of tables sooner than its own Regular
_LARGEST = 2**31 - 1  # Java's int
_SEARCHES = {
    ("input-order", "min"): api.set_input_order_lb_search,
    ("input-order", "max"): api.set_input_order_ub_search,
    ("first-fail", "min"): api.set_min_dom_lb_search,
    ("first-fail", "max"): api.set_min_dom_ub_search,
    ("dom/wdeg", "min"): api.set_dom_over_w_deg_search,
    ("random", "random"): api.set_random_search,
}


class Choco(Backend):
    """pychoco takes one phase, of those in `_SEARCHES`. Otherwise Choco's default search runs."""

    limits = Limits(value=2**30 - 1, coefficient=2**30 - 1, activity=2**30 - 1)
    defaults: ClassVar = {
        "follow_search": True,
        "all_different": "AC",
        "cardinality": "DEFAULT",
        "table": "CT+",
        "table_substitution": True,
    }
    choices: ClassVar = {
        "all_different": ("AC", "AC_REGIN", "BC", "DEFAULT"),
        "cardinality": ("AC", "BC", "DEFAULT"),
        "table": ("CT+", "STR2+"),
    }

    takes_fixings = True

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.variables: list[IntVar] = []
        self.constraints: list[Constraint] = []
        self.followed = {"start", "callback"}
        self.widened = False
        self.phase: Phase | None = None
        match task.strategy.phases if task.strategy and self.options["follow_search"] else ():
            case [Phase() as phase] if phase.variables and (phase.select, phase.value) in _SEARCHES:
                self.phase = phase
                self.followed.add("search")

    def accepts(self, constraint: Constraint) -> bool:
        if isinstance(constraint, Table):
            return all(x.has_holes or x.size < MAX_SPAN for x in constraint.xs)
        if isinstance(constraint, Regular) and len(constraint.xs) > _MAX_WORD:
            return False
        if isinstance(constraint, Regular | Cardinality):
            ends = [end for x in constraint.xs for end in (x.low, x.high)]
            ends += constraint.ranges if isinstance(constraint, Cardinality) else ()
            return bool(constraint.xs) and max(ends) - min(ends) < MAX_SPAN
        if isinstance(constraint, ForbiddenRows):  # it looks for supports among all the other rows
            return math.prod(x.high - x.low + 1 for x in constraint.scope) < MAX_SPAN
        return type(constraint) in ACCEPTED or language.accepts(constraint)

    def add_variable(self, x: IntVar) -> None:
        self.variables.append(x)

    def add_constraint(self, constraint: Constraint) -> None:
        self.constraints.append(constraint)

    def search(self) -> Solutions:
        return self._run("search")

    def enumerate(self, over: Sequence[IntVar]) -> Solutions | None:
        """Choco tells solutions apart by every variable, so others must follow from `over`."""
        return self._run("enumerate") if self._all_follow_from(over) else None

    def count(self) -> tuple[int, bool] | None:
        if not self._all_follow_from(self.task.variables):
            return None
        try:
            next(self._run("count"))
        except StopIteration as end:
            return self.statistics.pop("solutions", 0), end.value
        raise SolverError("Choco sent a solution while counting")

    def _all_follow_from(self, over: Sequence[IntVar]) -> bool:
        return len(over) == sum(not self.task.determines(x) for x in self.variables)

    def _run(self, mode: str) -> Solutions:
        """Choco stops after its phase even with variables open, and pychoco takes no second.

        If that happens, the search starts again with every variable in the phase.
        """
        delivered: set[tuple[int, ...]] = set()
        if self._others():
            with suppress(SolverError), closing(self._attempt(mode)) as attempt:
                while True:
                    try:
                        values = next(attempt)
                    except StopIteration as end:
                        return bool(end.value)
                    if mode == "enumerate":
                        delivered.add(tuple(values))
                    yield values
            self.followed.discard("search")
            self.widened = True
        with closing(self._attempt(mode)) as attempt:
            while True:
                try:
                    values = next(attempt)
                except StopIteration as end:
                    return bool(end.value)
                if tuple(values) not in delivered:
                    yield values

    def _others(self) -> list[IntVar]:
        """The variables that the search leaves to propagation."""
        searched = set(self._searched())
        return [x for x in self.variables if x not in searched and x.size > 1]

    def _searched(self) -> list[IntVar]:
        phase = self.phase
        if phase is None:
            return self.variables
        if self.widened or phase.select == "input-order":
            return list(dict.fromkeys([*phase.variables, *self.variables]))
        return list(phase.variables)

    def _attempt(self, mode: str) -> Solutions:
        earlier = dict(self.statistics)
        work = partial(self._work, mode)
        with closing(in_child(work, self.task.deadline, self.charge_loading)) as messages:
            for kind, content, counts in messages:
                self.statistics |= {name: earlier.get(name, 0) + n for name, n in counts.items()}
                if kind == "solution":
                    yield content
                else:
                    return bool(content)
        return False

    def hand_over(self) -> Translation:
        translation = Translation(self.variables, self.options)
        for constraint in self.constraints:
            translation.post(constraint)
        return translation

    def _work(self, mode: str, send: Send) -> None:
        task = self.task
        translation = self.hand_over()
        model, own = translation.model, translation.variables
        if task.objective is not None:
            cost = translation.objective(task.objective)
            model.set_objective(cost, maximize=False)
            if task.best is not None:
                model.arithm(cost, "<", task.best).post()
        for x, value in task.fixed.items():
            model.arithm(own[x], "=", value).post()
        solver = model.get_solver()
        self._set_search(solver, own, restarts=mode == "search")
        if task.best is None:
            for x, value in task.start.items():
                solver.add_hint(own[x], value)
        if math.isfinite(task.deadline.remaining):
            solver.limit_time(str(1 + int(1000 * min(task.deadline.remaining, 1e8))))  # in ms
        send(LOADED)

        def counts() -> dict[str, int]:
            return {
                "nodes": api.get_node_count(solver._handle),
                "failures": solver.get_fail_count(),
                "restarts": api.get_restart_count(solver._handle),
            }

        handles = [own[x]._handle for x in task.variables]
        others = [own[x]._handle for x in self._others()]
        if others:  # an open objective makes Java print a stack trace, and the second attempt copes
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        no_limits = api.create_criterion_array(0)
        while api.solve(solver._handle, no_limits):
            if others and not all(map(api.is_instantiated, others)):
                raise SolverError("the phase left variables open")
            if mode != "count":
                send(("solution", [api.get_intvar_value(h) for h in handles], counts()))
                if mode == "search" and task.objective is None:
                    return
        found = {"solutions": solver.get_solution_count()} if mode == "count" else {}
        send(("end", solver.get_search_state() == "TERMINATED", counts() | found))

    def _set_search(self, solver: Any, own: Mapping[IntVar, Any], restarts: bool) -> None:
        strategy, phase = self.task.strategy, self.phase
        if strategy is None or phase is None:
            return
        seed = [self.task.seed] if phase.select == "random" else []
        xs = make_intvar_array([own[x] for x in self._searched()])
        _SEARCHES[phase.select, phase.value](solver._handle, xs, *seed)
        if restarts and strategy.restart_on_solution:
            solver.set_restart_on_solutions()
        if not restarts or strategy.restarts is None:
            return
        # pychoco's own methods pass too few arguments. Its C layer ignores the second.
        handles = solver._handle, solver._handle
        if isinstance(policy := strategy.restarts, Luby):
            api.set_luby_restart(*handles, min(policy.scale, _LARGEST), _LARGEST)
        else:
            first = min(policy.first, _LARGEST)
            api.set_geometrical_restart(*handles, first, policy.growth, _LARGEST)
