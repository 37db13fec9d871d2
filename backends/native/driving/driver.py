"""The one owner of the incumbent, the bound, the reports and the statistics."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from time import monotonic
from typing import NamedTuple, Protocol, TypeAlias

from cparena.backends.modelling.errors import TimeUp
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.linear import Linear
from cparena.backends.native.driving.progress import Progress
from cparena.backends.native.driving.searchers import Searchers
from cparena.backends.native.kernel.facts import AT_MOST
from cparena.backends.native.kernel.propagator import Propagator
from cparena.backends.native.loading.builder import Builder
from cparena.backends.native.loading.objective_terms import Terms, expanded_objective
from cparena.backends.native.search.searcher import COST, Counted, Searcher
from cparena.backends.solving.backend import Backend, Solutions

_SLOW_REPORT = 0.002  # seconds; checking a solution in Python can take longer than finding it
_REPORTING_SHARE = 0.05

# Passes the driver's reports on. Returns None to go on, or else whether the search is complete.
Turn: TypeAlias = Generator[Sequence[int], None, bool | None]


class Strategy(Protocol):
    share: float  # of the work, beside the shares of the others

    def turn(self) -> Turn:
        """It begins and ends with the engine at the root."""


class Solution(NamedTuple):
    cost: int
    xs: list[int]  # handles, the model's own first
    values: list[int]


class Driver:
    def __init__(self, backend: Backend, builder: Builder) -> None:
        self._backend, self.builder, self.engine = backend, builder, builder.engine
        self.task, self.cuts_inside_search = backend.task, backend.cuts_inside_search
        self.searchers = Searchers(builder, self.task)
        self.incumbent: Solution | None = None  # under an objective; it may await its report
        self.latest: Solution | None = None  # that was offered
        self.finder = "search"  # the strategy at work
        self.best_finder = "start"  # the one that found the incumbent
        self.progress: Progress | None = None
        self.tally = backend.tally
        self._demanded: tuple[Solution, Searcher] | None = None
        self._unreported: list[int] | None = None
        self._next_report = 0.0
        self.passing: list[Propagator] = []  # that serve only this question

    def begin_question(self) -> None:
        """The search keeps what it has learnt, and looks near the last solution first."""
        self.builder.model.objective, engine = self.task.objective, self.engine
        vars(self).pop("terms", None)
        self.searchers.begin_question()
        if self.latest is not None and self.builder.learns:
            self.searchers.learning.prefer(self.latest.xs, self.latest.values)
        self.incumbent = self.latest = self.progress = self._demanded = self._unreported = None
        while self.passing and engine.settle_root():
            engine.discard(self.passing.pop())

    def blame(self, fixed: Iterable[IntVar | Linear]) -> None:
        """For the lack of a solution."""
        self._backend.core = set(fixed)

    def run(self, strategies: Sequence[Strategy]) -> Solutions:
        """The turn goes to the one furthest behind its share. Work is counted in propagations."""
        spent, verdict = [0.0] * len(strategies), None
        try:
            while verdict is None:
                k, before = spent.index(min(spent)), self.engine.propagations
                verdict = yield from strategies[k].turn()
                spent[k] += (self.engine.propagations - before + 1) / strategies[k].share
                if self.is_proven:
                    verdict = True
        except (TimeUp, KeyboardInterrupt):
            yield from self.report()
            raise
        yield from self.report()
        if verdict and self.progress is not None:
            self.progress.note(self.task.best, self.finder)
        return verdict

    @cached_property
    def terms(self) -> Terms:
        return expanded_objective(self.builder.model)

    @property
    def bound(self) -> int | None:
        return self._backend.bound

    @property
    def is_proven(self) -> bool:
        return self.incumbent is not None and self.incumbent.cost == self.bound

    @property
    def work_left(self) -> int:
        """Of a portfolio's turn."""
        return self.engine.store.work_limit - self.engine.store.work

    def set_bound(self, least: int) -> None:
        if self.task.objective is not None:
            self._backend.bound = least
            if self.progress is not None:
                self.progress.note(least, self.finder)

    def look_outside(self) -> None:
        """For a better solution, such as a start."""
        task = self.task
        if task.best is not None and (self.incumbent is None or task.best < self.incumbent.cost):
            handles = self.builder.handles
            xs = [x for x in task.variables if x in handles]
            self.incumbent = Solution(
                task.best, [handles[x] for x in xs], [task.start[x] for x in xs]
            )

    def demand_better(self, searcher: Searcher) -> None:
        """Than the incumbent, near which the searcher then looks first."""
        if (best := self.incumbent) and (best, searcher) != self._demanded:
            self._demanded = best, searcher
            searcher.prefer(best.xs, best.values)
            searcher.require((COST, AT_MOST, best.cost - 1))

    def offer(self, found: Solution, may_wait: bool) -> Iterator[Sequence[int]]:
        """One that beats the incumbent, and replaces it unless a cut rejects it.

        With `may_wait`, a report that would take too much of the time waits for a better one.
        """
        task, self.latest, self.best_finder = self.task, found, self.finder
        self._unreported = found.values
        yield from self.report(may_wait and not task.has_cuts and task.objective is not None)
        if task.objective is not None and (not task.has_cuts or task.best == found.cost):
            self.incumbent = found

    @property
    def has_unreported(self) -> bool:
        return self._unreported is not None

    def report(self, only_if_due: bool = False) -> Iterator[Sequence[int]]:
        values, started = self._unreported, monotonic()
        if values is not None and (not only_if_due or started >= self._next_report):
            self._unreported = None
            yield self._of_the_model(values)
            if self.progress is not None:
                self.progress.note(self.bound, self.best_finder)
            if (seconds := monotonic() - started) > _SLOW_REPORT:
                self._next_report = started + seconds / _REPORTING_SHARE

    def _of_the_model(self, values: list[int]) -> list[int]:
        model, xs = self.builder.model, self.task.variables
        if not model.absent:
            return values[: len(xs)]
        return model.values_of(xs, dict(zip(self.builder.handles, values, strict=False)))

    @contextmanager
    def using(self, search: Counted) -> Iterator[None]:
        """Count what it does, and then close it."""
        before = search.counts()
        try:
            yield
        finally:
            self._backend.tally(**{name: n - before[name] for name, n in search.counts().items()})
            self._backend.statistics["propagations"] = self.engine.propagations
            search.close()
