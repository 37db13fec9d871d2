"""The forms in which a solver gets a program, and the way back from its answers.

Each form is a relaxation of the program. So what a solver proves on it holds, and a solution
counts once it has been completed in exact arithmetic. If that fails, the next form is tried.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from enum import IntEnum
from functools import cached_property

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.rows.bounds import Bounds
from cparena.backends.rows.coarse import coarsened
from cparena.backends.rows.continuous import substituted_costs, wholeness
from cparena.backends.rows.program import Program, Row, SafeRange


class Stage(IntEnum):
    COARSE = 0  # as the next, with times in larger units
    OUTLINE = 1  # as the next, without the rows on details
    CONTINUOUS = 2  # columns are continuous where they may be
    INTEGER = 3


class Form:
    """The first that applies from `stage` on. The solver gets `program`, whose costs lack `offset`.

    A `spare` column is left out with its equation if no other row has it. The equation must keep
    it within its bounds, as that of a variable and its flags does.
    """

    def __init__(
        self,
        whole: Program,
        stage: Stage,
        safe: SafeRange,
        details: Collection[int] = (),
        spare: Collection[int] = (),
    ) -> None:
        self.whole, self.offset = whole, 0
        self.stage = max(stage, Stage.CONTINUOUS)
        self.columns: Sequence[int] = range(len(whole.lows))  # of the whole, for each of its own
        self.program = whole._replace(continuous=frozenset())
        self._loose: Collection[int] = ()  # continuous, and not always whole
        self._spelled: list[tuple[int, Row]] = []
        if stage == Stage.INTEGER:
            return
        if stage <= Stage.OUTLINE and details and not any(whole.costs[k] for k in details):
            self.stage, barred = Stage.OUTLINE, set(details)
            whole = whole._replace(rows=[r for r in whole.rows if barred.isdisjoint(r.columns)])
        program = self._relaxed(whole, safe, spare)
        if stage == Stage.COARSE and self._loose and not program.fits(safe):
            coarse = coarsened(program, frozenset(self._loose), min(safe.value, safe.coefficient))
            if coarse.fits(safe):
                self.stage, program = Stage.COARSE, coarse
        if self.stage == Stage.OUTLINE or self._spelled or (details and self.stage == Stage.COARSE):
            used = {k for row in program.rows for k in row.columns}
            self.columns = [k for k, cost in enumerate(program.costs) if cost or k in used] or [0]
            program = program.over(self.columns)
        if len(program.continuous) == len(program.lows):  # a solver would take it for an LP
            program = program._replace(continuous=frozenset())
        self.program = program

    def _relaxed(self, program: Program, safe: SafeRange, spare: Collection[int]) -> Program:
        """Only integer columns have a cost, so that solvers see that the objective is whole."""
        definitions, self._loose = wholeness(program)
        costs, offset = substituted_costs(program, definitions)
        if costs != program.costs and program._replace(costs=costs).has_safe_costs(safe):
            program, self.offset = program._replace(costs=costs), offset
        continuous = itertools.chain(program.continuous, definitions, self._loose)
        program = program._replace(
            continuous=frozenset([k for k in continuous if not program.costs[k]])
        )
        if spare:
            uses = Counter([k for row in program.rows for k in row.columns])
            self._spelled = [
                (k, definitions[k])
                for k in spare
                if uses[k] == 1 and k in definitions and k in program.continuous
            ]
            gone = {id(row) for _, row in self._spelled}
            program = program._replace(rows=[row for row in program.rows if id(row) not in gone])
        return program

    @cached_property
    def _places(self) -> dict[int, int]:
        """Its own number for each column whose value is final once a solver has given it."""
        return {k: own for own, k in enumerate(self.columns) if k not in self._loose}

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self.whole.lows, self.whole.highs, self.whole.rows)

    @cached_property
    def _rows_in_doubt(self) -> list[Row]:
        doubted = {self.columns[own] for own in self.program.continuous}
        return [row for row in self.whole.rows if not doubted.isdisjoint(row.columns)]

    def completed(self, values: Sequence[float], deadline: Deadline) -> list[int] | None:
        """A value for each column of the whole program, from a solver's for this form."""
        if self.stage >= Stage.CONTINUOUS and (point := self._rounded(values)) is not None:
            return point
        continuous = self.program.continuous
        given = {
            k: round(values[own]) for own, k in enumerate(self.columns) if own not in continuous
        }
        return self._bounds.completion(given, deadline)

    def _rounded(self, values: Sequence[float]) -> list[int] | None:
        whole, point = self.whole, list(self.whole.lows)
        for k, value in zip(self.columns, values, strict=True):
            point[k] = round(value)
        for k, row in self._spelled:
            point[k] += (row.bound - row.activity(point)) * row.weights[row.columns.index(k)]
            if not whole.lows[k] <= point[k] <= whole.highs[k]:
                return None
        return point if all(row.holds(point) for row in self._rows_in_doubt) else None

    def start(self, values: Mapping[int, int], deadline: Deadline) -> dict[int, int]:
        """A starting solution in its own columns."""
        if self.stage >= Stage.CONTINUOUS:
            return {own: values[k] for own, k in enumerate(self.columns) if k in values}
        if values:
            values = dict(enumerate(self._bounds.completion(values, deadline) or ())) or values
        return {own: values[k] for k, own in self._places.items() if k in values}

    def takes(self, rows: Sequence[Row]) -> bool:
        """Whether these new rows of the whole program can join it as they are."""
        return all(k in self._places for row in rows for k in row.columns)

    def translated(self, rows: Sequence[Row]) -> list[Row]:
        return [row._replace(columns=[self._places[k] for k in row.columns]) for row in rows]
