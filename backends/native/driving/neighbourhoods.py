"""The strategy of neighbourhood search, which learns what to free and how much of it."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from random import Random

from cparena.backends.modelling.search import Luby
from cparena.backends.native.driving.driver import Driver, Solution, Turn
from cparena.backends.native.driving.searchers import Searchers
from cparena.backends.native.loading.builder import LearningBuilder
from cparena.backends.native.loading.decisions import decision_variables, orders_among, task_starts
from cparena.backends.native.search.neighbourhoods.choice import Choice
from cparena.backends.native.search.neighbourhoods.repair import PINS, Repair

KINDS = ("random", "blocks", "window", "near", "costly")
_FIRST_FAILURES = 30  # of a round
_ROUND_WORK = 10_000  # of the Python in a round
_STALL = 200  # rounds without a gain, after which each may fail more often


@dataclass
class _Way:
    """One kind of neighbourhood with one kind of pins."""

    kind: str
    pins: int
    size: float  # how many variables it frees
    rounds: int = 0
    due: float = 0  # the way that is due first gets the next round
    gains: float = 0
    work: float = 1


class Neighbourhoods:
    """It has an engine of its own, in which a solution need not beat the best.

    So it can cross a plateau. It never proves anything.
    """

    name = "neighbourhoods"
    promise = 0.0

    def __init__(self, driver: Driver, seed: int) -> None:
        self.driver, self.random, self._seed = driver, Random(seed), seed
        main = driver.builder
        assert isinstance(main, LearningBuilder)
        self.builder = builder = main.twin(driver.task.deadline)
        self.store = builder.store
        builder.load()
        builder.engine.weighs_failures = main.engine.weighs_failures
        builder.engine.settle_root()
        searchers = Searchers(builder, replace(driver.task, seed=seed, best=0))
        searchers.strategy = replace(searchers.strategy, restarts=Luby(_FIRST_FAILURES))
        self._searcher = searchers.learning
        for fact in searchers.fixings():
            self._searcher.require(fact)
        self._has_phases = bool(searchers.strategy.phases)
        self._prepare()
        self._failures, self._stalled = _FIRST_FAILURES, 0
        self._origin: Solution | None = None  # the incumbent that it last started from
        self._values: list[int] = []  # of the current solution

    def _prepare(self) -> None:
        builder, handles = self.builder, self.builder.handles
        places = {x: place for place, x in enumerate(handles)}
        places |= {x: places[test.of] for x, test in builder.model.tests.items() if x not in places}
        decisions = decision_variables(builder, self.driver.task)
        orders = list(orders_among(builder, set(decisions)))
        scopes = [constraint.scope for constraint in builder.model.constraints]
        self._size = len(decisions)
        self._choice = Choice(
            [places[x] for x in decisions], list(itertools.accumulate(map(len, scopes))),
            [*map(places.__getitem__, itertools.chain.from_iterable(scopes))], len(handles),
            self._seed,
        )  # fmt: skip
        timed = {*task_starts(builder), *(x for order in orders for x in order[1:])} & {*decisions}
        flat_orders = [
            cell
            for literal, one, other in orders
            for cell in (handles[literal.variable], literal.value, places[one], places[other])
        ]
        self._repair = Repair(
            self._searcher.loop, self._choice,
            {handles[x]: weight for x, weight in (builder.model.objective or {}).items()},
            (self._searcher.goal, self._searcher.sign), flat_orders, [places[x] for x in timed],
        )  # fmt: skip
        self._terms = [
            (places[x], weight, x.low if weight > 0 else x.high)
            for x, weight in self.driver.terms.weights.items()
        ]
        kinds = KINDS if len(self._terms) > 2 else KINDS[:-1]
        useful = {"values": True, "guided": True, "ceilings": timed, "orders": orders}
        self._ways = [
            _Way(kind, PINS.index(pins), max(self._size / 10, 2))
            for pins, kind in itertools.product(filter(useful.get, PINS), kinds)
            if self._size
        ]

    @property
    def is_spent(self) -> bool:
        return not self._ways

    def turn(self) -> Turn:
        driver, store = self.driver, self.store
        started = store.work
        store.work_limit = started + driver.work_left
        try:
            with driver.using(self._searcher):
                while self._ways and store.work < store.work_limit and not driver.is_proven:
                    if not self._catch_up():
                        break
                    self._round()
                    driver.tally(neighbourhood_rounds=1)
                    assert self._origin is not None
                    if self._repair.cost < self._origin.cost:
                        xs = driver.searchers.learning.covered
                        found = Solution(self._repair.cost, xs, self._values)
                        yield from driver.offer(found, may_wait=True)
                        self._origin = found if driver.incumbent is found else None
        finally:
            driver.engine.store.work += store.work - started
        return None

    def _catch_up(self) -> bool:
        """With the cuts, and with the incumbent if another strategy has found it."""
        best, builder = self.driver.incumbent, self.builder
        assert best is not None
        builder.load()
        self._searcher.cover_new_variables()
        if not builder.engine.settle_root():
            return False
        self._repair.tidy()
        if best is not self._origin:
            self._start_from(best)
        return True

    def _start_from(self, best: Solution) -> None:
        self._origin, self._repair.cost = best, best.cost
        self._searcher.prefer(self._searcher.covered[: len(best.values)], best.values)
        self._values = self._repair.values()
        self._stalled = 0

    def _round(self) -> None:
        way = min(self._ways, key=lambda way: way.due)
        repair, before, cost = self._repair, self.store.work, self._repair.cost
        self._choose(way.kind, min(round(way.size * self.random.uniform(0.8, 1.25)), self._size))
        may_tie = PINS[way.pins] != "guided" and not self.driver.task.has_cuts
        follows_model = self._has_phases and self.random.random() < 0.3
        is_complete = repair.run(way.pins, cost - (not may_tie), self._failures, follows_model)
        self.store.work += _ROUND_WORK
        if repair.has_moved:
            self._values = repair.values()
        self._learn(way, is_complete, repair.cost < cost, self.store.work - before)

    def _choose(self, kind: str, count: int) -> None:
        if kind == "random":
            self._choice.at_random(count)
        elif kind == "blocks":
            self._choice.in_blocks(count)
        elif kind == "window":
            self._choice.in_window(count, self._values)
        else:
            self._choice.near(count, self._costly_term() if kind == "costly" else -1)

    def _costly_term(self) -> int:
        """The dearest of a sample."""
        sample = self.random.choices(self._terms, k=min(1 + len(self._terms) // 4, 30))
        return max(sample, key=lambda term: term[1] * (self._values[term[0]] - term[2]))[0]

    def _learn(self, way: _Way, is_complete: bool, has_gained: bool, work: int) -> None:
        """About half of a way's rounds should search their neighbourhood to the end."""
        way.rounds += 1
        pace = 1 + max(0.05, 0.7 / way.rounds**0.5)
        way.size = min(max(way.size * pace if is_complete else way.size / pace, 1), self._size)
        way.gains, way.work = 0.97 * way.gains + has_gained, 0.97 * way.work + work
        best_rate = max(other.gains / other.work for other in self._ways)
        way.due += work / (0.15 + (way.gains / way.work / best_rate if best_rate else 0))
        self._stalled = 0 if has_gained else self._stalled + 1
        if self._stalled == _STALL:
            self._stalled = 0
            self._failures = min(self._failures * 3 // 2, 5000)
