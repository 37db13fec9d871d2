"""The rows that a MIP solver would get, as a file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cparena.backends.formats.linear_programs import Column, Program, lp_text, mps_text
from cparena.backends.formats.names import Names
from cparena.backends.formats.writer import Goal
from cparena.backends.mip.program import MipBackend, Points
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.rows.continuous import wholeness
from cparena.backends.solving.backend import Limits, Task


class _ProgramWriter(MipBackend):
    limits = Limits(value=10**15, coefficient=10**15, activity=2**53)  # what a double holds

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.names = Names(list(task.variables))
        self.outline = None
        self._row_names: Mapping[int, str] = {}

    @property
    def written(self) -> int:
        return len(self.rows)

    def label(self, names: Mapping[int, str]) -> list[str]:
        self._row_names = names
        return []

    def points(self) -> Points:
        raise Unsupported("a writer of files does not search")

    def program(self, goal: Goal | None) -> Program:
        """Readers disagree on the sign of a constant, so a fixed column carries it."""
        maximizing, costs, constant, scale = goal or Goal(False, {}, 0)

        def unscaled(cost: int) -> float:
            return cost if scale == 1 else cost / scale

        # Nobody rounds what a file's solver finds, so each solution must be whole by itself.
        program = self.whole_program()
        whole = program.continuous.union(wholeness(program, differences=False).definitions)
        columns = [
            Column(self.names[x], x.low, x.high, unscaled(costs.get(x, 0)), k not in whole)
            for x, k in self.columns.items()
        ]
        if constant or not columns:
            columns.append(Column("constant", 1, 1, unscaled(constant)))
        return Program(columns, self.rows, maximizing, self._row_names)


class LpWriter(_ProgramWriter):
    def text(self, goal: Goal | None) -> str:
        return lp_text(self.program(goal))


class MpsWriter(_ProgramWriter):
    def text(self, goal: Goal | None) -> str:
        return mps_text(self.program(goal))
