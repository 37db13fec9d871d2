"""The native engine as a backend."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, ClassVar

from cparena.backends.compilation import UNCOMPILED_WARNING
from cparena.backends.constraints import Constraint, Linear
from cparena.backends.modelling.errors import OptionError
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import Domains, Insertions, Phase, Search
from cparena.backends.native import COMPILED
from cparena.backends.native.checking.audit import AuditedBuilder
from cparena.backends.native.driving.descent import Descent
from cparena.backends.native.driving.driver import Driver, Strategy
from cparena.backends.native.driving.enumeration import count_solutions, list_solutions
from cparena.backends.native.driving.insertions import with_attempts_at_proof
from cparena.backends.native.driving.portfolio import DescentFirst, Portfolio
from cparena.backends.native.driving.progress import Progress
from cparena.backends.native.driving.team import Team
from cparena.backends.native.loading import rules
from cparena.backends.native.loading.branching import phases_of
from cparena.backends.native.loading.builder import Builder, LearningBuilder, Rule, is_wide
from cparena.backends.native.loading.flat_model import FlatModel
from cparena.backends.native.loading.presolve import presolve
from cparena.backends.solving.backend import Backend, Limits, Solutions, Task


class Native(Backend):
    limits = Limits(value=2**60, coefficient=2**60, activity=2**60)
    defaults: ClassVar = {
        "cuts": "inside", "learning": "auto", "check_reasons": False, "follow_search": True,
        "neighbourhoods": True, "cores": True, "lp": True, "presolve": True, "probing": True,
        "propagators": True, "progress": False,
    }  # fmt: skip
    choices: ClassVar = {"cuts": ("inside", "outside")}
    takes_fixings = True
    takes_questions = True
    prover = "cparena.backends.native.proving_backend:ProvingNative"

    @classmethod
    def check_options(cls, options: Mapping[str, Any]) -> None:
        learning = options.get("learning", "auto")
        if learning != "auto" and type(learning) is not bool:
            raise OptionError(f"option 'learning' takes \"auto\", true or false, not {learning!r}")
        super().check_options({**options, "learning": "auto"})

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        if not COMPILED:
            warnings.warn(UNCOMPILED_WARNING, RuntimeWarning, stacklevel=1)
        self.cuts_inside_search = self.options["cuts"] == "inside"
        learns, strategy = self.options["learning"], task.strategy
        can_be_free = learns is not False and not task.has_sequences
        if strategy and can_be_free and not (self.options["follow_search"] or strategy.binding):
            strategy = task.strategy = Search(strategy.phases, mode="free")
        if learns == "auto":
            learns = strategy is None or strategy.mode != "own"
        learns = learns and not task.has_sequences
        self.model = FlatModel()
        self._is_free = learns and (strategy is None or strategy.mode == "free")
        builder, self._rules = self._loading(learns)
        rule_for = partial(rules.rule_for, rules=self._rules)
        self.builder = builder(self.model, rule_for, task.deadline)
        self.engine, self.domains = self.builder.engine, self.builder.domains
        self.engine.weighs_failures = not phases_of(task) or any(
            isinstance(phase, Phase) and phase.select == "dom/wdeg" for phase in phases_of(task)
        )
        self.followed = {"search", "start", "callback"}
        if learns:  # it has no last conflict, and a free search only takes advice
            self.followed.add("learning")
            is_kept = strategy and strategy.mode != "free" and not strategy.last_conflict
            self.followed -= set() if is_kept or (strategy and strategy.binding) else {"search"}
        self.statistics = {"nodes": 0, "failures": 0, "propagations": 0, "restarts": 0}
        self._is_loaded = False
        self.takes_questions &= task.threads == 1  # a team's processes end with each search

    def _loading(self, learns: bool) -> tuple[type[Builder], dict[type, Rule[Any]]]:
        audited = AuditedBuilder if self.options["check_reasons"] else LearningBuilder
        is_free = self._is_free and self.options["propagators"]
        return audited if learns else Builder, rules.FREE_RULES if is_free else rules.RULES

    def accepts(self, constraint: Constraint) -> bool:
        return rules.accepts(constraint, self._rules)

    def add_variable(self, x: IntVar) -> None:
        self.model.variables.append(x)
        if self._is_loaded:
            self.builder.load()

    def add_constraint(self, constraint: Constraint) -> None:
        self.model.add(constraint)
        if self._is_loaded:
            self.builder.load()

    def finish_loading(self) -> None:
        self.model.objective, self._is_loaded = self.task.objective, True
        task = self.task
        if (
            self._is_free
            and self.options["presolve"]
            and not (task.keeps_solutions or task.has_cuts)
        ):
            self._presolve(x for phase in phases_of(task) for x in phase.variables)
        self.builder.load()

    def _presolve(self, searched: Iterable[IntVar]) -> None:
        presolve(self.model, searched)

    @cached_property
    def driver(self) -> Driver:
        return Driver(self, self.builder)

    def assumes(self, row: Linear) -> bool:
        return row.relation != "!=" or not is_wide(row.scope[0])

    def begin_question(self) -> None:
        super().begin_question()
        self.engine.store.deadline = self.task.deadline
        self.driver.begin_question()

    def root_domains(self) -> Domains | None:
        return self.domains if self.engine.settle_root() else None

    def search(self) -> Solutions:
        self.engine.store.deadline = self.task.deadline
        driver, strategies = self.driver, self._strategies()
        if self.options["progress"] and driver.progress is None:
            driver.progress = Progress(self.task)
        try:
            return (yield from driver.run(strategies))
        finally:
            if isinstance(strategies[0], Team):
                strategies[0].close()
            if driver.progress is not None:
                driver.progress.flush()

    def _strategies(self) -> list[Strategy]:
        for phase in (
            phases_of(self.task) if self.cuts_inside_search and not self.task.fixed else ()
        ):
            if isinstance(phase, Insertions) and phase.lns and self.engine.settle_root():
                return with_attempts_at_proof(self.driver, phase, phase.lns)
        takes_cuts = self.cuts_inside_search or not self.task.has_cuts
        is_neighbourhood = self.task.fixed and not self.task.is_asked_again
        if not self._is_free or not takes_cuts or is_neighbourhood:
            return [Descent(self.driver)]
        portfolio_of = partial(Portfolio, self.driver, self.options)
        if self.task.is_asked_again and not self.options["check_reasons"]:
            return [DescentFirst(self.driver, partial(portfolio_of, None))]
        can_fork = hasattr(os, "fork") and not self.task.has_cuts  # only this process gets cuts
        if self.task.threads > 1 and can_fork:
            return [Team(self.driver, portfolio_of)]
        return [portfolio_of(None)]

    def enumerate(self, over: Sequence[IntVar]) -> Solutions | None:
        return list_solutions(self.driver, over) if self._tells_apart(over) else None

    def count(self) -> tuple[int, bool] | None:
        return self.count_over(self.task.variables)

    def count_over(self, over: Sequence[IntVar]) -> tuple[int, bool] | None:
        return count_solutions(self.driver, over) if self._tells_apart(over) else None

    def _tells_apart(self, over: Sequence[IntVar]) -> bool:
        """Insertions decide whole sequences, so they cannot tell solutions apart by less."""
        return len(over) == len(self.task.variables) or not self.builder.routes
