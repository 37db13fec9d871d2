"""Second opinions on a result: in exact arithmetic where it is in doubt, and on request."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from time import monotonic

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.decimals import Exact
from cparena.backends.modelling.errors import SolverError, Unsupported, WrongAnswer
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Interrupted, Proof, Result, Status, Verification
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.registry import is_loaded
from cparena.backends.solving.run import run
from cparena.backends.solving.session import Session

_PROOFS = (Status.OPTIMAL, Status.INFEASIBLE)
_QUICK_TRY = 0.25  # seconds for the native engine, which settles most small models
_IMPORTING_CPSAT = 1.5  # seconds, roughly
_LEAST_PATIENCE = 60  # seconds of confirming, where there is no time limit


def run_and_confirm(
    session: Session, known: Assignment | None = None, unbeaten: Exact | None = None
) -> Result:
    """The solver's result, less whatever it cannot be trusted to have proved."""

    def unrestricted(result: Result) -> Result:
        lack = session.model.restriction
        is_spared = lack is None or (lack.spares_optimum and result.solution is not None)
        return result if lack is None or is_spared else _withheld(result, lack.reason)

    try:
        return unrestricted(_trusted(session, known, unbeaten))
    except Interrupted as stop:
        raise Interrupted(unrestricted(stop.result)) from None


def _trusted(session: Session, known: Assignment | None, unbeaten: Exact | None) -> Result:
    try:
        result = run(session, known, unbeaten)
    except Interrupted as stop:
        reason = session.backend.unsound or session.doubt
        raise Interrupted(_withheld(stop.result, reason) if reason else stop.result) from None
    if session.backend.unsound is not None:
        return _withheld(result, session.backend.unsound)
    if session.doubt is None:
        return result
    if result.status not in _PROOFS and not result.reason:
        return _withheld(result, session.doubt)
    return _timed(lambda: _confirmed(session, result), result)


def verified(session: Session, result: Result, second: str | type[Backend]) -> Result:
    """Let a second solver try to beat an `optimal` or an `infeasible`, in the time that is left."""
    if result.status not in _PROOFS:
        return result
    return _timed(lambda: _verdict(session, result, second), result)


def exact_solvers(seconds: float) -> list[tuple[str, float]]:
    """The exact solvers to try in turn, each with its most seconds."""
    if seconds < _IMPORTING_CPSAT and not is_loaded("cpsat"):
        return [("native", seconds)]
    return [("native", min(_QUICK_TRY, seconds / 4)), ("cpsat", seconds)]


def _confirmed(session: Session, claimed: Result) -> Result:
    seconds = session.deadline.remaining
    if math.isinf(seconds):
        seconds = max(_LEAST_PATIENCE, 10 * claimed.seconds)
    doubt, best, solver = session.doubt, claimed, ""
    for solver, most in exact_solvers(seconds):
        try:
            exact = _challenge(session, best, solver, most)
        except Unsupported:
            continue
        except Interrupted as stop:
            raise Interrupted(_withheld(_with_answer(best, stop.result), f"{doubt}")) from None
        best = _with_answer(claimed, exact)
        if _is_settled(exact):
            break
    else:
        best = _withheld(best, f"{doubt}, and no exact solver confirmed the claim in time")
    if claimed.reason:
        fault = f"it broke down ({claimed.reason})"
    elif _beats(best, claimed):
        fault = f"it falsely claimed {_in_words(claimed)}"
    elif best.proof is Proof.WITHHELD:
        return best
    else:
        return replace(best, proof=Proof.CONFIRMED, reason=f"{doubt}; {solver} confirmed the claim")
    return replace(best, proof=Proof.CORRECTED, reason=f"{doubt}; {fault}, and {solver} took over")


def _verdict(session: Session, claimed: Result, second: str | type[Backend]) -> Result:
    name = second if isinstance(second, str) else second.__name__

    def judged(result: Result, verification: Verification, words: str) -> Result:
        reason = "; ".join(filter(None, [claimed.reason, f"{name} {words}"]))
        return replace(result, verification=verification, reason=reason)

    try:
        other = _challenge(session, claimed, second, session.deadline.remaining)
    except Interrupted:
        raise Interrupted(judged(claimed, Verification.OPEN, "was interrupted")) from None
    except WrongAnswer:
        raise
    except (Unsupported, SolverError) as error:
        return judged(claimed, Verification.OPEN, f"could not verify the claim: {error}")
    if _beats(other, claimed):
        refuted = replace(_with_answer(claimed, other), status=Status.FEASIBLE, bound=None)
        words = f"refuted the claim of {_in_words(claimed)} with a checked solution"
        return judged(refuted, Verification.REFUTED, words)
    if other.status in _PROOFS:
        return judged(claimed, Verification.CONFIRMED, "verified the claim")
    return judged(claimed, Verification.OPEN, "neither proved nor beat the claim in time")


def _challenge(
    session: Session, claimed: Result, backend: str | type[Backend], seconds: float
) -> Result:
    """Solve the model again, from the claimed solution."""
    plain = plain_copy(session.model)
    plain.constraints += session.assumed
    other = Session(plain, backend, seconds, session.task.seed, {})
    other.left_out = session.left_out
    other.deadline.end = min(other.deadline.end, session.deadline.end)
    return run_and_confirm(other, claimed.solution)


def plain_copy(model: Model) -> Model:
    """Without the advice that would keep another solver from a proof."""
    plain = model.copy()
    plain.neighbourhoods, plain.restriction, plain.final_check = {}, None, None
    plain.bound_callback = None
    plain.strategy = model.strategy and replace(model.strategy, binding=False)
    return plain


def _withheld(result: Result, reason: str) -> Result:
    if result.bound is None and result.status not in _PROOFS:
        return result
    status = Status.UNKNOWN if result.solution is None else Status.FEASIBLE
    return replace(result, status=status, bound=None, proof=Proof.WITHHELD, reason=reason)


def _with_answer(own: Result, other: Result) -> Result:
    """The times and counts stay those of the solver that was asked."""
    return replace(
        own, status=other.status, solution=other.solution, objective=other.objective,
        bound=other.bound,
    )  # fmt: skip


def _is_settled(result: Result) -> bool:
    return result.status in _PROOFS or (result.solution is not None and result.objective is None)


def _beats(other: Result, claimed: Result) -> bool:
    """The other began at the claimed solution, so any difference is a gain."""
    found_first = claimed.solution is None and other.solution is not None
    return found_first or other.objective != claimed.objective


def _in_words(claimed: Result) -> str:
    return "infeasibility" if claimed.solution is None else f"the optimum {claimed.objective}"


def _timed(second_opinion: Callable[[], Result], first: Result) -> Result:
    started = monotonic()

    def charged(result: Result) -> Result:
        return replace(result, confirming_seconds=first.confirming_seconds + monotonic() - started)

    try:
        return charged(second_opinion())
    except Interrupted as stop:
        raise Interrupted(charged(stop.result)) from None
