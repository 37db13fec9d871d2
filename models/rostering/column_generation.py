"""Column generation with diving. Annealing gives it rows, and polishes the rosters of its dives."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from random import Random

from cparena.backends import TimeUp
from cparena.models.heuristics.schedule import Schedule
from cparena.models.problem import Budget, Solution
from cparena.models.rostering.instance import Instance
from cparena.models.rostering.local_search import BATCH, enough_sweeps
from cparena.models.rostering.master import Column, Master
from cparena.models.rostering.planning import Planning

_ANNEALING_SHARE = 0.2
_ROOT_SHARE = 0.55  # by which the first master must be solved, or annealing gets the rest
_SHARE_IF_WEAK = 0.9  # a bound far below the best roster shows that dives will gain little
_ROUNDS_IN_A_DIVE = 4  # of pricing, after each fixing
_CANDIDATES = 3
_POLISHING_SWEEPS = 3
_ROWS_REMEMBERED = 200_000


def column_generation(
    budget: Budget, instance: Instance, *, iterations: int | None = None
) -> Iterator[Solution]:
    """An iteration is the pricing of one row. The bound is the Lagrangian one, rounded up."""
    planning = Planning(budget, instance, None, False)
    if not planning.start():
        return
    search = _Search(planning, iterations)
    with closing(search.steps()) as steps:
        for _ in search.schedule.follow(lambda _: next(steps, None), search.is_done):
            yield planning.best_solution()


class _Search:
    def __init__(self, planning: Planning, iterations: int | None) -> None:
        self.planning, self.annealer, self.sheet = planning, planning.annealer, planning.sheet
        self.findings, self.random = planning.budget.findings, Random(planning.budget.seed)
        self.pricings = 0
        self.costs: dict[Column, int] = {}
        self.pool: list[Column] = []
        self.is_late = False
        enough = enough_sweeps(planning.instance, planning.budget) * planning.sweep
        self.schedule = Schedule(self, planning.budget, iterations, enough)

    @property
    def iterations(self) -> int:
        return self.annealer.iterations + self.pricings

    @property
    def improvements(self) -> int:
        return self.annealer.improvements

    def is_done(self) -> bool:
        return self.is_late or self.annealer.best_cost <= (self.findings.bound or 0)

    def steps(self) -> Generator[None]:
        """Short pieces of work, between which the schedule may report or stop."""
        self.findings.bound = 0
        with suppress(TimeUp):
            yield from self._anneal(_ANNEALING_SHARE)
            if (yield from self._solve_root()):
                if 2 * (self.findings.bound or 0) < self.annealer.best_cost:
                    yield from self._anneal(_SHARE_IF_WEAK)
                yield from self._dive_again_and_again()
            yield from self._anneal(1)
        self.is_late = True

    def _anneal(self, until: float) -> Iterator[None]:
        start, sampled = self.schedule.progress, 0.0
        while (progress := self.schedule.progress) < until:
            within = (progress - start) / (until - start)
            self.planning.anneal(self.schedule.batch(BATCH), within)
            if within > sampled + 0.05:
                sampled = within
                self.pool += enumerate(
                    tuple(self.sheet.row(who)) for who in range(self.sheet.staff_count)
                )
            yield

    def _open(self, free: list[int]) -> Master:
        self.annealer.return_to_best()
        if len(self.costs) > _ROWS_REMEMBERED:
            self.costs.clear()
        master = Master(self.planning, free, self.costs)
        master.add(self.pool)
        return master

    def _improve(self, master: Master) -> bool:
        """False once more columns could not matter."""
        before = master.pricings
        has_helped = master.improve()
        self.pricings += master.pricings - before
        return has_helped and self._rounded(master.bound) < min(
            master.cost, self.annealer.best_cost
        )

    def _rounded(self, bound: float) -> float:
        """Costs are integers. The margin is far above the error of the sums."""
        margin = (
            1e-6 + 1e-10 * self.planning.scale * self.planning.instance.size + 1e-9 * abs(bound)
        )
        return math.ceil(bound - margin) if math.isfinite(bound) else bound

    def _solve_root(self) -> Generator[None, None, bool]:
        if (
            self.annealer.pricing.cheapest(0, 0, self.sheet.days, math.inf) is None
        ):  # too large to price
            return False
        master = self._open(list(range(self.sheet.staff_count)))
        with closing(master.program):
            master.solve()
            goes_on, master.tolerance = True, 0.1
            while goes_on:
                if self.schedule.progress > _ROOT_SHARE:
                    return False
                goes_on = self._improve(master)
                self.findings.bound = max(self.findings.bound or 0, self._rounded(master.bound))
                yield
            self.pool = master.useful_columns(self.planning.scale / 50)
            master.tolerance = math.inf
            yield from self._dive(master, math.inf)
        return True

    def _dive_again_and_again(self) -> Iterator[None]:
        """With some employees free: more after a quick failure, and fewer after a long one."""
        staff, count = self.sheet.staff_count, 8.0
        while self.schedule.progress < 1:
            size = round(count * self.random.choice([1, 1, 1, 2]))
            master = self._open(self.random.sample(range(staff), min(size, staff)))
            with closing(master.program):
                master.solve()
                while self._improve(master):
                    yield
                is_hopeless = self._rounded(master.cost) >= self.annealer.best_cost
                if not is_hopeless:
                    yield from self._dive(master, self.annealer.best_cost)
            count = min(count * 1.1, staff) if is_hopeless else max(count * 0.97, 4)
            yield

    def _dive(self, master: Master, cutoff: float) -> Iterator[None]:
        noise = {who: 0.2 * self.random.random() for who in master.places}
        while len(master.fixed) < len(master.places):
            yield from self._fix_one(master, master.fullest(noise, _CANDIDATES))
            if master.cost > cutoff + self.planning.scale / 10:
                return
            for column in master.whole_columns():
                master.fix(column)
        for who, row in master.fixed.items():
            self.sheet.put_row(who, 0, row)
        self.annealer.offer_sheet()
        for _ in range(_POLISHING_SWEEPS * self.planning.sweep // BATCH + 1):
            self.planning.anneal(self.schedule.batch(BATCH), 1)
            yield

    def _fix_one(self, master: Master, candidates: list[Column]) -> Iterator[None]:
        """The first that raises the cost only a little, or else the one that raises it least."""
        before, costs = master.cost, dict[Column, float]()
        for column in candidates:
            master.fix(column)
            master.solve()
            for _ in range(_ROUNDS_IN_A_DIVE):
                yield
                if master.cost < before + 0.5 or not self._improve(master):
                    break
            if master.cost <= before + self.planning.scale / 25:
                return
            costs[column] = master.cost
            master.fix(column, False)
        master.fix(min(costs, key=costs.__getitem__))
        master.solve()
