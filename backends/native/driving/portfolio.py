"""Shares one core among the strategies of a free search, by what each has lately gained."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from cparena.backends.native.driving.cores import Cores
from cparena.backends.native.driving.descent import Descent
from cparena.backends.native.driving.driver import Driver, Solution, Turn
from cparena.backends.native.driving.neighbourhoods import Neighbourhoods
from cparena.backends.native.driving.probing import Probing
from cparena.backends.native.driving.relaxed import Relaxed
from cparena.backends.native.kernel.bits import INFINITE

# All in steps of the store's clock of work, which take 2 to 3 ns each.
SHORTEST_TURN = 5_000_000
_AUDITED_TURN = 200  # under `check_reasons`, so that each strategy has a part in a small model
# What it takes to load the model once more: for a variable of a constraint, for a propagator, and
# for a cell of the clauses.
_LOADING_WORK = (400, 2000, 100)

_TURNS = 60  # a turn is at most this part of all the work so far
_STEPS = 50  # a bound has gained if it closes this part of the gap

# The weights of the strategies that look for answers, and of those that look for proofs.
_ALONE = (1.0, 1.0)
_IN_A_TEAM = ((0.2, 1.0), (3.0, 0.3))  # for an even and an odd number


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
        assert self.member is not None
        credit = SHORTEST_TURN + self.opens_at / 4  # so that it gets a fair first try
        freshness = (self.spent_at_gain + credit) / (self.spent + credit)
        return self.least + (self.most - self.least) * max(freshness**2, self.member.promise)


def _loading_work(driver: Driver) -> int:
    engine = driver.engine
    assert engine.clauses is not None
    uses = sum(len(constraint.scope) for constraint in driver.builder.model.constraints)
    sizes = uses, len(engine.propagators), engine.clauses.top
    return sum(work * size for work, size in zip(_LOADING_WORK, sizes, strict=True))


class Portfolio:
    """In a team, those with an even `number` look after proofs, and the others after answers."""

    share = 1.0

    def __init__(self, driver: Driver, options: Mapping[str, object], number: int | None) -> None:
        self.driver, self.store = driver, driver.engine.store
        self._shortest, loading = SHORTEST_TURN, 4 * SHORTEST_TURN + _loading_work(driver)
        if options["check_reasons"]:
            self._shortest, loading = _AUDITED_TURN, 0
        seed, has_objective = driver.task.seed + (number or 0), driver.task.objective is not None
        if number:
            driver.searchers.learning.diverge(seed)
        answers, proofs = _ALONE if number is None else _IN_A_TEAM[number % 2]
        self.seats = [_Seat(partial(Descent, driver), least=1, most=1)]
        if options["neighbourhoods"] and has_objective:
            start = partial(Neighbourhoods, driver, seed)
            least, most = 0.2 * answers, 3 * answers
            self.seats.append(_Seat(start, least, most, opens_at=loading, needs_solution=True))
        # Cores build on what holds at the root, and there a question's demands do not.
        if options["cores"] and has_objective and not driver.task.is_asked_again:
            least, most = 0.05 * proofs, 1.5 * proofs
            self.seats.append(_Seat(partial(Cores, driver), least, most, opens_at=loading))
        if options["lp"]:  # it starts late, since it pays on few models
            least, most = 0.03 * proofs, 1.5 * proofs
            self.seats.append(_Seat(partial(Relaxed, driver), least, most, opens_at=3 * loading))
        if options["probing"] and not number:
            least, most = 0.05, 0.5
            self.seats.append(_Seat(partial(Probing, driver), least, most, opens_at=loading // 2))
        self._now = 0.0
        self._earlier = self.store.work if driver.task.is_asked_again else 0

    def turn(self) -> Turn:
        driver, store = self.driver, self.store
        seat = min(filter(self._is_open, self.seats), key=lambda seat: seat.due)
        if seat.member is None:
            seat.member, seat.due = seat.start(), self._now
        started, before = store.work, (driver.incumbent, driver.bound)
        store.work_limit = started + max(self._shortest, (started - self._earlier) // _TURNS)
        driver.finder = seat.member.name
        try:
            verdict = yield from seat.member.turn()
        finally:
            store.work_limit = INFINITE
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
        is_due = self.store.work - self._earlier >= seat.opens_at
        return is_due and (has_solution or not seat.needs_solution)


class DescentFirst:
    """Most of many questions are easy. For those, setting up a portfolio would take longest."""

    share = 1.0

    def __init__(self, driver: Driver, portfolio: Callable[[], Portfolio]) -> None:
        self.driver, self._start = driver, portfolio
        self._portfolio: Portfolio | None = None

    def turn(self) -> Turn:
        if self._portfolio is not None:
            return (yield from self._portfolio.turn())
        store = self.driver.engine.store
        store.work_limit = store.work + SHORTEST_TURN
        try:
            verdict = yield from Descent(self.driver).turn()
        finally:
            store.work_limit = INFINITE
        if verdict is None:
            self._portfolio = self._start()
            if self.driver.incumbent is None:  # so the last question's solution is no good guide
                self.driver.searchers.learning.prefer_none()
        return verdict
