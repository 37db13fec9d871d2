"""Shares one core among the strategies of a free search, by what each has lately gained."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

from cparena.backends.native.driving.cores import Cores
from cparena.backends.native.driving.descent import Descent
from cparena.backends.native.driving.driver import Driver, Solution, Turn
from cparena.backends.native.driving.neighbourhoods import Neighbourhoods
from cparena.backends.native.driving.probing import Probing
from cparena.backends.native.driving.relaxed import Relaxed
from cparena.backends.native.kernel.bits import INFINITE

_SHORTEST_TURN = 5_000_000
_TURNS = 60  # a turn is at most this part of all the work so far
_STEPS = 50
_LOADING_WORK = 1500  # for each variable of each constraint


class Member(Protocol):
    name: str
    promise: float  # from 0 to 1, for one whose gains do not show in answers or bounds

    @property
    def is_spent(self) -> bool:
        """Whether it has nothing more to try."""

    def turn(self) -> Turn:
        """Until `driver.work_left` is used up."""


@dataclass
class _Seat:
    start: Callable[[], Member]
    least: float  # share, if it has gained nothing for long
    most: float  # if it has just gained
    opens_at: int = 0  # of the work, since starting it has a price
    needs_solution: bool = False
    member: Member | None = None
    due: float = 0
    spent: int = 0
    spent_at_gain: int = 0

    def share(self) -> float:
        """It falls with the part of its work that has come after its last gain."""
        freshness = (self.spent_at_gain + self.opens_at) / (self.spent + self.opens_at + 1)
        return self.least + (self.most - self.least) * max(freshness**2, self.member.promise)


class Portfolio:
    share = 1.0

    def __init__(self, driver: Driver, options: Mapping[str, object], member: int | None) -> None:
        self.driver, self.store = driver, driver.engine.store
        size = sum(len(constraint.scope) for constraint in driver.builder.model.constraints)
        loading, seed = 4 * _SHORTEST_TURN + _LOADING_WORK * size, driver.task.seed
        self.seats = [_Seat(lambda: Descent(driver), float(os.environ.get("DS", 1)), float(os.environ.get("DS", 1)))]
        if options["neighbourhoods"] and driver.task.objective is not None:
            self.seats.append(_Seat(lambda: Neighbourhoods(driver, seed), 0.2, 3, loading, True))
        if options["cores"] and driver.task.objective is not None:
            self.seats.append(_Seat(lambda: Cores(driver), 0.05, 1.5, loading))
        if options["lp"] and driver.task.objective is not None:
            self.seats.append(_Seat(lambda: Relaxed(driver), float(os.environ.get("LS", 0.03)), float(os.environ.get("LM", 1.5)), loading))
        if options["probing"]:
            self.seats.append(_Seat(lambda: Probing(driver), 0.05, 0.5, loading // 2))
        self._now = 0.0

    def turn(self) -> Turn:
        driver, store = self.driver, self.store
        seat = min(filter(self._is_open, self.seats), key=lambda seat: seat.due)
        if seat.member is None:
            seat.member, seat.due = seat.start(), self._now
        started, before = store.work, (driver.incumbent, driver.bound)
        store.work_limit = started + max(_SHORTEST_TURN, started // _TURNS)
        driver.finder = seat.member.name
        try:
            verdict = yield from seat.member.turn()
        finally:
            store.work_limit = INFINITE
            driver.tally(**{f"work_{seat.member.name}": (store.work - started)//1000})
        seat.spent += store.work - started
        if self._has_gained(*before):
            seat.spent_at_gain = seat.spent
        self._now = seat.due
        seat.due += (store.work - started + 1) / seat.share()
        yield from driver.report(only_if_due=True)
        return verdict

    def _has_gained(self, incumbent: Solution | None, bound: int | None) -> bool:
        """A bound that creeps is no gain: it must close a noticeable part of the gap."""
        best, risen = self.driver.incumbent, self.driver.bound
        if best is not incumbent or bound is None or risen is None:
            return best is not incumbent
        return risen > bound and (best is None or (risen - bound) * _STEPS >= best.cost - bound)

    def _is_open(self, seat: _Seat) -> bool:
        if seat.member is not None:
            return not seat.member.is_spent
        has_solution = self.driver.incumbent is not None
        return self.store.work >= seat.opens_at and (has_solution or not seat.needs_solution)
