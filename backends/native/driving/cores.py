"""The strategy of search on cores (Gange, Berg, Demirović and Stuckey, 2020).

It assumes that each term of the objective is at its least. If some cannot all be, their sum becomes
a new term with a higher least, and takes over their common weight. So the bound rises.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence

from cparena.backends.native.driving.driver import Driver, Solution, Turn
from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST
from cparena.backends.native.search.searcher import (
    EXHAUSTED,
    FOUND,
    REFUTED,
    Fact,
)

_TRIAL_FAILURES = 30  # for an attempt to shorten a core, or to raise its sum
_MOST_TO_SHORTEN = 60  # terms of a core that are each tried without
_ASSUMPTION_WORK = 400  # of the Python for each
_FEWEST_TERMS = 3


class Cores:
    name = "cores"
    promise = 0.0

    def __init__(self, driver: Driver) -> None:
        self.driver, self.store = driver, driver.engine.store
        self.searcher = driver.searchers.learning
        terms, handles = driver.terms, driver.builder.handles
        self.weights = {handles[x]: weight for x, weight in terms.weights.items()}
        self._terms = terms
        self._shares: dict[int, int] = {}  # of the weight of its terms that each sum took over
        self.is_spent = len(self.weights) < _FEWEST_TERMS
        self._stratum = max(map(abs, self.weights.values()), default=1)  # lighter terms wait
        self._new: set[int] = set()  # sums wait too, so that the first cores are disjoint
        self._stated = 0  # how many sums the objective's row knows of

    def turn(self) -> Turn:
        driver, searcher = self.driver, self.searcher
        if self.is_spent:
            return None
        with driver.using(searcher):
            while driver.work_left > 0:
                driver.demand_better(searcher)
                if not self._raise_bound():
                    return True
                outcome = yield from self._attempt(self._assumptions(), 2**40)
                if outcome == EXHAUSTED:
                    return True
                if outcome == REFUTED:
                    yield from self._relax(searcher.core())
                elif outcome == FOUND:
                    self._take_more_terms()
            if self._stated < len(searcher.sums):
                self._stated = len(searcher.sums)
                searcher.restate_objective(self.weights, self._terms, self._shares)
            return None if self._raise_bound() else True

    def _raise_bound(self) -> bool:
        """False if no better solution is left."""
        searcher, extent = self.searcher, self.store.extent
        if searcher.least_cost() is None:
            return False
        ends = (weight * extent(x)[weight < 0] for x, weight in self.weights.items())
        searcher.bound_cost(self._terms.constant + sum(ends), self._terms, self._shares)
        if (least := searcher.least_cost()) is not None:
            self.driver.set_bound(least)
        return least is not None

    def _assumptions(self) -> list[Fact]:
        facts = []
        for x, weight in self.weights.items():
            if abs(weight) >= self._stratum and x not in self._new:
                low, high, _ = self.store.extent(x)
                if low < high:
                    facts.append((x, AT_MOST, low) if weight > 0 else (x, AT_LEAST, high))
        self.store.work += _ASSUMPTION_WORK * len(self.weights)
        return facts

    def _take_more_terms(self) -> None:
        if self._new:
            self._new.clear()
        else:
            lighter = (abs(w) for w in self.weights.values() if abs(w) < self._stratum)
            self._stratum = min(max(lighter, default=1), (self._stratum + 1) // 2)

    def _attempt(self, facts: list[Fact], failures: int) -> Generator[Sequence[int], None, int]:
        driver, searcher = self.driver, self.searcher
        searcher.assume(facts)
        self.store.work += _ASSUMPTION_WORK * (20 + len(facts))
        if (outcome := searcher.run(failures)) == FOUND:
            found = Solution(driver.searchers.objective.least(), *searcher.take_solution())
            yield from driver.offer(found, may_wait=True)
            driver.demand_better(searcher)
        return outcome

    def _relax(self, core: list[Fact]) -> Generator[Sequence[int], None, None]:
        searcher = self.searcher
        self.driver.tally(cores=1)
        core = yield from self._shortened(core)
        searcher.conclude_core(core)
        if searcher.least_cost() is None:
            return
        if len(core) == 1:
            yield from self._push_up(core[0][0])
            return
        signs = {x: 1 if relation == AT_MOST else -1 for x, relation, _ in core}
        common = min(abs(self.weights[x]) for x in signs)
        for x, sign in signs.items():
            self.weights[x] -= sign * common
            if not self.weights[x]:
                del self.weights[x]
        total = searcher.define_sum(signs)
        least = sum(signs[x] * value for x, _, value in core)
        searcher.raise_sum(total, least + 1, core)
        self.weights[total] = self._shares[total] = common
        self._new.add(total)
        yield from self._push_up(total)

    def _shortened(self, core: list[Fact]) -> Generator[Sequence[int], None, list[Fact]]:
        """First in the reverse order, and then without each of its terms in turn."""
        if len(core) > 2 and (yield from self._attempt(core[::-1], _TRIAL_FAILURES)) == REFUTED:
            core = self.searcher.core()
        doubtful = sorted(core, key=lambda fact: abs(self.weights[fact[0]]))
        for fact in doubtful if len(core) <= _MOST_TO_SHORTEN else ():
            if fact in core and len(core) > 1 and self.driver.work_left > 0:
                rest = [other for other in core if other != fact]
                if (yield from self._attempt(rest, _TRIAL_FAILURES)) == REFUTED:
                    core = self.searcher.core()
        return core

    def _push_up(self, x: int) -> Generator[Sequence[int], None, None]:
        """In growing steps while that is easy, since a wide term would creep up by ones."""
        step = 1
        while step and self.searcher.least_cost() is not None and self.driver.work_left > 0:
            low, high, _ = self.store.extent(x)
            gap = min(step, high - low) - 1
            fact = (x, AT_MOST, low + gap) if self.weights[x] > 0 else (x, AT_LEAST, high - gap)
            if low < high and (yield from self._attempt([fact], _TRIAL_FAILURES)) == REFUTED:
                self.searcher.conclude_core([fact])
                step *= 2
            else:
                step //= 4
