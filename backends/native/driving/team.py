"""The portfolio on several cores, as forked processes, since the engine holds the GIL."""

from __future__ import annotations

import traceback
from array import array
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from cparena.backends.modelling.errors import SolverError, TimeUp
from cparena.backends.native.driving.board import Board
from cparena.backends.native.driving.driver import Driver, Solution, Strategy, Turn
from cparena.backends.native.search.searcher import Fact
from cparena.backends.solving.workers import Child

_WINDOW = 1000  # of its latest clauses, which a member keeps on its board
_ALONE = 10_000_000  # the work for which forking is not worth while
_LONGEST_ERROR = 4000


class News(NamedTuple):
    """Each claim is about the solutions that beat this one."""

    cost: int
    values: array[int] | None
    finder: str
    bound: int | None
    is_complete: bool
    clause_count: int  # since the start
    clauses: Sequence[tuple[Fact, ...]]
    error: str = ""


class Team:
    """Member 0 is the caller's process, which alone reports.

    Clauses travel as facts on the variables from before the fork, which all have in common.
    """

    share = 1.0

    def __init__(self, driver: Driver, portfolio_of: Callable[[int], Strategy]) -> None:
        self.driver, self._portfolio_of = driver, portfolio_of
        self._portfolio, self._number = portfolio_of(0), 0
        self._children: list[Child] = []
        self._boards: list[Board[News]] = []
        self._clauses: deque[tuple[Fact, ...]] = deque(maxlen=_WINDOW)
        self._clause_counts = [0] * driver.task.threads  # its own, and as read of the others

    def turn(self) -> Turn:
        try:
            if not self._boards and self.driver.engine.store.work >= _ALONE:
                self._fork()
            if (verdict := (yield from self._portfolio.turn())) is not None or not self._boards:
                return verdict
            self._post(False)
            return (yield from self._read())
        except (TimeUp, KeyboardInterrupt):
            for news in filter(None, map(Board.read, self._boards[1:] if not self._number else ())):
                yield from self._take_solution(news)
            raise

    def close(self) -> None:
        for child in self._children:
            child.end()
        self.driver.searchers.learning.loop.shared = None

    def _fork(self) -> None:
        searcher = self.driver.searchers.learning
        searcher.share_clauses()
        room = 8 * len(searcher.covered) + 400 * _WINDOW + 8 * _LONGEST_ERROR
        self._boards = [Board(room) for _ in range(self.driver.task.threads)]
        for number in range(1, len(self._boards)):
            self._children.append(Child(partial(self._help, number)))

    def _help(self, number: int) -> None:
        driver = self.driver
        driver.task.on_bound, driver.progress, self._children = None, None, []
        try:
            self._number, self._portfolio = number, self._portfolio_of(number)
            with suppress(TimeUp):
                for _ in driver.run([self]):
                    if driver.task.objective is None:
                        driver.incumbent = driver.latest
                        self._post(False)
                        return
                self._post(True)
                return
            self._post(False)
        except MemoryError:
            return  # the others go on without it
        except Exception:
            error = traceback.format_exc()[-_LONGEST_ERROR:]
            self._boards[number].post(News(0, None, "", None, False, 0, (), error))

    def _post(self, is_complete: bool) -> None:
        driver, best = self.driver, self.driver.incumbent
        new = driver.searchers.learning.take_shared()
        self._clauses += new
        self._clause_counts[self._number] += len(new)
        cost, values = (best.cost, array("q", best.values)) if best else (0, None)
        news = News(
            cost, values, driver.best_finder, driver.bound, is_complete,
            self._clause_counts[self._number], list(self._clauses),
        )  # fmt: skip
        self._boards[self._number].post(news)

    def _read(self) -> Turn:
        driver, searcher = self.driver, self.driver.searchers.learning
        for number, board in enumerate(self._boards):
            if number == self._number or (news := board.read()) is None:
                continue
            if news.error:
                raise SolverError(f"a helping process failed:\n{news.error}")
            yield from self._take_solution(news)
            if news.is_complete:
                return True
            driver.demand_better(searcher)
            if news.bound is not None:
                searcher.conclude([searcher.cost_from(news.bound)])
            unread = news.clause_count - self._clause_counts[number]
            for clause in news.clauses[-unread:] if unread else ():
                searcher.conclude(clause, is_learnt=True)
            self._clause_counts[number] = news.clause_count
            if (least := searcher.least_cost()) is None:
                return True
            driver.set_bound(least)
        return None

    def _take_solution(self, news: News) -> Iterator[Sequence[int]]:
        driver, best = self.driver, self.driver.incumbent
        if news.values is not None and (best is None or news.cost < best.cost):
            driver.finder = news.finder
            xs = driver.searchers.learning.covered[: len(news.values)]
            yield from driver.offer(Solution(news.cost, xs, news.values.tolist()), may_wait=True)
