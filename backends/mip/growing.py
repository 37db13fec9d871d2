"""A linear program on HiGHS that gains columns between solves, as column generation needs."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import SolverError, TimeUp


class Optimum(NamedTuple):
    """In floating point. The values are by column, and the duals by row."""

    cost: float
    values: Sequence[float]
    duals: Sequence[float]


class GrowingProgram:
    """Minimises the cost of columns from 0, such that each row adds up to its total.

    HiGHS keeps a thread pool for each thread, and one that a fork inherits is dead. So it runs in
    a thread of its own, which `close` ends.
    """

    def __init__(self, totals: Sequence[float]) -> None:
        from concurrent.futures import ThreadPoolExecutor  # both are slow to import

        import highspy

        self._solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._optimal, self._endless = highspy.HighsModelStatus.kOptimal, highspy.kHighsInf
        self._thread = ThreadPoolExecutor(1)
        for name, value in {"output_flag": False, "threads": 1, "simplex_strategy": 0}.items():
            self._solver.setOptionValue(name, value)
        self._solver.addRows(len(totals), list(totals), list(totals), 0, [], [], [])

    def add_columns(
        self, costs: Sequence[float], rows: Sequence[Sequence[int]], weight: int = 1
    ) -> None:
        """Each has this weight in its rows."""
        count, entries = len(costs), list(itertools.chain(*rows))
        starts = [0, *itertools.accumulate(map(len, rows))][:count]
        lows, highs, weights = [0] * count, [self._endless] * count, [weight] * len(entries)
        self._solver.addCols(count, costs, lows, highs, len(entries), starts, entries, weights)

    def remove_columns(self, columns: Sequence[int]) -> None:
        """The later ones move up."""
        self._solver.deleteCols(len(columns), columns)

    def set_least(self, column: int, value: float) -> None:
        self._solver.changeColBounds(column, value, self._endless)

    def solve(self, deadline: Deadline) -> Optimum:
        solver = self._solver
        solver.setOptionValue("time_limit", solver.getRunTime() + min(deadline.remaining, 1e8))
        self._thread.submit(solver.run).result()
        if solver.getModelStatus() != self._optimal:
            deadline.check()
            status = solver.modelStatusToString(solver.getModelStatus())
            raise TimeUp if "Time" in status else SolverError(f"HiGHS ends a master with: {status}")
        solution = solver.getSolution()
        return Optimum(solver.getObjectiveValue(), solution.col_value, solution.row_dual)

    def close(self) -> None:
        self._thread.shutdown()
