"""The strategy of branch and bound: each solution must beat the one before."""

from __future__ import annotations

from collections.abc import Generator, Sequence

from cparena.backends.native.driving.driver import Driver, Solution, Turn
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.facts import AT_MOST
from cparena.backends.native.search.searcher import COST, EXHAUSTED, FOUND, PAUSED, Searcher

_PROBE_FAILURES = 500
_SLICE = 200  # failures between looks at a solution that waits to be reported


class Descent:
    """A turn ends after `failures`, and the next has twice as many."""

    name = "search"
    is_spent = False
    promise = 0.0

    def __init__(
        self, driver: Driver, share: float = 1, failures: int = INFINITE, probes: bool = True
    ) -> None:
        self.driver, self.share, self.failures = driver, share, failures
        self._learns = driver.builder.learns
        self._probes = probes and self._learns and driver.searchers.strategy.mode == "free"
        self._stride = 1

    def turn(self) -> Turn:
        searchers = self.driver.searchers
        searcher = searchers.learning if self._learns else searchers.plain(self.failures < INFINITE)
        with self.driver.using(searcher):
            verdict = yield from self._descend(searcher, searcher.failures + self.failures)
        self.failures = min(2 * self.failures, INFINITE)
        return verdict

    def _descend(self, searcher: Searcher, end: int) -> Turn:
        """A free search probes for ever larger gains while they come easily."""
        driver = self.driver
        assumed = list(fixings := driver.searchers.fixings())
        while True:
            driver.look_outside()
            driver.demand_better(searcher)
            searcher.assume(assumed)
            if (least := searcher.least_cost()) is None:
                driver.blame(() if self._learns else fixings.values())
                return True
            driver.set_bound(least)
            before, pause_at = searcher.failures, end
            if driver.incumbent and self._stride > 1:
                self._stride = min(self._stride, (driver.incumbent.cost - least + 1) // 2)
                searcher.assume([*assumed, (COST, AT_MOST, driver.incumbent.cost - self._stride)])
                pause_at = min(before + _PROBE_FAILURES, end - 1)
            outcome = yield from self._run(searcher, pause_at)
            if outcome == EXHAUSTED or (outcome != FOUND and pause_at == end):
                if outcome != PAUSED and driver.task.is_asked_again and not driver.incumbent:
                    core = () if outcome == EXHAUSTED else searcher.core()
                    driver.blame(fixings[fact] for fact in core if fact in fixings)
                return None if outcome == PAUSED else True
            if outcome != FOUND:
                self._stride = max(self._stride // 4, 1)
                if driver.work_left <= 0:
                    return None
                continue
            found = Solution(driver.searchers.objective.least(), *searcher.take_solution())
            yield from driver.offer(found, may_wait=self._learns)
            driver.demand_better(searcher)
            if driver.incumbent is found:
                was_easy = self._probes and searcher.failures - before < _PROBE_FAILURES
                self._stride = 2 * self._stride if was_easy else 1
                if driver.work_left <= 0:
                    return None
            elif not driver.cuts_inside_search:  # they wait for the end of the search
                if driver.task.objective is None:
                    return False
                assumed = [*fixings, (COST, AT_MOST, found.cost - 1)]

    def _run(self, searcher: Searcher, pause_at: int) -> Generator[Sequence[int], None, int]:
        while (left := pause_at - searcher.failures) > 0:
            outcome = searcher.run(min(left, _SLICE) if self.driver.has_unreported else left)
            if outcome != PAUSED or self.driver.work_left <= 0:
                return outcome
            yield from self.driver.report(only_if_due=True)
        return PAUSED
