"""The native engine while it writes a certificate."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from cparena.backends import constraints as c
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import OptionError, TimeUp
from cparena.backends.modelling.expressions import IntVar, term_bounds
from cparena.backends.modelling.protocols import Encoder
from cparena.backends.modelling.search import Insertions
from cparena.backends.native.backend import Native
from cparena.backends.native.driving.searchers import Searchers
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST
from cparena.backends.native.loading import rules
from cparena.backends.native.loading.builder import Rule
from cparena.backends.native.loading.presolve import presolve
from cparena.backends.native.proving.builder import ProvingBuilder, proving_rules
from cparena.backends.native.proving.searcher import ProvingSearcher
from cparena.backends.native.proving.steps import SCRATCH
from cparena.backends.native.search.searcher import COST, FOUND
from cparena.backends.solving.backend import Task
from cparena.backends.solving.certifying.statement import Statement
from cparena.backends.solving.certifying.stating import Proving

_COMPLETING_SECONDS = 2  # beside three times as long as the model took to load


class ProvingNative(Proving, Native):
    builder: ProvingBuilder
    search = Native.search

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        if options.get("learning") is False or options.get("check_reasons"):
            raise OptionError(
                "a certificate needs `learning`, and takes the place of `check_reasons`"
            )
        changes = {"threads": task.threads > 1, "cuts-outside": options.get("cuts") == "outside"}
        task.threads, task.has_sequences = 1, False
        phases = task.strategy.phases if task.strategy else ()
        if is_dropped := any(isinstance(phase, Insertions) for phase in phases):
            task.strategy = None
        self.check_options(options)
        super().__init__(task, {**options, "learning": True, "cuts": "inside"})
        self.followed -= {"search"} if is_dropped else set()
        self.builder.rule_for = self._own_rule
        self.builder.leave_out = self._leave_out
        for name in filter(changes.get, changes):
            self._leave_out(name)
        self._loading_seconds = 0.0

    def _own_rule(self, constraint: c.Constraint) -> Rule[Any]:
        """Never a user's propagator, whose deductions the checker could not follow."""
        return self._rules.get(type(constraint)) or self._rules[c.Soft]

    def _leave_out(self, technique: str) -> None:
        self.followed.add(f"without:{technique}")

    def _loading(self, learns: bool) -> tuple[type[ProvingBuilder], dict[type, Rule[Any]]]:
        return ProvingBuilder, proving_rules(super()._loading(learns)[1])

    def write_to(self, statement: Statement) -> None:
        super().write_to(statement)
        self.builder.write_to(statement)

    def decomposition(
        self, constraint: c.Constraint, lowering: Encoder
    ) -> Iterable[c.Constraint] | None:
        is_whole = type(constraint) is c.NoOverlap
        if not is_whole and rules.accepts(constraint, self._rules):
            self.followed.add(f"decomposed:{constraint.variant_of or type(constraint).__name__}")
        return super().decomposition(constraint, lowering)

    def add_variable(self, x: IntVar) -> None:
        super().add_variable(x)
        Native.add_variable(self, x)

    def add_stated(self, constraint: c.Constraint) -> None:
        self.builder.ledger.state(constraint)
        Native.add_constraint(self, constraint)

    def _presolve(self, searched: Iterable[IntVar]) -> None:
        before = list(self.model.constraints)
        presolve(self.model, searched, keeps_solutions=True)
        self.builder.ledger.follow_presolve(before)
        self._leave_out("one-sided-fixing")

    def finish_loading(self) -> None:
        super().finish_loading()
        self._loading_seconds = self.task.deadline.elapsed

    def complete(self, solution: Assignment, cost: int) -> list[int] | None:
        model, given = self.model, [solution[x] for x in self.task.variables]
        for found in filter(None, (self.driver.incumbent, self.driver.latest)):
            known = dict(zip(self.builder.handles, found.values, strict=False))
            if found.xs == list(self.builder.handles.values()) and found.cost == cost:
                values = model.values_of(model.variables, known)
                if values[: len(given)] == given:
                    return values
        try:
            return self._completed_anew(solution, cost)
        except TimeUp:
            return None

    def _completed_anew(self, solution: Assignment, cost: int) -> list[int] | None:
        """For a start, or where a cut has since brought more variables."""
        builder = self.builder.twin(Deadline(_COMPLETING_SECONDS + 3 * self._loading_seconds))
        builder.load()
        searcher = Searchers(builder, replace(self.task, strategy=None, start={})).learning
        for x in filter(builder.handles.__contains__, self.task.variables):
            for relation in (AT_LEAST, AT_MOST):
                searcher.require((builder.handles[x], relation, solution[x]))
        if self.task.objective is not None:
            searcher.require((COST, AT_MOST, cost))
        if searcher.run(INFINITE) != FOUND:
            return None
        known = dict(zip(builder.handles, searcher.take_solution()[1], strict=True))
        return self.model.values_of(self.model.variables, known)

    def prove(self, bound: float) -> float | None:
        searcher, ledger = vars(self.driver.searchers).get("learning"), self.builder.ledger
        ceiling, floor = math.inf, float("-inf")
        if isinstance(searcher, ProvingSearcher):
            ceiling, floor = searcher.ceiling, searcher.floor
        if ledger.writer.is_refuted:
            return min(bound, ceiling)
        least = min(bound, ceiling, max(floor, term_bounds(self.task.objective or {})[0]))
        below = [4 * self.statement.cost + AT_MOST, int(least) - 1]
        ledger.steps.write(SCRATCH, self.statement.cost_row, below)
        return least
