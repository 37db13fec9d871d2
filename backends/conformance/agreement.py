"""Do several backends agree on a model? If not, which of its constraints are enough to show it?"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from cparena.backends.conformance.sampler import ConformanceError
from cparena.backends.constraints import Constraint
from cparena.backends.modelling.errors import SolverError
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Result, Status
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.solve import solve

Solver = str | type[Backend]


def check_agreement(
    model: Model,
    backends: Sequence[Solver],
    time_limit: float,
    seed: int = 0,
    options: Mapping[str, Mapping[str, Any]] | None = None,
) -> list[Result]:
    """Each backend's result. A disagreement raises `ConformanceError`, with the model shrunk.

    `options` has those of some backends, by name.
    """

    def run(constraints: list[Constraint]) -> tuple[list[Result], str | None]:
        part = model.copy()
        part.constraints = constraints
        results = []
        for backend in backends:
            try:
                own = (options or {}).get(_name(backend), {})
                results.append(solve(part, backend, time_limit, seed, **own))
            except SolverError as error:
                return results, f"{_name(backend)} failed: {error}"
        return results, _disagreement(part, dict(zip(map(_name, backends), results, strict=True)))

    results, fault = run(model.constraints)
    if fault is None:
        return results
    small = model.copy()
    small.constraints = _shrunk(model.constraints, lambda some: run(some)[1] is not None)
    raise ConformanceError(
        f"seed {seed}: {run(small.constraints)[1] or fault}, with {len(small.constraints)} of its "
        f"{len(model.constraints)} constraints\n{small!r}"
    )


def _name(backend: Solver) -> str:
    return backend if isinstance(backend, str) else backend.__name__


def _disagreement(model: Model, results: dict[str, Result]) -> str | None:
    """Solutions have been checked, so only a claim can be false."""
    sign = -1 if model.maximizing else 1
    for finder, found in results.items():
        for name, own in results.items() if found.solution is not None else ():
            if own.status == Status.INFEASIBLE:
                return f"{name} says infeasible, but {finder} has a solution"
            if own.bound is not None and sign * own.bound > sign * (found.objective or 0):
                return f"{name} has the bound {own.bound}, but {finder} found {found.objective}"
    return None


def _shrunk(items: list[Constraint], fails: Callable[[list[Constraint]], bool]) -> list[Constraint]:
    """Drops ever shorter stretches, until no item is spare (Zeller and Hildebrandt, 2002)."""
    length = max(len(items) // 2, 1)
    while True:
        before, first = len(items), 0
        while first < len(items):
            if fails(rest := items[:first] + items[first + length :]):
                items = rest
            else:
                first += length
        if length == 1 and len(items) == before:
            return items
        length = max(length // 2, 1)
