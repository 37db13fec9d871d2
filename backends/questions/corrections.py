"""`correction`: what to give up, so that a model has a solution."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import filterfalse
from typing import Any

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.conditions import Logic, any_of
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import ModelError, TimeUp
from cparena.backends.modelling.expressions import total
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Status
from cparena.backends.questions.blame import Blamed, hard_and_suspects
from cparena.backends.questions.conflicts import Shrinking
from cparena.backends.solving.asking import Afresh, Question
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.solve import keeping_marks

_MOST_CONFLICTS = 20  # that are sought in advance


def correction(
    model: Model,
    backend: str | type[Backend] | None = None,
    time_limit: float | None = None,
    *,
    hard: Any = None,
) -> Blamed:
    """The fewest constraints, as they were added, without which the model has a solution.

    `hard` is as for `conflict`, and the backend is by default `native`. At the limit it raises
    `TimeUp`, whose `best` is the smallest correction so far, or None.
    """
    base, suspects = hard_and_suspects(model, hard)
    with closing(Shrinking(base, backend, time_limit)) as shrinking:
        conflicts = list(_global_conflicts(shrinking, suspects))
    dropped = {own: base.bool_var("dropped") for own in suspects}
    base.add(flag | own for own, flag in dropped.items())
    base.add(any_of(dropped[own] for own in found) for found in conflicts)
    question = Question(shrinking.deadline, objective=total(dropped.values()))
    result = Afresh(base, backend or "native", 0, keeping_marks({})).ask(question)
    if result.status == Status.INFEASIBLE:
        raise ModelError("no correction helps: the hard constraints, domains and lazy cuts clash")
    best = None
    if result.solution is not None:
        solution = Assignment({x: result[x] for x in model.variables})
        best = Blamed((c for c in suspects if not solution.satisfies(c)), model.origins, solution)
        if result.status == Status.OPTIMAL:
            return best
    so_far = "" if best is None else f". The error's `best` is one that drops {len(best)}"
    error = TimeUp((result.reason or "no correction was proven the smallest in time") + so_far)
    error.best = best
    raise error


def _global_conflicts(
    shrinking: Shrinking, suspects: Sequence[Constraint]
) -> Iterator[list[Constraint]]:
    """Some that share no constraint. One that may be dropped is decomposed, which can hide them."""
    for _ in range(_MOST_CONFLICTS):
        if not any(map(_has_global, suspects)) or not (found := shrinking.conflict_among(suspects)):
            return
        yield found
        suspects = list(filterfalse(set(found).__contains__, suspects))


def _has_global(constraint: Constraint) -> bool:
    parts = constraint.parts if isinstance(constraint, Logic) else [constraint]
    return any(isinstance(part, Constraint) and part.is_global for part in parts)
