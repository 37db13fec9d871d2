"""A session that stays loaded from one question to the next.

Each assumption gets a literal that implies it, and the backend is told to fix those. A demand for a
better cost is only assumed too, so that all that the solver learns stays true.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.expressions import IntVar, Literal, as_literal
from cparena.backends.modelling.linear import Linear
from cparena.backends.modelling.model import Model, as_given
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.definitions import DOWN, UP
from cparena.backends.solving.rechecking import Recheck
from cparena.backends.solving.session import Session


class KeptSession(Session):
    """Each assumption gets a literal that implies it, and the solver is told to fix those.

    Nothing that it posts depends on the question, so all that the solver learns stays true.
    """

    def __init__(
        self, model: Model, backend: str | type[Backend], seed: int, options: Mapping[str, Any]
    ) -> None:
        super().__init__(model, backend, None, seed, options)
        self.task.is_asked_again = True
        self.patience: float | None = None  # seconds for the search alone
        self._seen = list(model.constraints)  # with their marks
        self._posted: int | None = None  # how many of `model.constraints`, once it is loaded
        self._is_torn = False  # whether a constraint may be half posted
        self._literals: dict[Constraint, Literal] = {}  # of this question's assumptions
        self._rows: dict[Constraint, Linear] = {}  # of those that need none
        self._clash: list[Constraint] = []
        self._own = set(model.variables)
        self._defined: set[tuple[IntVar, int]] = set()
        self._recheck = Recheck(self.model)
        self._earlier: dict[str, int] = {}

    @property
    def is_usable(self) -> bool:
        """A decomposition of sequences builds on all that the model states."""
        return self.backend.takes_questions and not (self._is_torn or self.task.has_sequences)

    def catches_up(self, model: Model) -> bool:
        """Take over what the model has gained. False if it has changed in any other way."""
        seen, own = self._seen, self.model
        if len(model.variables) != len(own.variables) or model.strategy is not own.strategy:
            return False
        if model.constraints[: len(seen)] != seen or model.separators != own.separators:
            return False
        if gained := model.constraints[len(seen) :]:
            seen += gained
            own.constraints += self._wanted(gained)
            own.origins.update(model.origins.of(gained))
        own.start, own.callbacks = model.start, model.callbacks
        return True

    def begin(self, assumed: Sequence[Constraint], seconds: float) -> None:
        self.deadline.restart(seconds)
        self.deadline.end = min(self.deadline.end, self.model.deadline.end)
        task, known = self.task, self._literals
        task.deadline = self.deadline
        task.objective = task.best = task.on_bound = None
        task.start, task.fixed = {}, {}
        self.backend.bound = None  # even if the time runs out before the backend hears of it
        self.assumed = assumed
        self._rows = {c: row for c in assumed if (row := self._as_row(c)) is not None}
        task.assumed = list(self._rows.values())
        self._literals = {
            c: known[c] if c in known else as_literal(as_given(c))
            for c in assumed
            if c not in self._rows
        }
        self._clash = self._clashing()
        self._lowering_seconds = self.backend.loading_seconds = 0.0
        self._earlier = dict(self.backend.statistics)

    def _as_row(self, assumption: Constraint) -> Linear | None:
        """If the backend needs no literal for it."""
        if type(assumption) is Linear and len(xs := assumption.scope) == 1 and xs[0] in self._own:
            row = assumption.simplified()
            return row if isinstance(row, Linear) and self.backend.assumes(row) else None
        return None

    def load(self, constraints: Iterable[Constraint] | None = None) -> None:
        task, own = self.task, self.model.constraints
        if self._posted is None:
            goals, self.model.objective = (self.model.objective, task.objective), None
            task.objective = None
            try:
                super().load()
            finally:
                self.model.objective, task.objective = goals
        elif self._posted < len(own):
            self.post(own[self._posted :])
        self._posted = len(own)
        self._define_question()
        task.has_cuts = self.has_cuts
        task.fixed = {x.variable: x.value for x in self._literals.values() if not x.is_true}
        self.backend.begin_question()
        if self.patience is not None:
            task.deadline = Deadline(min(self.patience, self.deadline.remaining))

    def _define_question(self) -> None:
        pushes = [(x.variable, UP if x.value else DOWN) for x in self._literals.values()]
        pushes += [(x, DOWN if w > 0 else UP) for x, w in (self.task.objective or {}).items()]
        if new := [push for push in pushes if push not in self._defined]:

            def define() -> None:
                for x, way in new:
                    self.lowering.require([x], way)

            self._lower(define)
            self._defined.update(new)

    def _lower(self, work: Callable[[], None]) -> None:
        """A decomposition that saw the objective might restate it, in place of posting a row."""
        objective, self.task.objective = self.task.objective, None
        try:
            super()._lower(work)
        except BaseException:
            self._is_torn = True
            raise
        finally:
            self.task.objective = objective

    @property
    def is_refuted(self) -> bool:
        return self.lowering.infeasible or bool(self._clash)

    def _clashing(self) -> list[Constraint]:
        """Assumptions that cannot hold, or that deny each other, which no fixing can state."""
        first: dict[IntVar, Constraint] = {}
        for assumption, literal in self._literals.items():
            other = first.setdefault(literal.variable, assumption)
            if literal.is_false:
                return [assumption]
            if self._literals[other].value != literal.value:
                return [other, assumption]
        return []

    def core(self) -> list[Constraint]:
        """Once it has found no solution."""
        if self.is_refuted:
            return self._clash
        blamed = self.backend.core
        parts = {c: x.variable for c, x in self._literals.items()} | self._rows
        return [c for c in dict.fromkeys(self.assumed) if blamed is None or parts[c] in blamed]

    def _by_variable(self, values: Sequence[int]) -> dict[IntVar, int]:
        return self._recheck.move_to(values)

    def violation(self, assignment: Assignment) -> str | None:
        if not self._recheck.passes(assignment) and (found := super().violation(assignment)):
            return found
        for assumption in self.assumed:
            if not assignment.satisfies(assumption):
                return f"{self.model.origins.titled(assumption, 200)} is violated"
        return None

    @property
    def statistics(self) -> dict[str, int]:
        """Of this question alone."""
        return {
            name: count - (0 if name.startswith("peak") else self._earlier.get(name, 0))
            for name, count in self.backend.statistics.items()
        }

    def finish(self) -> None:
        """The solver stays."""
