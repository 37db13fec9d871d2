"""The strategy of branch and bound with an LP relaxation at each node."""

from __future__ import annotations

from cparena.backends.modelling.expressions import term_bounds
from cparena.backends.native.driving.descent import Descent
from cparena.backends.native.driving.driver import Driver, Turn
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.loading.builder import LearningBuilder
from cparena.backends.native.loading.columns import gathered
from cparena.backends.native.loading.grounds import AsClause
from cparena.backends.native.loading.linearization import Linearization
from cparena.backends.native.loading.subtours import subtour_cuts
from cparena.backends.native.proving.builder import ProvingBuilder
from cparena.backends.native.proving.relaxation import RowProofs
from cparena.backends.native.proving.searcher import ProvingSearcher
from cparena.backends.native.relaxation.bounding import Bounding
from cparena.backends.native.relaxation.program import Program
from cparena.backends.native.relaxation.rounding import Rounding, varied
from cparena.backends.native.relaxation.simplex import Simplex
from cparena.backends.native.search.fractions import Fractions

_MOST_ROUNDS = 40
_CUTS_A_ROUND = 20
_ROOM_FOR_CUTS = 20_000  # entries, beside as many as the model has
_ENTRY_WORK = 500  # of the Python for each entry of a row


class Relaxed:
    name = "lp"
    promise = 0.0

    def __init__(self, driver: Driver) -> None:
        self.driver, self.searcher = driver, driver.searchers.learning
        self._descent = Descent(driver, probes=False)
        self._bounding: Bounding | None = None
        self._has_root = False
        self._use = 0.5
        terms = driver.terms
        self._first_bound = term_bounds(terms.weights)[0] + terms.constant
        self._root_values: list[float] = []  # of the LP, before each round of cuts
        self.is_spent = False

    def turn(self) -> Turn:
        driver, searcher = self.driver, self.searcher
        driver.demand_better(searcher)
        if searcher.least_cost() is None:
            return True
        bounding = self._bounding = self._bounding or self._build()
        runs = bounding.runs
        try:
            if self._has_root:
                return (yield from self._branch(bounding))
            return self._solve_root(bounding)
        finally:
            driver.tally(lp_solves=bounding.runs - runs)

    def _branch(self, bounding: Bounding) -> Turn:
        searcher = self.searcher
        searcher.use_relaxation(self._fractions)
        before = searcher.failures, bounding.failures + bounding.prunings
        try:
            return (yield from self._descent.turn())
        finally:
            deductions = bounding.failures + bounding.prunings - before[1]
            self._weigh(searcher.failures - before[0], deductions)
            searcher.use_relaxation(None)
            self.is_spent = bounding.simplex.is_too_large

    def _weigh(self, conflicts: int, deductions: int) -> None:
        """An LP is promising if it has closed most of the gap, and has a part in many conflicts."""
        best, bound = self.driver.incumbent, self.driver.bound
        closed = 1.0 if self.driver.task.objective is None else 0.3
        if best is not None and bound is not None:
            closed = (bound - self._first_bound) / max(best.cost - self._first_bound, 1)
        self._use += 0.3 * (min(2 * deductions / (conflicts + 1), 1) - self._use)
        self.promise = self._use * max(closed, 0) ** 4

    def _build(self) -> Bounding:
        driver, builder = self.driver, self.driver.builder
        assert isinstance(builder, LearningBuilder)
        self._rows = rows = Linearization(builder)
        columns = rows.columns
        terms, shift = gathered((w, columns.of(x)) for x, w in driver.terms.weights.items())
        rows.finish()
        program = Program(columns.lows, columns.highs)
        self._entries = 0
        self._pass_rows_to(program)
        self._most_entries = 2 * self._entries + _ROOM_FOR_CUTS
        costs = [terms.get(column, 0) for column in range(program.column_count)]
        goal = self.searcher.goal or builder.constant(0), self.searcher.sign
        bounding = Bounding(
            builder.store, Simplex(program, costs), columns.meanings, costs,
            driver.terms.constant + shift, goal,
        )  # fmt: skip
        self._fractions = Fractions(bounding)
        driver.passing.append(bounding)
        if isinstance(builder, ProvingBuilder) and isinstance(self.searcher, ProvingSearcher):
            objective = driver.terms, terms, driver.terms.constant + shift
            RowProofs(builder, self.searcher, columns, program, objective)
        return bounding

    def _pass_rows_to(self, program: Program) -> None:
        rows = self._rows.columns.rows
        for row in rows:
            program.add_row(*row)
            self._entries += len(row[0])
            self.driver.engine.store.work += _ENTRY_WORK * (3 + len(row[0]))
        rows.clear()

    def _add_cuts(self, bounding: Bounding) -> bool:
        """Until the last few rounds have gained little beside all of them."""
        simplex, columns, values = bounding.simplex, self._rows.columns, self._root_values
        values.append(simplex.objective)
        has_stalled = (
            len(values) > 3 and values[-1] - values[-4] <= 0.03 * (values[-1] - values[0]) + 1e-7
        )
        if has_stalled or len(values) > _MOST_ROUNDS or self._entries > self._most_entries:
            return False
        rounding = Rounding(simplex, bounding.lows, bounding.highs)
        for graph in self._rows.tours:
            columns.ground = AsClause(graph.tag)
            for parts in subtour_cuts(graph, rounding.values):
                columns.add_row(parts, 1)
        cuts = varied(list(rounding.cuts()), _CUTS_A_ROUND) if not columns.rows else []
        proves = self.driver.builder.proves
        cuts = [cut for cut in cuts if not proves or rounding.has_small_split(cut)]
        columns.grounds += [cut.origin if proves else None for cut in cuts]
        columns.rows += [(cut.terms, -INFINITE, cut.most) for cut in cuts]
        self.driver.engine.store.work += _ENTRY_WORK // 10 * rounding.steps
        has_cuts = bool(columns.rows)
        self._pass_rows_to(simplex.program)
        simplex.admit_rows()
        return has_cuts

    def _solve_root(self, bounding: Bounding) -> bool | None:
        driver = self.driver
        while driver.work_left > 0 and not self._has_root and not self.is_spent:
            driver.engine.post(bounding)
            if (least := self.searcher.least_cost()) is None:
                return True
            driver.set_bound(least)
            self.is_spent = bounding.simplex.is_too_large
            self._has_root = bounding.is_optimal and not self._add_cuts(bounding)
        return None
