"""`check_certificate`: the checker's verdict, and whether it is about a given model."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

from cparena.backends.checker.claim import Claim
from cparena.backends.checker.errors import CertificateError, CheckUnfinished
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import OptionError, TimeUp, Unsupported
from cparena.backends.modelling.marks import REDUNDANT, SYMMETRY_BREAKING
from cparena.backends.modelling.model import Model
from cparena.backends.modelling.result import Status
from cparena.backends.solving.certifying.file import Records
from cparena.backends.solving.certifying.session import StatingSession
from cparena.backends.solving.certifying.stating import Stating

_OF_CLAUSES = "cparena.backends.sat.proving:StatingSat"
_NOT_ABOUT_IT = "it is not about this model"


def check_certificate(
    path: str | os.PathLike[str],
    model: Model | None = None,
    *,
    drat: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
) -> Claim:
    """What the certificate proves. If it does not prove what it claims, `CertificateError`.

    With a model, the certificate must also be about that model. `drat` is a prefix: the same
    proof then goes to PREFIX.cnf and PREFIX.drat, for other checkers. If the time or the memory
    runs out first, the error is a `CheckUnfinished`.
    """
    from cparena.backends.checker.checking import check  # which most solves never need

    deadline = Deadline(time_limit)
    try:
        with deadline.enforced():  # one rule may take long, and the checker looks only between them
            claim = check(Path(path), time_limit, None if drat is None else Path(drat))
        claim = replace(claim, status=Status(claim.status))
        return claim if model is None else _held_against(path, model, claim, deadline)
    except TimeUp:
        raise CheckUnfinished(f"{path}: the check did not end in {time_limit:g} s") from None


def _held_against(path: object, model: Model, claim: Claim, deadline: Deadline) -> Claim:
    try:
        return _about(model, claim, deadline)
    except (CertificateError, OptionError, Unsupported) as error:
        raise CertificateError(f"{path}: {error}") from None


def _about(model: Model, claim: Claim, deadline: Deadline) -> Claim:
    """Lowered anew, the model must give the same records. Its solution must pass the model."""
    if len(model.objectives) > 1:
        raise CertificateError(f"{_NOT_ABOUT_IT}, which has several objectives")
    options, plain = dict(claim.lowering), model.copy()
    form = options.pop("form", None)
    backend = Stating if form == Stating.form else resolve_name(_OF_CLAUSES)
    if options.keys() != {"decompose", REDUNDANT, *backend.form_options}:
        raise CertificateError("it names unknown options of the lowering")
    plain.deadline = deadline
    plain.strategy = model.strategy and replace(model.strategy, binding=False)
    session = StatingSession(plain, backend, None, 0, options, records := Records())
    try:
        session.set_objective()
        session.state()
    finally:
        session.finish()
    records.write(b"")
    if records.digest.hexdigest() != claim.model_digest:
        raise CertificateError(f"{_NOT_ABOUT_IT}, or another version of cparena lowered it")
    lack = model.restriction
    has_proof = claim.bound is not None or claim.status == "infeasible"
    if lack and has_proof and not (lack.spares_optimum and claim.values is not None):
        raise CertificateError(f"it claims more than this model allows: {lack.reason}")
    if claim.values is not None:
        given = dict(zip(model.variables, claim.values, strict=False))
        solution = Assignment(given, {SYMMETRY_BREAKING, *session.left_out})
        fault = model.violation(solution)
        if fault or model.violated_cuts(solution):
            raise CertificateError(f"in its solution, {fault or 'a lazy cut is violated'}")
        if model.objective is not None and solution[model.objective] != claim.objective:
            raise CertificateError("its solution has another objective in this model")
    return claim
