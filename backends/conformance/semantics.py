"""Does a backend solve the same problem: the same solutions, and the same optimum?"""

from __future__ import annotations

import random
from typing import Any

from cparena.backends.conformance.sampler import Case
from cparena.backends.modelling.errors import SolverError
from cparena.backends.modelling.expressions import total
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.enumeration import solutions
from cparena.backends.solving.solve import solve


def check_semantics(case: Case, backend: str | type[Backend], **options: Any) -> None:
    """Raise `ConformanceError` unless the backend agrees with enumeration on this case."""
    try:
        problem = _solution_set(case, backend, options) or _optimum(case, backend, options)
    except SolverError as error:
        problem = str(error)
    finally:
        case.model.objective = None
    if problem:
        raise case.failure(f"{backend} with {options}: {problem}")


def _solution_set(case: Case, backend: str | type[Backend], options: dict[str, Any]) -> str | None:
    walk = solutions(case.model, backend, **options)
    found = [tuple(solution[x] for x in case.domains) for solution in walk]
    if lost := case.solutions - set(found):
        return f"lost the solution {min(lost)}"
    if len(found) != len(case.solutions):
        return f"gave {len(found)} solutions for {len(case.solutions)}"
    return None if walk.complete else "did not report the enumeration complete"


def _optimum(case: Case, backend: str | type[Backend], options: dict[str, Any]) -> str | None:
    rng = random.Random(case.seed)
    weights = [rng.randint(-3, 3) for _ in case.domains]
    objective = total(w * x for w, x in zip(weights, case.domains, strict=True)) + 5
    costs = [sum(w * v for w, v in zip(weights, row, strict=True)) + 5 for row in case.solutions]
    maximizing = rng.random() < 0.5
    (case.model.maximize if maximizing else case.model.minimize)(objective)
    best = (max if maximizing else min)(costs, default=None)
    result = solve(case.model, backend, **options)
    expected = ("optimal" if costs else "infeasible", best, best)
    answer = (str(result.status), result.objective, result.bound)
    return None if answer == expected else f"gave {answer} for {expected} on {objective!r}"
