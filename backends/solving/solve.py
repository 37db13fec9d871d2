"""`solve`: run the solver, confirm what is in doubt, and verify on request."""

from __future__ import annotations

from typing import Any

from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Result
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.claims import run_and_confirm, verified
from cparena.backends.solving.registry import load_backend
from cparena.backends.solving.session import Session


def solve(
    model: Model,
    backend: str | type[Backend] = "native",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    verify: str | type[Backend] | None = None,
    **options: Any,
) -> Result:
    """Find a solution, or the best one if the model has an objective.

    `verify` names a second backend, which tries to beat an `optimal` or an `infeasible` in the
    time that is left. Every backend takes the options `threads`, `decompose`, `symmetry_breaking`
    and `redundant`; the others are its own. Ctrl-C raises `Interrupted`, a `KeyboardInterrupt`
    that carries the result so far.
    """
    if verify is not None and not isinstance(verify, type):
        load_backend(verify)  # before the clock starts
    session = Session(model, backend, time_limit, seed, options)
    result = run_and_confirm(session)
    if verify is not None:
        result = verified(session, result, verify)
    if model.final_check is not None and result.solution is not None:
        model.final_check(model, result.solution)
    return result
