"""Choco runs in a child process, as it cannot be interrupted and Java exceptions are fatal."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from random import Random
from typing import Any, ClassVar

from cparena.backends.choco import language, search, sequences
from cparena.backends.choco.language import MAX_SPAN
from cparena.backends.choco.library import api, require_address_space
from cparena.backends.choco.translation import ACCEPTED, Translation
from cparena.backends.constraints import (
    Among,
    Cardinality,
    CardPath,
    Constraint,
    Diagram,
    ForbiddenRows,
    Inverse,
    Regular,
    Table,
)
from cparena.backends.modelling.errors import SolverError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.solving.backend import Backend, Limits, Solutions, Task, next_or_end
from cparena.backends.solving.workers import LOADED, Send, in_child

_MOST_REPEATS = 1000  # of solutions that differ only in variables that nobody asked for


def _is_explained(constraint: Constraint) -> bool:
    """With learning, Choco refuses automata, and crashes on an Inverse or a table of one column."""
    if isinstance(constraint, Table | ForbiddenRows):
        return len(constraint.scope) > 1
    return isinstance(constraint, Among) or not isinstance(
        constraint, Regular | Diagram | CardPath | Inverse
    )


class Choco(Backend):
    """Where it cannot follow all of a model's phases, Choco's default search runs."""

    limits = Limits(value=2**30 - 1, coefficient=2**30 - 1, activity=2**30 - 1)
    defaults: ClassVar = {
        "follow_search": True,
        "learning": False,
        "all_different": "DEFAULT",
        "cardinality": "DEFAULT",
        "table": "CT+",
        "table_substitution": True,
    }
    choices: ClassVar = {
        "all_different": ("AC", "AC_REGIN", "BC", "DEFAULT"),
        "cardinality": ("AC", "BC", "DEFAULT"),
        "table": ("CT+", "STR2+", "MDD"),
    }

    takes_fixings = True

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.variables: list[IntVar] = []
        self.constraints: list[Constraint] = []
        self.followed = {"start", "callback"}
        self.widened = False
        self._projection: list[IntVar] | None = None
        is_free = task.strategy is not None and task.strategy.mode == "free"
        follows = options.get("follow_search", not is_free)
        self.phases = search.followable(task.strategy if follows else None)
        if self.phases and task.strategy and not task.strategy.last_conflict:
            self.followed.add("search")

    def accepts(self, constraint: Constraint) -> bool:
        if self.options["learning"] and not _is_explained(constraint):
            return False
        if isinstance(constraint, Table):
            return all(x.has_holes or x.size < MAX_SPAN for x in constraint.xs)
        if isinstance(constraint, Cardinality):
            ends = [end for x in constraint.xs for end in (x.low, x.high)] + [*constraint.ranges]
            return bool(constraint.xs) and max(ends) - min(ends) < MAX_SPAN
        if isinstance(constraint, ForbiddenRows):  # it looks for supports among all the other rows
            return math.prod(x.high - x.low + 1 for x in constraint.scope) < MAX_SPAN
        is_plain = type(constraint) in ACCEPTED
        return is_plain or language.accepts(constraint) or sequences.accepts(constraint)

    def add_variable(self, x: IntVar) -> None:
        self.variables.append(x)

    def add_constraint(self, constraint: Constraint) -> None:
        self.constraints.append(constraint)

    def search(self) -> Solutions:
        return self._run("search")

    def enumerate(self, over: Sequence[IntVar]) -> Solutions | None:
        """Choco tells solutions apart by every variable, so we drop its repeats."""
        self._projection = None if self._all_follow_from(over) else list(over)
        if self._projection is not None and (self._others() or not over):
            return None
        return self._run("enumerate")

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
        require_address_space()
        delivered: set[tuple[int, ...]] = set()
        if self._others():
            with suppress(SolverError), closing(self._attempt(mode)) as attempt:
                while not isinstance(values := next_or_end(attempt), bool):
                    if mode == "enumerate":
                        delivered.add(tuple(values))
                    yield values
                return values
            self.followed.discard("search")
            self.widened = True
        with closing(self._attempt(mode)) as attempt:
            while not isinstance(values := next_or_end(attempt), bool):
                if tuple(values) not in delivered:
                    yield values
        return values

    def _others(self) -> list[IntVar]:
        """The variables that the search leaves to propagation."""
        searched = set(self._searched())
        return [x for x in self.variables if x not in searched and x.size > 1]

    def _searched(self) -> list[IntVar]:
        if not search.is_own(self.phases):
            return self.variables
        [phase] = self.phases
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
        variables, seed = self.variables, self.task.seed
        if seed and not self.phases:  # its own search takes no seed, and breaks ties by this order
            variables = Random(seed).sample(variables, len(variables))
        translation = Translation(variables, self.options)
        for constraint in self.constraints:
            translation.post(constraint)
        return translation

    def _work(self, mode: str, send: Send) -> None:
        seen: set[tuple[int, ...]] = set()
        while not self._work_once(mode, send, seen):
            pass

    def _work_once(self, mode: str, send: Send, seen: set[tuple[int, ...]]) -> bool:
        """False after too many repeats. Choco takes nogoods safely only in a new model."""
        task = self.task
        translation = self.hand_over()
        model, own = translation.model, translation.variables
        projected = [own[x] for x in self._projection or ()] if mode == "enumerate" else []
        for row in seen:
            model.or_(
                [model.arithm(x, "!=", v) for x, v in zip(projected, row, strict=True)]
            ).post()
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
        if not seen:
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
        repeats_left = _MOST_REPEATS + 10 * len(seen)
        no_limits = api.create_criterion_array(0)
        while api.solve(solver._handle, no_limits):
            if others and not all(map(api.is_instantiated, others)):
                raise SolverError("the phase left variables open")
            if projected:
                if (row := tuple([api.get_intvar_value(x._handle) for x in projected])) in seen:
                    if not (repeats_left := repeats_left - 1):
                        return False
                    continue
                seen.add(row)
            if mode != "count":
                send(("solution", [api.get_intvar_value(h) for h in handles], counts()))
                if mode == "search" and task.objective is None:
                    return True
        found = {"solutions": solver.get_solution_count()} if mode == "count" else {}
        send(("end", solver.get_search_state() == "TERMINATED", counts() | found))
        return True

    def _set_search(self, solver: Any, own: Mapping[IntVar, Any], restarts: bool) -> None:
        strategy, seed = self.task.strategy, self.task.seed
        if strategy is None or not self.phases:
            return
        if search.is_own(self.phases):
            search.set_own(solver, self.phases[0], [own[x] for x in self._searched()], seed)
        else:
            self._callbacks = search.set_callbacks(solver, self.phases, own, seed)
        if restarts:
            search.set_restarts(solver, strategy)
