"""Puts one question to a model: on a solver that is loaded for it, or on one that stays loaded."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.decimals import Exact
from cparena.backends.modelling.expressions import Sum
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Result, Status
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.claims import run_and_confirm, verified
from cparena.backends.solving.kept import KeptSession
from cparena.backends.solving.registry import load_backend
from cparena.backends.solving.session import Session


@dataclass(frozen=True)
class Question:
    """It takes the place of the model's own objectives."""

    deadline: Deadline
    assumed: Sequence[Constraint] = ()
    objective: Sum | None = None
    maximizing: bool = False
    known: Assignment | None = None  # a solution, also under the assumptions
    unbeaten: Exact | None = None  # a value of the objective that no solution beats
    patience: float | None = None  # seconds, after which a solver that stays loaded gives up


class Afresh:
    """The plain way, for any backend: the assumptions are posted, so the core is all of them."""

    def __init__(
        self, model: Model, backend: str | type[Backend], seed: int, options: Mapping[str, Any]
    ) -> None:
        self.model, self.seed, self.options = model, seed, dict(options)
        self.verify = self.options.pop("verify", None)
        # The solvers' imports come first, so that they are in nobody's time.
        self.backend = load_backend(backend) if isinstance(backend, str) else backend
        if self.verify is not None and not isinstance(self.verify, type):
            load_backend(self.verify)

    def ask(self, question: Question) -> Result:
        """Its `core` has constraints out of `question.assumed`."""
        self._pose(question, part := self.model.copy())
        part.constraints += question.assumed
        seconds = question.deadline.remaining
        result = self._run(question, Session(part, self.backend, seconds, self.seed, self.options))
        return replace(result, core=list(question.assumed)) if _has_none(result) else result

    def close(self) -> None:
        """Free what it has kept."""

    def _pose(self, question: Question, part: Model) -> None:
        model, objective = self.model, question.objective
        part.objective, part.maximizing = model.objective, model.maximizing
        part.restriction = model.restriction
        part.set_objectives([] if objective is None else [objective], question.maximizing)
        part.bound_callback = model.bound_callback if objective is model.objective else None

    def _run(self, question: Question, session: Session) -> Result:
        result = run_and_confirm(session, question.known, question.unbeaten)
        return result if self.verify is None else verified(session, result, self.verify)


class Loaded(Afresh):
    """It loads the model once, where the backend can be asked again."""

    def __init__(
        self, model: Model, backend: str | type[Backend], seed: int, options: Mapping[str, Any]
    ) -> None:
        super().__init__(model, backend, seed, options)
        self._session: KeptSession | None = None
        self.stays_loaded = self._current().is_usable

    def _current(self) -> KeptSession:
        if self._session is None or not self._session.catches_up(self.model):
            self.close()
            self._session = KeptSession(self.model, self.backend, self.seed, self.options)
        return self._session

    def ask(self, question: Question) -> Result:
        needs_fixings = self.model.neighbourhoods and question.objective is not None
        if not self.stays_loaded or needs_fixings or not (session := self._current()).is_usable:
            return super().ask(question)
        self._pose(question, session.model)
        session.begin(question.assumed, question.deadline.remaining)
        session.patience = question.patience
        try:
            result = self._run(question, session)
        except BaseException:
            self.close()
            raise
        result = replace(result, core=session.core()) if _has_none(result) else result
        if not session.is_usable:
            self.close()
        return result

    def close(self) -> None:
        if self._session is not None:
            self._session.backend.close()
            self._session = None


def _has_none(result: Result) -> bool:
    return result.status == Status.INFEASIBLE
