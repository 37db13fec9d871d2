"""The k best solutions, and k that differ most."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from cparena.backends.modelling.conditions import any_of
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import OptionError
from cparena.backends.modelling.expressions import IntVar, Sum, total
from cparena.backends.modelling.functions import minimum
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Result, Status
from cparena.backends.modelling.sequences import SequenceVar
from cparena.backends.questions.results import Results
from cparena.backends.solving.asking import Afresh, Loaded, Question
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.enumeration import projection
from cparena.backends.solving.priorities import in_order
from cparena.backends.solving.session import guards_of
from cparena.backends.solving.solve import keeping_marks


def best_solutions(
    model: Model,
    k: int,
    backend: str | type[Backend] = "native",
    over: Iterable[IntVar | SequenceVar] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Results:
    """The k best solutions that differ in `over`, as for `solutions`, or all if they are fewer.

    The best comes first, and only those as good as it are `optimal`.
    """
    k, xs, found = _count(k), projection(model, over), Results()
    asker = Loaded(model := model.copy(), backend, seed, keeping_marks(options))
    question = Question(Deadline(time_limit), maximizing=model.maximizing)
    with found.gathering(asker):
        while len(found) < k:
            result = in_order(asker, question, model.objectives)
            if (solution := result.solution) is not None:
                found.append(_beside(result, found[0], model) if found else result)
            if not _is_proven(result):
                found.give_up(result)
            if solution is None or found.reason:
                break
            model.add(any_of(_changes(xs, result)))
            if model.objective is not None:
                question = replace(question, unbeaten=solution.exactly(model.objective))
    return found


def diverse_solutions(
    model: Model,
    k: int,
    backend: str | type[Backend] = "native",
    over: Iterable[IntVar | SequenceVar] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Results:
    """k solutions, each as far as possible from the nearest one before it, or all if fewer.

    A distance counts the variables of `over` that differ, and is in `statistics["distance"]`. The
    first solution is the best; after it, the objective plays no part. Each gets an equal share of
    the time that is left.
    """
    k, xs, found = _count(k), projection(model, over), Results()
    asker = Afresh(model := model.copy(), backend, seed, keeping_marks(options))
    model.constraints += guards_of(model.objectives)
    deadline, distances, farthest = Deadline(time_limit), list[Sum](), None
    with found.gathering(asker):
        while len(found) < k:
            goals = [total([minimum(distances)])] if found else model.objectives
            share = Deadline(deadline.remaining / (k - len(found)))
            question = Question(
                share, maximizing=bool(found) or model.maximizing, unbeaten=farthest
            )
            if (result := in_order(asker, question, goals)).status == Status.UNKNOWN:
                result = in_order(asker, Question(deadline), [])  # any is better than none
            is_proven = _is_proven(result) and (result.objective is not None or not goals)
            if result.status != Status.INFEASIBLE and not is_proven:
                found.give_up(result)
            if (solution := result.solution) is None:
                break
            if found:
                distance = solution[goals[0]]
                farthest = distance if is_proven else farthest
                result = replace(result, statistics={**result.statistics, "distance": distance})
            is_own = not found and is_proven
            found.append(result if is_own else _beside(result, (found or [None])[0], model))
            distances.append(total(_changes(xs, result)))
            model.add(distances[-1] >= 1)
    return found


def _count(k: int) -> int:
    if (count := as_int(k, "the number of solutions")) < 0:
        raise OptionError(f"the number of solutions must be 0 or more, not {k}")
    return count


def _changes(xs: list[IntVar], result: Result) -> list[Any]:
    return [(~x if result[x] else x) if x.is_boolean else x != result[x] for x in xs]


def _is_proven(result: Result) -> bool:
    is_enough = result.solution is not None and result.objective is None
    return is_enough or result.status in (Status.OPTIMAL, Status.INFEASIBLE)


def _beside(result: Result, best: Result | None, model: Model) -> Result:
    """What the result says of the user's model, and not of the one that found it."""
    objective, *later = values = tuple(result[model.objectives]) or (None,)
    is_best = best is not None and best.status == Status.OPTIMAL and values == best.objectives
    return replace(
        result, status=Status.OPTIMAL if is_best else Status.FEASIBLE, objective=objective,
        later_objectives=tuple(later), bound=None if best is None else best.bound,
    )  # fmt: skip
