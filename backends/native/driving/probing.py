"""The strategy that probes every atom once."""

from __future__ import annotations

from cparena.backends.native.driving.driver import Driver, Turn
from cparena.backends.native.search.probing import Prober


class Probing:
    name = "probing"

    def __init__(self, driver: Driver) -> None:
        self.driver, self.searcher = driver, driver.searchers.learning
        self._prober = Prober(self.searcher.loop)
        self._common = 0
        self.promise = 0.0

    @property
    def is_spent(self) -> bool:
        return self._prober.is_done

    def turn(self) -> Turn:
        yield from ()  # it finds no solutions
        before = self._prober.failed + self._common
        with self.driver.using(self.searcher):
            verdict = self._probe()
        found = self._prober.failed + self._common - before
        self.driver.tally(probed_facts=found)
        self.promise = min(found / 5, 1)
        return verdict

    def _probe(self) -> bool | None:
        driver, searcher, prober = self.driver, self.searcher, self._prober
        driver.demand_better(searcher)
        while (least := searcher.least_cost()) is not None:
            driver.set_bound(least)
            if self.is_spent or driver.work_left <= 0:
                return None
            facts, probed = prober.probe_next(), prober.last_probed
            for fact in facts:
                self._common += 1
                searcher.conclude_either_way(probed, fact)
        return True
