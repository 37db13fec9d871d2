"""Optimising and enumerating with learning. Between two solutions the store is at the root."""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from time import monotonic

from cparena.backends.modelling.errors import TimeUp
from cparena.backends.modelling.expressions import IntVar, term_bounds
from cparena.backends.modelling.search import Luby, Search
from cparena.backends.native.bits import INFINITE
from cparena.backends.native.learning.audit import AuditedPoster
from cparena.backends.native.learning.chooser import Chooser
from cparena.backends.native.learning.facts import AT_LEAST, AT_MOST, EQUAL
from cparena.backends.native.learning.posting import LearningPoster
from cparena.backends.native.learning.reasons import Reasons
from cparena.backends.native.learning.search import EXHAUSTED, FOUND, PAUSED, LearningSearch
from cparena.backends.native.learning.walk import Walk
from cparena.backends.native.posting import is_wide
from cparena.backends.native.propagators.linear import LinearRange
from cparena.backends.native.search.branchers import Guide
from cparena.backends.native.search.strategy import phase_brancher
from cparena.backends.solving.backend import Backend, Solutions

_RESTARTS = Luby(100)
_PROBE_CONFLICTS = 500
_SLICE = 200  # conflicts between looks at a solution that waits to be reported
_SLOW_REPORT = 0.002  # seconds; checking a solution in Python can take longer than finding it
_REPORTING_SHARE = 0.05


class Learner:
    def __init__(self, backend: Backend, poster: LearningPoster) -> None:
        self.backend, self.task, self.poster = backend, backend.task, poster
        self.engine, self.store, self.handles = poster.engine, poster.past, poster.handles
        strategy = self.task.strategy or Search((), mode="free")
        self._is_free = strategy.mode == "free"
        seeds = itertools.count(self.task.seed)
        branchers = [phase_brancher(phase, poster, next(seeds)) for phase in strategy.phases]
        start = self.task.start if self.task.best is None else {}
        self._guide = Guide(self.store, [self.handles[x] for x in start], start.values())
        self.chooser = Chooser(self.store, self._guide, branchers, self.task.seed)
        restarts = _RESTARTS if self._is_free or not branchers else ()
        self.search = LearningSearch(
            reasons := Reasons(self.engine), self.chooser, strategy.restarts or restarts,
            self._is_free and bool(branchers),
        )  # fmt: skip
        self._covered: list[int] = []
        self._goal, self._sign = self._goal_variable()
        self._known_best: int | None = None
        self._pending: list[int] | None = None
        self._next_report = 0.0
        self.engine.spares_redundant = True
        if isinstance(poster, AuditedPoster):
            poster.audit(self.search, reasons, self._goal, self.task.objective or {})

    def _goal_variable(self) -> tuple[int, int]:
        """Its value times the sign is at least the cost."""
        objective = self.task.objective
        if objective is None:
            return 0, 1
        terms = {self.handles[x]: weight for x, weight in objective.items() if weight}
        if len(terms) == 1 and abs(sum(terms.values())) == 1:
            return next(iter(terms.items()))
        goal = self.store.new_range(*term_bounds(objective))
        self.engine.post(LinearRange(self.store, {**terms, goal: -1}, {}, -INFINITE, 0))
        return goal, 1

    def _cover_new_variables(self) -> None:
        objective = self.task.objective or {}
        new = list(itertools.islice(self.handles, len(self._covered), None))
        if new:
            self._covered += [self.handles[x] for x in new]
            self.chooser.cover(self._covered)
            targets = [INFINITE if objective.get(x, 0) < 0 else -INFINITE for x in new]
            self.chooser.aim(self._covered[-len(new) :], targets)

    def _costs_at_most(self, cost: int) -> int:
        return self.poster.literal(
            self._goal, AT_MOST if self._sign > 0 else AT_LEAST, self._sign * cost
        )

    def _least_cost(self) -> int:
        low, high, _ = self.store.extent(self._goal)
        return low if self._sign > 0 else -high

    def _fixings(self) -> list[int]:
        return [
            self.poster.literal(self.handles[x], relation, value)
            for x, value in self.task.fixed.items()
            for relation in ((AT_LEAST, AT_MOST) if is_wide(x) else (EQUAL,))
        ]

    def _take_best(self) -> None:
        """One that came from outside, such as a start."""
        task = self.task
        if task.best is not None and (self._known_best is None or task.best < self._known_best):
            self.chooser.aim([self.handles[x] for x in task.start], list(task.start.values()))
            self._improve(task.best)

    def _improve(self, cost: int) -> None:
        self._known_best, self.chooser.has_best = cost, True
        if self._goal:
            self.poster.add_clause([self._costs_at_most(cost - 1)])

    @contextmanager
    def _searching(self) -> Iterator[None]:
        self._cover_new_variables()
        try:
            yield
        finally:
            search = self.search
            search.assume([])
            self.backend.statistics |= {
                "nodes": search.nodes, "failures": search.conflicts, "conflicts": search.conflicts,
                "learnt_clauses": search.learnt_clauses, "restarts": search.restarts,
                "propagations": self.engine.propagations,
            }  # fmt: skip

    def solutions(self) -> Solutions:
        with self._searching():
            try:
                is_complete = yield from self._improving()
            except (TimeUp, KeyboardInterrupt):
                yield from self._report()
                raise
            yield from self._report()
        return is_complete

    def _improving(self) -> Solutions:
        """A free search probes for ever larger gains while they come easily."""
        search = self.search
        rejected: int | None = None  # the last cost, where cuts wait for the end of the search
        stride = 1
        while True:
            self._cover_new_variables()
            self._take_best()
            if not self.engine.fixpoint():
                self.poster.add_clause([])
                return True
            assumed, pause_at = self._fixings(), INFINITE
            if self._goal:
                self.backend.bound = least = self._least_cost()
                assumed += [] if rejected is None else [self._costs_at_most(rejected - 1)]
                if self._known_best is not None and stride > 1:
                    stride = min(stride, (self._known_best - least + 1) // 2)
                    assumed.append(self._costs_at_most(self._known_best - stride))
                    pause_at = search.conflicts + _PROBE_CONFLICTS
            search.assume(assumed)
            before = search.conflicts
            outcome = yield from self._run(pause_at)
            if outcome == EXHAUSTED or (outcome != FOUND and pause_at == INFINITE):
                return True
            if outcome != FOUND:
                search.leave(0)
                stride = max(stride // 4, 1)
                continue
            was_easy = search.conflicts - before < _PROBE_CONFLICTS and self._is_free
            cost = yield from self._take_solution()
            if cost == self._known_best:
                stride = 2 * stride if was_easy else 1
            elif not self.backend.cuts_inside_search:
                rejected = cost
            if not self._goal and not self.backend.cuts_inside_search:
                return False

    def _run(self, pause_at: int) -> Generator[Sequence[int], None, int]:
        search = self.search
        while self._pending is not None and search.conflicts < pause_at:
            if (outcome := search.run(min(pause_at, search.conflicts + _SLICE))) != PAUSED:
                return outcome
            if monotonic() >= self._next_report:
                yield from self._report()
        return search.run(pause_at)

    def _take_solution(self) -> Generator[Sequence[int], None, int]:
        """Gives its cost. Unless a cut may reject it, its report can wait for a better one."""
        task, values = self.task, self.store.lows(self._covered)
        low = self.poster.domains.low
        cost = sum(weight * low(x) for x, weight in (task.objective or {}).items())
        covered, self._pending = self._covered[:], values[: len(task.variables)]
        self._guide.active = False
        self.search.leave(0)
        if task.has_cuts or not self._goal or monotonic() >= self._next_report:
            yield from self._report()
        if self._goal and (not task.has_cuts or task.best == cost):
            self.chooser.aim(covered, values)
            self._improve(cost)
        return cost

    def _report(self) -> Iterator[Sequence[int]]:
        if (values := self._pending) is not None:
            self._pending, started = None, monotonic()
            yield values
            if (seconds := monotonic() - started) > _SLOW_REPORT:
                self._next_report = started + seconds / _REPORTING_SHARE

    def enumerate(self, over: Sequence[IntVar]) -> Solutions:
        handles = [self.handles[x] for x in self.task.variables]
        with self._searching():
            walk = Walk(self.search, [self.handles[x] for x in over])
            while walk.next_solution():
                yield self.store.lows(handles)
        return True

    def count(self, over: Sequence[IntVar]) -> tuple[int, bool]:
        walk = Walk(self.search, [self.handles[x] for x in over])
        with self._searching(), suppress(TimeUp):
            walk.count_solutions()
            return walk.solutions, True
        return walk.solutions, False
