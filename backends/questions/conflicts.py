"""`conflict`: why a model has no solution."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from cparena.backends.modelling.conditions import Holds
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import ModelError, TimeUp, Unsupported
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Status
from cparena.backends.modelling.sequence_link import SequenceLink
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.claims import exact_solvers, plain_copy
from cparena.backends.solving.solve import solve


def conflict(
    model: Model, backend: str | type[Backend] | None = None, time_limit: float | None = None
) -> list[Any]:
    """Constraints, as they were added, that are infeasible together. None of them is spare.

    Domains and lazy cuts always hold. It solves the model many times, by default on `native` and
    where that is slow on `cpsat`, and raises `TimeUp` at the limit.
    """
    deadline = Deadline(time_limit)
    links = [c for c in model.constraints if isinstance(c, SequenceLink)]
    suspects = [c for c in dict.fromkeys(model.constraints) if not isinstance(c, SequenceLink)]

    def is_feasible(constraints: Sequence[Constraint]) -> bool:
        part = plain_copy(model)
        part.constraints, part.callbacks, part.strategy = [*links, *constraints], [], None
        part.objective = None
        if model.objective is not None:  # it must still be defined
            part.constraints.append(0 * model.objective == 0)
        solvers = (
            exact_solvers(deadline.remaining)
            if backend is None
            else [(backend, deadline.remaining)]
        )
        declined: Exception = TimeUp()
        for solver, seconds in solvers:
            try:
                limit = min(seconds, deadline.remaining)
                status = solve(part, solver, limit, symmetry_breaking=True).status
            except Unsupported as error:
                declined = error
                continue
            if status != Status.UNKNOWN:
                return status != Status.INFEASIBLE
        raise declined

    def needed(kept: list[Constraint], rest: list[Constraint], grew: bool) -> list[Constraint]:
        """QuickXplain (Junker, 2004): what of the rest makes those that are kept infeasible."""
        if grew and not is_feasible(kept):
            return []
        if len(rest) <= 1:
            return rest
        early, late = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        from_late = needed(kept + early, late, True)
        return needed(kept + from_late, early, bool(from_late)) + from_late

    if is_feasible(suspects):
        raise ModelError("the model has a solution, so its constraints hold no conflict")
    return [c.term if isinstance(c, Holds) else c for c in needed([], suspects, True)]
