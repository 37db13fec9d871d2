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
        driver, searcher, prober = self.driver, self.searcher, self._prober
        before = prober.failed + self._common
        with driver.using(searcher):
            driver.demand_better(searcher)
            while (least := searcher.least_cost()) is not None:
                driver.set_bound(least)
                if self.is_spent or driver.work_left <= 0:
                    self.promise = min((prober.failed + self._common - before) / 5, 1)
                    driver._backend.statistics.update(pr_failed=prober.failed, pr_common=self._common)
                    return None
                for fact in prober.probe_next():
                    self._common += 1
                    searcher.conclude([fact])
        return True
        yield
