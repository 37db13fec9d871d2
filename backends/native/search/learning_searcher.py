"""Conflict-driven search as a `Searcher`. Between two solutions the store is at the root."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any

from cparena.backends.modelling.expressions import IntVar, term_bounds
from cparena.backends.modelling.search import Luby, Search
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.engine import Engine
from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST
from cparena.backends.native.learning.reasons import Reasons
from cparena.backends.native.propagators.linear import LinearRange
from cparena.backends.native.search.branchers import Brancher, Guide
from cparena.backends.native.search.chooser import Chooser
from cparena.backends.native.search.conflict_driven import LearningSearch
from cparena.backends.native.search.fractions import Fractions
from cparena.backends.native.search.searcher import COST, Fact, negation
from cparena.backends.native.search.walk import Walk

_RESTARTS = Luby(100)


class LearningSearcher:
    """What it learns and what it is required serve all later searches of its engine."""

    def __init__(
        self,
        engine: Engine,
        handles: Mapping[IntVar, int],
        objective: dict[IntVar, int] | None,
        guide: Guide,
        branchers: list[Brancher],
        strategy: Search,
        seed: int,
    ) -> None:
        assert engine.clauses is not None
        self.engine, self.clauses, self.store = engine, engine.clauses, engine.clauses.store
        self._handles, self._objective, self._guide = handles, objective or {}, guide
        self._chooser = Chooser(self.store, guide, branchers, seed)
        self.reasons = Reasons(engine)
        is_free = strategy.mode == "free"
        restarts = strategy.restarts or (_RESTARTS if is_free or not branchers else ())
        self.loop = LearningSearch(self.reasons, self._chooser, restarts, is_free)
        self._goals: dict[frozenset[tuple[int, int]], tuple[int, int]] = {}
        self.goal, self.sign = self._goal_variable(objective)
        self._is_asked_again = False
        self._demand: list[Fact] = []  # on the cost, where it must not outlast the question
        self.covered: list[int] = []
        self.sums: dict[int, dict[int, int]] = {}
        self._first_private = 0
        self._restated: LinearRange | None = None
        self.on_conclusion: Callable[[Sequence[Fact]], None] | None = None  # for the audit
        self._assumed: list[Fact] = []
        self._is_stale = False  # whether the loop has yet to get the assumptions
        engine.spares_redundant = True
        self.cover_new_variables()

    def _goal_variable(self, objective: dict[IntVar, int] | None) -> tuple[int, int]:
        """Its value times the sign is at least the cost."""
        if objective is None:
            return 0, 1
        terms = {self._handles[x]: weight for x, weight in objective.items() if weight}
        if len(terms) == 1 and abs(sum(terms.values())) == 1:
            return next(iter(terms.items()))
        if (key := frozenset(terms.items())) not in self._goals:
            goal = self.store.new_range(*term_bounds(objective))
            self.engine.post(LinearRange(self.store, {**terms, goal: -1}, {}, -INFINITE, 0))
            self._goals[key] = goal, 1
        return self._goals[key]

    def begin_question(self, objective: dict[IntVar, int] | None) -> None:
        """From now on a required cost is only assumed, so that all that it learns stays true."""
        self._leave()
        self._objective, self._is_asked_again, self._demand = objective or {}, True, []
        self.goal, self.sign = self._goal_variable(objective)
        self.cover_new_variables()

    def cover_new_variables(self) -> None:
        if len(self._handles) > len(self.covered):
            new = list(itertools.islice(self._handles, len(self.covered), None))
            self.covered = [*self.covered, *(self._handles[x] for x in new)]
            self._chooser.cover(self.covered)
            targets = [INFINITE if self._objective.get(x, 0) < 0 else -INFINITE for x in new]
            self._chooser.aim(self.covered[-len(new) :], targets)

    def _own(self, fact: Fact) -> Fact:
        """On the goal, if it is on the cost."""
        if fact[0] != COST:
            return fact
        return self.goal, AT_MOST if self.sign > 0 else AT_LEAST, self.sign * fact[2]

    def _literal(self, fact: Fact) -> int:
        return self.store.literal(*self._own(fact))

    def _leave(self) -> None:
        self.loop.leave(0)
        self._is_stale = True

    @property
    def failures(self) -> int:
        return self.loop.conflicts

    def assume(self, facts: Sequence[Fact]) -> None:
        self._leave()
        self._assumed = list(facts)

    def require(self, fact: Fact) -> None:
        self._leave()
        if self._is_asked_again and fact[0] == COST:
            self._demand = [fact]
        else:
            self.clauses.add([self._literal(fact)])

    def conclude(self, facts: Sequence[Fact], is_learnt: bool = False) -> None:
        """A strategy has shown that one of the facts holds in every solution that is wanted."""
        self._leave()
        if self.on_conclusion is not None:
            self.on_conclusion(facts)
        self.clauses.add(list(map(self._literal, facts)), 2 * is_learnt)

    def conclude_core(self, core: Sequence[Fact]) -> None:
        """The last run has refuted these assumptions."""
        self.conclude(list(map(negation, core)))

    def conclude_either_way(self, probed: Fact, fact: Fact) -> None:
        """The fact follows from the probed one, and from its negation."""
        self.conclude([fact])

    def share_clauses(self) -> None:
        """From now on it keeps its short clauses on today's variables for `take_shared`."""
        self.loop.shared, self._first_private = [], self.store.allocated

    def diverge(self, seed: int) -> None:
        """From the search of its siblings on other cores, which it equals after the fork."""
        random = Random(seed)
        self.loop.diverge(Luby(random.randint(20, 60)), random.uniform(0.96, 0.99))

    def take_shared(self) -> list[tuple[Fact, ...]]:
        clauses, self.loop.shared = self.loop.shared or [], []
        return [tuple(own) for own in clauses if max(own)[0] < self._first_private]

    def cost_from(self, least: int) -> Fact:
        return (self.goal, AT_LEAST, least) if self.sign > 0 else (self.goal, AT_MOST, -least)

    def define_sum(self, terms: dict[int, int]) -> int:
        """A new variable that is at least this sum. No search needs to fix it."""
        self._leave()
        ends = [sorted(w * end for end in self.store.extent(x)[:2]) for x, w in terms.items()]
        total = self.store.new_range(*map(sum, zip(*ends, strict=True)))
        self.engine.post(LinearRange(self.store, {**terms, total: -1}, {}, -INFINITE, 0))
        self.sums[total] = terms
        return total

    def raise_sum(self, total: int, least: int, core: Sequence[Fact]) -> None:
        """The last core, on its terms, shows that it is at least that."""
        self.conclude([(total, AT_LEAST, least)])

    def bound_cost(self, least: int, terms: Any, shares: Mapping[int, int]) -> None:
        """By the objective's terms, of which each sum has taken over its share."""
        self.conclude([self.cost_from(least)])

    def restate_objective(
        self, weights: Mapping[int, int], terms: Any, shares: Mapping[int, int]
    ) -> None:
        """Those terms and shares, as a row with these weights. It takes the place of the last."""
        self._leave()
        if self._restated is not None and self.engine.settle_root():
            self._restated.retire()
        row = {**weights, self.goal: weights.get(self.goal, 0) - self.sign}
        self._restated = LinearRange(self.store, row, {}, -INFINITE, -terms.constant)
        self.engine.post(self._restated)

    def use_relaxation(self, fractions: Fractions | None) -> None:
        """Its LP is then solved at each node, and advises on the decisions."""
        self._chooser.fractions = fractions

    def prefer(self, xs: list[int], values: list[int]) -> None:
        self._chooser.aim(xs, values)
        self._chooser.has_best = True

    def prefer_none(self) -> None:
        self._chooser.has_best = False

    def least_cost(self) -> int | None:
        self._leave()
        if not self.engine.settle_root():
            return None
        low, high, _ = self.store.extent(self.goal) if self.goal else (0, 0, 1)
        return low if self.sign > 0 else -high

    def run(self, failures: int) -> int:
        if self._is_stale:
            self._is_stale = False
            self.cover_new_variables()
            self.loop.assume(list(map(self._literal, self._assumed + self._demand)))
        return self.loop.run(self.loop.conflicts + failures)

    def take_solution(self) -> tuple[list[int], list[int]]:
        values = self.store.lows(self.covered)
        self._guide.active = False
        self._leave()
        return self.covered, values

    def core(self) -> list[Fact]:
        facts = self._assumed + self._demand
        return [facts[place] for place in sorted(self.loop.blamed_assumptions())]

    def walk(self, over: list[int]) -> Walk:
        self.cover_new_variables()
        return Walk(self.loop, over)

    def counts(self) -> dict[str, int]:
        loop = self.loop
        return {
            "nodes": loop.nodes, "failures": loop.conflicts, "conflicts": loop.conflicts,
            "learnt_clauses": loop.learnt_clauses, "restarts": loop.restarts,
        }  # fmt: skip

    def close(self) -> None:
        self.assume([])
        self.loop.assume([])
