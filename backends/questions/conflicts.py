"""`conflict`: why a model has no solution."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from typing import Any

from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import ModelError, TimeUp, Unsupported
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Status
from cparena.backends.questions.blame import Blamed, hard_and_suspects
from cparena.backends.solving.asking import Afresh, Loaded, Question
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.claims import exact_solvers
from cparena.backends.solving.solve import keeping_marks

_FIRST_PATIENCE = 0.5  # seconds for a question to the loaded solver
_HEAD_START = 5  # it may take this many times as long as a fresh one, since its cores save solves


def conflict(
    model: Model,
    backend: str | type[Backend] | None = None,
    time_limit: float | None = None,
    *,
    hard: Any = None,
) -> Blamed:
    """Constraints, as they were added, that are infeasible together. None of them is spare.

    `hard` has constraints or their names. Those always hold and are never listed, like domains
    and lazy cuts. By default it asks `native`, and where that is slow `cpsat`. It raises `TimeUp`
    at the limit.
    """
    base, suspects = hard_and_suspects(model, hard)
    with closing(Shrinking(base, backend, time_limit)) as shrinking:
        found = shrinking.conflict_among(suspects)
    if found is None:
        raise ModelError("the model has a solution, so its constraints hold no conflict")
    return Blamed(found, model.origins)


class Shrinking:
    """Finds conflicts by the cores of one loaded solver, for as long as that is quick.

    An assumed global constraint is decomposed, which can make an easy proof hard. It then goes on
    with fresh solves, in which the constraints are whole.
    """

    def __init__(
        self, base: Model, backend: str | type[Backend] | None, time_limit: float | None
    ) -> None:
        self.base, self.backend = base, backend
        self._loaded = Loaded(base, backend or "native", 0, keeping_marks({}))
        self.deadline = Deadline(time_limit)
        self._has_cores, self._patience = self._loaded.stays_loaded, _FIRST_PATIENCE

    def close(self) -> None:
        self._loaded.close()

    def conflict_among(self, suspects: Sequence[Constraint]) -> list[Constraint] | None:
        """In their own order. None if they have a solution."""
        if (rest := self._core(suspects)) is None:
            return None
        needed: list[Constraint] = []
        while rest and self._has_cores:
            last = rest.pop()
            if (core := self._core(needed + rest)) is None:
                needed.append(last)
            else:
                rest = list(filter(set(core).__contains__, rest))
        found = {*needed, *(self._halving(needed, rest, True) if rest else ())}
        return [own for own in suspects if own in found]

    def _halving(
        self, kept: list[Constraint], rest: list[Constraint], grew: bool
    ) -> list[Constraint]:
        """QuickXplain (Junker, 2004): what of the rest makes those that are kept infeasible."""
        if grew and self._core(kept) is not None:
            return []
        if len(rest) <= 1:
            return rest
        early, late = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        from_late = self._halving(kept + early, late, True)
        return self._halving(kept + from_late, early, bool(from_late)) + from_late

    def _core(self, some: Sequence[Constraint]) -> list[Constraint] | None:
        if self._has_cores:
            question = Question(self.deadline, some, patience=self._patience)
            try:
                if (result := self._loaded.ask(question)).status != Status.UNKNOWN:
                    return result.core
            except Unsupported:
                self._has_cores = False
        started = self.deadline.elapsed
        core = self._afresh(some)
        fair = _HEAD_START * (self.deadline.elapsed - started)
        self._has_cores &= fair > self._patience
        self._patience = fair
        return core

    def _afresh(self, some: Sequence[Constraint]) -> list[Constraint] | None:
        seconds = self.deadline.remaining
        declined: Exception = TimeUp("the time ran out before a conflict was found")
        for solver, most in [(self.backend, seconds)] if self.backend else exact_solvers(seconds):
            asker = Afresh(self.base, solver, 0, keeping_marks({}))
            try:
                result = asker.ask(Question(Deadline(min(most, self.deadline.remaining)), some))
            except Unsupported as error:
                declined = error
                continue
            if result.status != Status.UNKNOWN:
                return result.core
        raise declined
