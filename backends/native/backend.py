"""The native engine as a backend."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, ClassVar

from cparena.backends.constraints import Constraint
from cparena.backends.modelling.errors import OptionError, TimeUp
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.search import AnyPhase, Domains, Insertions, Phase, Search
from cparena.backends.native import COMPILED
from cparena.backends.native.bits import INFINITE
from cparena.backends.native.compilation import UNCOMPILED_WARNING
from cparena.backends.native.engine import Engine
from cparena.backends.native.learning.audit import AuditedPoster
from cparena.backends.native.learning.learner import Learner
from cparena.backends.native.learning.posting import LearningPoster
from cparena.backends.native.posting import Poster
from cparena.backends.native.propagators.linear import LinearRange
from cparena.backends.native.search.branchers import Brancher, Guide
from cparena.backends.native.search.depth_first import DepthFirst
from cparena.backends.native.search.strategy import default_brancher, phase_brancher, phases_within
from cparena.backends.native.sequence.improving import improve_sequences
from cparena.backends.native.sequence.insertions import InsertionBrancher
from cparena.backends.solving.backend import Backend, Limits, Solutions, Task

_DEFAULT_SEARCH = Search((), last_conflict=True)


class Native(Backend):
    limits = Limits(value=2**60, coefficient=2**60, activity=2**60)
    defaults: ClassVar = {"cuts": "inside", "learning": "auto", "check_reasons": False}
    choices: ClassVar = {"cuts": ("inside", "outside")}
    takes_fixings = True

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
        learns = self.options["learning"]
        if learns == "auto":
            learns = task.strategy is None or task.strategy.mode != "own"
        learns = learns and not task.has_sequences
        self.engine = Engine(task.deadline, learns)
        audited = AuditedPoster if self.options["check_reasons"] else LearningPoster
        self.poster = (audited if learns else Poster)(self.engine, task.deadline.check)
        self.domains = self.poster.domains
        self.strategy = task.strategy or _DEFAULT_SEARCH
        self.engine.weighs_failures = not self.strategy.phases or any(
            isinstance(phase, Phase) and phase.select == "dom/wdeg"
            for phase in self.strategy.phases
        )
        self.followed = {"search", "start", "callback"}
        if learns:  # it has no last conflict, and a free search only takes advice
            self.followed.add("learning")
            is_kept = self.strategy.mode != "free" and not self.strategy.last_conflict
            self.followed -= set() if is_kept or self.strategy.binding else {"search"}
        self.statistics = {"nodes": 0, "failures": 0, "propagations": 0, "restarts": 0}
        self._root_failed = False
        self._objective: LinearRange | None = None

    @cached_property
    def learner(self) -> Learner | None:
        """Made once the model is loaded."""
        return Learner(self, self.poster) if isinstance(self.poster, LearningPoster) else None

    def accepts(self, constraint: Constraint) -> bool:
        return self.poster.accepts(constraint)

    def add_variable(self, x: IntVar) -> None:
        self.poster.declare(x)

    def add_constraint(self, constraint: Constraint) -> None:
        self.poster.post(constraint)

    def settle_root(self) -> bool:
        self._root_failed = self._root_failed or not self.engine.fixpoint()
        self.statistics["propagations"] = self.engine.propagations
        return not self._root_failed

    def root_domains(self) -> Domains | None:
        return self.domains if self.settle_root() else None

    def search(self) -> Solutions:
        self.engine.store.deadline = self.task.deadline
        if self.learner is not None:
            return (yield from self.learner.solutions())
        if not self.settle_root():
            return True
        for phase in (
            self.strategy.phases if self.cuts_inside_search and not self.task.fixed else ()
        ):
            if isinstance(phase, Insertions) and phase.lns is not None:
                self.bound = self.least_cost()
                return (yield from improve_sequences(self, phase, phase.lns))
        return (yield from self.depth_first())

    def depth_first(self, failure_limit: int = 0) -> Solutions:
        task, store = self.task, self.engine.store
        # Successors only record a bound sequence, so a hint on them would guide nothing.
        recorded = {x for sequence in self.poster.sequences.routes for x in sequence.successors}
        start = (
            {x: v for x, v in task.start.items() if x not in recorded} if task.best is None else {}
        )
        guide = Guide(store, [self.domains.handles[x] for x in start], start.values())
        branchers = [guide, *self._branchers(self.strategy.phases, task.variables)]
        for brancher in branchers if failure_limit else ():
            if isinstance(brancher, InsertionBrancher):
                brancher.at_random = False  # a proof needs the smallest tree
        restarts = self.strategy.restarts or ()
        handles = [self.domains.handles[x] for x in task.variables]
        tree = DepthFirst(self.engine, branchers, 0, self.strategy.last_conflict, restarts)
        with self._searching(tree, failure_limit):
            self.demand_below(task.best)
            fixings = (store.fix(self.domains.handles[x], v) for x, v in task.fixed.items())
            if not all(fixings) or not self.engine.fixpoint():
                return True
            self.bound = self.least_cost()
            while tree.descend(True):
                guide.active = False
                cost, known = self.least_cost(), len(self.domains.handles)
                yield store.lows(handles)
                if task.objective is None and not self.cuts_inside_search:
                    return False
                self.demand_below(task.best if self.cuts_inside_search else cost)
                if len(self.domains.handles) > known:  # a cut brought auxiliary variables
                    branchers[-1] = self._completion()
                    tree.forget_conflict()
                if self.strategy.restart_on_solution and cost == task.best:
                    tree.restart()
        return not tree.gave_up

    def enumerate(self, over: Sequence[IntVar]) -> Solutions | None:
        if self.learner is not None:
            return self.learner.enumerate(over)
        return self._enumerate(over) if self._tells_apart(over) else None

    def _tells_apart(self, over: Sequence[IntVar]) -> bool:
        """Insertions decide whole sequences, so they cannot tell solutions apart by less."""
        return len(over) == len(self.task.variables) or not self.poster.sequences.routes

    def _enumerate(self, over: Sequence[IntVar]) -> Solutions:
        if self.settle_root():
            handles = [self.domains.handles[x] for x in self.task.variables]
            with self._searching(self._enumeration(over)) as tree:
                found = tree.descend(True)
                while found:
                    yield self.engine.store.lows(handles)
                    found = tree.next_solution()
        return True

    def count(self) -> tuple[int, bool] | None:
        return self.count_over(self.task.variables)

    def count_over(self, over: Sequence[IntVar]) -> tuple[int, bool] | None:
        if self.learner is not None:
            return self.learner.count(over)
        if not self._tells_apart(over):
            return None
        if not self.settle_root():
            return 0, True
        with self._searching(self._enumeration(over)) as tree, suppress(TimeUp):
            tree.count_solutions()
            return tree.solutions, True
        return tree.solutions, False

    def _enumeration(self, over: Sequence[IntVar]) -> DepthFirst:
        """Restarts would repeat solutions, and last conflict would mix the kinds of decision."""
        phases = self.strategy.phases
        if len(over) == len(self.task.variables):
            branchers = self._branchers(phases, over)
            distinguishing = len(branchers) - 1
        else:
            branchers = self._branchers(phases_within(phases, set(over)), over)[:-1]
            distinguishing = len(branchers)
            branchers += self._branchers(phases, self.task.variables)
        last_conflict = self.strategy.last_conflict and len(over) == len(self.domains.handles)
        return DepthFirst(self.engine, branchers, distinguishing, last_conflict, ())

    def _branchers(self, phases: Sequence[AnyPhase], rest: Sequence[IntVar]) -> list[Brancher]:
        seed = self.task.seed
        unbound = [Insertions([sequence]) for sequence in self.poster.sequences.routes]
        own = [phase_brancher(p, self.poster, seed + i) for i, p in enumerate([*phases, *unbound])]
        return [*own, default_brancher(rest, self.domains, self.task), self._completion()]

    def completing_branchers(self) -> list[Brancher]:
        """For a leaf of neighbourhood search, where the bounds are usually a solution."""
        by_bounds = default_brancher(list(self.domains.handles), self.domains, self.task, False)
        return [*self._branchers(self.strategy.phases, [])[:-1], by_bounds]

    def _completion(self) -> Brancher:
        auxiliary = list(self.domains.handles)[len(self.task.variables) :]
        return default_brancher(auxiliary, self.domains, self.task)

    def least_cost(self) -> int:
        low, high = self.domains.low, self.domains.high
        terms = (self.task.objective or {}).items()
        return sum(weight * (low(x) if weight > 0 else high(x)) for x, weight in terms)

    def demand_below(self, cost: int | None) -> None:
        if self.task.objective is not None and cost is not None:
            self.objective().tighten(cost - 1)
            self.engine.post(self.objective())

    def objective(self) -> LinearRange:
        if self._objective is None:
            terms = {self.domains.handles[x]: w for x, w in (self.task.objective or {}).items()}
            self._objective = LinearRange(self.engine.store, terms, {}, -INFINITE, INFINITE)
        return self._objective

    @contextmanager
    def _searching(self, tree: DepthFirst, failure_limit: int = 0) -> Iterator[DepthFirst]:
        tree.begin(failure_limit)
        try:
            yield tree
        finally:
            self.tally(nodes=tree.nodes, failures=tree.failures, restarts=tree.restarts)
            self.statistics["propagations"] = self.engine.propagations
            if self._objective is not None:
                self._objective.tighten(INFINITE)
            self.engine.backtrack(0)
