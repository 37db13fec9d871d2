"""The linear program that every MIP solver is given."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from time import monotonic
from typing import Any, ClassVar, TypeAlias

from cparena.backends.constraints import Constraint, Linear
from cparena.backends.modelling.collector import collector_paused
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.protocols import Outline
from cparena.backends.rows.forms import Form, Stage
from cparena.backends.rows.program import Program, Row
from cparena.backends.solving.backend import (
    Backend,
    Limits,
    SafeRange,
    Solutions,
    Task,
    next_or_end,
)
from cparena.backends.solving.workers import GRACE

# Yields a solver's values for the columns of the form. Returns True if the search ran to its end.
Points: TypeAlias = Generator[list[float], None, bool]


def when_rising(send: Callable[[float], None]) -> Callable[[float], None]:
    """Sends a solver's bound only as it passes a whole number, since the objective is one."""
    passed = -math.inf

    def tell(bound: float) -> None:
        nonlocal passed
        if passed + 1e-3 < bound < 1e20 and bound > -1e20:
            passed = math.ceil(bound - 1e-3)
            send(bound)

    return tell


class MipBackend(Backend):
    """Collects columns and rows, and searches one form of them after another.

    The solvers work in floating point, and CBC prints eight digits, hence the limits. The
    safe range keeps a factor of 10 or more from the least false claim of `large_numbers`.
    """

    limits = Limits(value=10**8 - 1, coefficient=10**7, activity=10**12)
    safe_range: ClassVar[SafeRange | None] = SafeRange(
        value=10**4, coefficient=10**4, activity=10**7, cost=10**6, objective=10**11
    )
    takes_holes = False
    takes_fixings = True
    takes_strong_rows = True
    takes_symmetry_breaking = False  # its rows are weak, and hide the symmetry from the solver
    follows = frozenset({"start", "callback"})

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.columns: dict[IntVar, int] = {}
        self.rows: list[Row] = []
        self.outline = Outline()
        self.stage = Stage.COARSE
        self._form: Form | None = None
        self._left_safety = False
        self._safe = self.safe_range or SafeRange(*[self.limits.activity] * 5)

    def accepts(self, constraint: Constraint) -> bool:
        return isinstance(constraint, Linear) and constraint.relation != "!="

    def prefers_linear(self, constraint: Constraint) -> bool:
        return True

    def add_variable(self, x: IntVar) -> None:
        self.columns[x] = len(self.columns)

    def add_constraint(self, constraint: Constraint) -> None:
        assert isinstance(constraint, Linear)
        weights = list(constraint.terms.values())
        columns = [self.columns[x] for x in constraint.terms]
        self.rows.append(Row(columns, weights, constraint.relation == "==", constraint.bound))

    def whole_program(self) -> Program:
        fixed, objective, columns = self.task.fixed, self.task.objective or {}, self.columns
        return Program(
            [fixed.get(x, x.low) for x in columns],
            [fixed.get(x, x.high) for x in columns],
            [objective.get(x, 0) for x in columns],
            list(self.rows),
            frozenset([columns[x] for x in self.determined]),
        )

    @property
    def form(self) -> Form:
        """What the solver is given in the current search."""
        if self._form is None:
            details = [self.columns[x] for x in self.outline.details] if self.outline else []
            spare = [self.columns[x] for x in self.spare_variables()]
            with collector_paused():
                whole = self.whole_program()
                self._form = Form(whole, self.stage, self._safe, details, sorted(spare))
        return self._form

    def spare_variables(self) -> Iterable[IntVar]:
        """Those that the form may leave out."""
        return self.spelled.difference(self.task.start, self.task.fixed)

    def start(self) -> dict[int, int]:
        """The starting solution, by the columns of the form."""
        values = {self.columns[x]: value for x, value in self.task.start.items()}
        return self.form.start(values, self.task.deadline)

    @abstractmethod
    def points(self) -> Points:
        """Search the form."""

    def search(self) -> Solutions:
        self.followed = set(self.follows)
        if not self.columns:
            yield []
            return True
        while True:
            self.task.deadline.check()
            if (complete := (yield from self._search_form())) is not None:
                return complete

    def _search_form(self) -> Generator[list[int], None, bool | None]:
        """None if the search must begin again: on the next form, or with cuts that cannot join."""
        started, self._form = monotonic(), None
        form, task = self.form, self.task
        self._left_safety |= form.stage > Stage.OUTLINE or not form.program.fits(self._safe)
        self.stayed_safe = not self._left_safety
        self.charge_loading(monotonic() - started)
        with closing(self.points()) as points:
            while isinstance(values := next_or_end(points), list):
                point = form.completed(values, Deadline(task.deadline.remaining + GRACE))
                if point is None:
                    self.stage = Stage(form.stage + 1)
                    return None
                rows = len(self.rows)
                yield [point[self.columns[x]] for x in task.variables]
                if len(self.columns) > len(point) or not form.takes(self.rows[rows:]):
                    return None
        return values

    @property
    def integrality_tolerance(self) -> float:
        """Small enough that rounding every column changes no row by a whole unit."""
        program = self.form.program
        sums = [sum(map(abs, own)) for own in (program.costs, *(r.weights for r in program.rows))]
        return min(max(0.1 / max(*sums, 1), 1e-9), 1e-6)

    def record_bound(self, bound: float) -> None:
        """Round up to an integer, after allowing for the solver's own error."""
        if self.task.objective is not None and abs(bound) < 1e20:
            self.bound = math.ceil(bound - 1e-4 - 1e-7 * abs(bound)) + self.form.offset
