"""Sets up the searches that strategies use, as the model asks for them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, partial

from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.search import Search
from cparena.backends.native.checking.audit import Audit, AuditedBuilder
from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST, DIFFERENT, EQUAL
from cparena.backends.native.loading.branching import (
    completion,
    default_brancher,
    phase_brancher,
    plain_branchers,
)
from cparena.backends.native.loading.builder import Builder, is_wide
from cparena.backends.native.proving.builder import ProvingBuilder
from cparena.backends.native.proving.searcher import ProvingSearcher
from cparena.backends.native.search.branchers import Guide
from cparena.backends.native.search.depth_first import DepthFirst
from cparena.backends.native.search.learning_searcher import LearningSearcher
from cparena.backends.native.search.objective import Objective
from cparena.backends.native.search.plain_searcher import PlainSearcher
from cparena.backends.native.search.searcher import Fact
from cparena.backends.native.search.sequence.insertions import InsertionBrancher
from cparena.backends.solving.backend import Task

_RELATIONS = {"==": EQUAL, "!=": DIFFERENT}
_PLAIN_DEFAULT = Search((), last_conflict=True)
_LEARNING_DEFAULT = Search((), mode="free")


class Searchers:
    def __init__(self, builder: Builder, task: Task) -> None:
        self.builder, self.task = builder, task
        self.strategy = task.strategy or (_LEARNING_DEFAULT if builder.learns else _PLAIN_DEFAULT)
        self._objectives: dict[frozenset[tuple[int, int]], Objective] = {}

    @cached_property
    def objective(self) -> Objective:
        terms = {
            self.builder.handles[x]: w for x, w in (self.builder.model.objective or {}).items()
        }
        if (key := frozenset(terms.items())) not in self._objectives:
            self._objectives[key] = Objective(self.builder.engine, terms)
        return self._objectives[key]

    def begin_question(self) -> None:
        vars(self).pop("objective", None)
        if self.builder.learns:
            self.learning.begin_question(self.builder.model.objective)

    def fixings(self) -> dict[Fact, IntVar | Linear]:
        """The facts that the task has fixed or assumed, each with its variable or row."""
        stated: list[tuple[IntVar, int, int, IntVar | Linear]]
        stated = [(x, EQUAL, value, x) for x, value in self.task.fixed.items()]
        for row in self.task.assumed:
            [(x, sign)] = row.terms.items()
            relation = _RELATIONS.get(row.relation, AT_MOST if sign > 0 else AT_LEAST)
            stated.append((x, relation, sign * row.bound, row))
        return {
            (self.builder.handles[x], own, value): source
            for x, relation, value, source in stated
            for own in ((AT_LEAST, AT_MOST) if relation == EQUAL and is_wide(x) else (relation,))
        }

    @cached_property
    def learning(self) -> LearningSearcher:
        builder, task = self.builder, self.task
        phases = enumerate(self.strategy.phases, task.seed)
        branchers = [phase_brancher(phase, builder, seed) for seed, phase in phases]
        kind = (
            partial(ProvingSearcher, builder)
            if isinstance(builder, ProvingBuilder)
            else LearningSearcher
        )
        searcher = kind(
            builder.engine, builder.handles, builder.model.objective, self._guide(task.start),
            branchers, self.strategy, task.seed,
        )  # fmt: skip
        if isinstance(builder, AuditedBuilder):
            Audit(builder, searcher)
        return searcher

    def plain(self, for_proof: bool) -> PlainSearcher:
        builder, task, strategy = self.builder, self.task, self.strategy
        builder.engine.settle_root()
        # Successors only record a bound sequence, so a hint on them would guide nothing.
        recorded = {x for sequence in builder.routes for x in sequence.successors}
        guide = self._guide({x: v for x, v in task.start.items() if x not in recorded})
        branchers = [guide, *plain_branchers(builder, task)]
        branchers += (
            default_brancher(task.variables, builder.domains, task),
            completion(builder, task),
        )
        for brancher in branchers if for_proof else ():
            if isinstance(brancher, InsertionBrancher):
                brancher.at_random = False  # a proof needs the smallest tree
        restarts = strategy.restarts or ()
        tree = DepthFirst(builder.engine, branchers, 0, strategy.last_conflict, restarts)
        known = len(builder.handles)

        def after_solution(is_best: bool) -> None:
            nonlocal known
            guide.active = False
            if len(builder.handles) > known:  # a cut brought auxiliary variables
                known, branchers[-1] = len(builder.handles), completion(builder, task)
                tree.forget_conflict()
            if strategy.restart_on_solution and is_best:
                tree.restart()

        reported = [builder.handles[x] for x in task.variables]
        return PlainSearcher(tree, self.objective, reported, after_solution)

    def _guide(self, start: Mapping[IntVar, int]) -> Guide:
        """A start that is a solution already guides nothing."""
        absent = self.builder.model.absent
        start = {x: v for x, v in start.items() if self.task.best is None and x not in absent}
        return Guide(self.builder.store, [self.builder.handles[x] for x in start], start.values())
