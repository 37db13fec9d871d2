"""What happens in the process that proves or checks a stored claim. None of it is measured."""

from __future__ import annotations

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from cparena.backends import (
    MARKS,
    Assignment,
    CertificateError,
    CheckUnfinished,
    Model,
    Status,
    TimeUp,
    Unsupported,
    check_certificate,
    solve,
)
from cparena.backends.solving.claims import plain_copy
from cparena.backends.solving.workers import Send
from cparena.experiments.harness.certificates.evidence import (
    PROOFS,
    SCRATCH_NAME,
    Units,
    Verdict,
    premises_cell,
    put,
)
from cparena.experiments.harness.entrants.open_problem import OpenProblem
from cparena.experiments.harness.spec import RunSpec
from cparena.models import Decoding, InputError, Problem, Solution, Source, Violation
from cparena.models.building import build_model
from cparena.models.files import JsonDocument
from cparena.models.files.plain_json import plain
from cparena.models.problem import LEFT_OUT
from cparena.models.solving import check_finally

PROVING_FACTOR = 3  # times the run's own limit, since logging is slower
_UNREPEATABLE = "the model is another each time that it is built, so no certificate fits it"

Columns = dict[str, Any]


def prove(spec: RunSpec, problem: Problem[Any], send: Send) -> Columns:
    """Native solves the model again, from the run's solution, and logs."""
    case = _Case(spec, problem, send)
    stated, handover = case.evidence.stated, case.evidence.handover
    assert handover is not None
    model, decoding = case.build()
    if not case.has_the_runs_size(model):
        return _said(Verdict.OPEN, _UNREPEATABLE)
    free = plain_copy(model)
    free.restriction = model.restriction
    free.start = dict(zip(model.variables, handover.values, strict=True)) if handover.values else {}
    options: dict[str, Any] = {mark: mark in handover.marks for mark in MARKS}
    if spec.certificate_limit is not None:
        options["certificate_limit"] = spec.certificate_limit
    send(("started", 0))
    seconds, file = PROVING_FACTOR * case.evidence.run_limit, _scratch()
    result = solve(free, "native", seconds, spec.seed, certificate=file, **options)
    if result.solution is not None and (words := case.refutation(result.solution, decoding)):
        is_same = case.is_repeatable(model)
        return _said(Verdict.FAILS, words) if is_same else _said(Verdict.OPEN, _UNREPEATABLE)
    if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        return _said(Verdict.OPEN, result.reason or f"native found no proof in {seconds:g} s")
    if result.status != stated.status:
        return _said(Verdict.OPEN, f"native says {result.status}, against a checked solution")
    if "certificate" not in result.followed:
        return _said(Verdict.OPEN, result.reason)
    return _said(Verdict.WRITTEN) | {"has_certificate": True}


def examine(spec: RunSpec, problem: Problem[Any], send: Send) -> Columns:
    """Holds the row against its solution and its certificate, as far as the evidence has them."""
    case = _Case(spec, problem, send)
    evidence, columns = case.evidence, _said(Verdict.HOLDS)
    if evidence.solution is not None:
        try:
            case.check_solution(evidence.solution)
        except (Violation, InputError) as error:
            return _said(Verdict.FAILS, f"the checker rejects its solution: {error}")
        except Unsupported as error:
            columns["unchecked"] = str(error)
    return columns if evidence.certificate is None else columns | case.check_certificate()


def _said(verdict: Verdict, message: str = "") -> Columns:
    return {"status": str(verdict), "message": message}


def _scratch() -> Path:
    return Path(tempfile.gettempdir(), SCRATCH_NAME)


def _outline(model: Model) -> list[object]:
    domains = [(x.name, x.domain) for x in model.variables]
    return [domains, *map(repr, model.constraints), repr(model.objective)]


class _Case:
    def __init__(self, spec: RunSpec, problem: Problem[Any], send: Send) -> None:
        assert spec.evidence is not None
        self.spec, self.problem, self.evidence = spec, problem, spec.evidence
        send(("started", 0))  # compiling an instance is part of reading it here
        self.instance = self._read()

    def _read(self) -> Any:
        return self.problem.read(self.spec.source, **self.spec.reader_options)

    def build(self, instance: Any = None) -> tuple[Model, Decoding]:
        """With the run's own limit first, since a formulation may spend a share of that."""
        spec, instance = self.spec, self.instance if instance is None else instance
        named = spec.model.name, {} if spec.entrant else spec.model.options
        try:
            return build_model(self.problem, instance, *named, self.evidence.run_limit)
        except TimeUp:
            return build_model(self.problem, self._read(), *named, spec.time_limit)

    def has_the_runs_size(self, model: Model) -> bool:
        handover = self.evidence.handover
        return handover is None or [*handover.size] == [
            len(model.variables),
            len(model.constraints),
        ]

    def is_repeatable(self, model: Model) -> bool:
        again, _ = self.build(self._read())
        return self.has_the_runs_size(model) and _outline(again) == _outline(model)

    def refutation(self, assignment: Assignment, decoding: Decoding) -> str | None:
        """If this solution beats the claim. One that fails a check raises, and refutes nothing."""
        stated, solution = self.evidence.stated, decoding.decode(assignment)
        if assignment.left_out and isinstance(solution, dict):
            solution[LEFT_OUT] = sorted(assignment.left_out)
        objective = plain(self.problem.check(self.instance, solution))
        if stated.objective is not None and stated.gain(objective, stated.objective) <= 0:
            return None
        check_finally(self.problem, self.instance, solution)
        value = "" if objective is None else f" of {objective:.15g}"
        return f"native refuted the claim {stated} with a checked solution{value}"

    def check_solution(self, text: str) -> None:
        problem, stated = self.problem, self.evidence.stated
        document = JsonDocument.parse(Source("the solution", text))
        solution = problem.read_solution(document) if problem.read_solution else json.loads(text)
        objective = plain(problem.check(self.instance, solution))
        if (objective is None) != (stated.objective is None) or (
            stated.objective is not None
            and replace(stated, tolerance=0).gain(objective, stated.objective)
        ):
            raise Violation(f"its objective is {objective}, but the row says {stated}")
        if isinstance(problem, OpenProblem):
            self._hold_against_model(problem, solution)

    def _hold_against_model(self, problem: OpenProblem, solution: Solution) -> None:
        """A study's checker, if there is one, relies on the model's constraints being tested."""
        if self.spec.entrant is not None:
            return
        model, decoding = self.build()
        try:
            _complete(model, decoding, solution, self.spec.time_limit / 2)
        except Unsupported:
            if problem.measure is None:
                raise

    def check_certificate(self) -> Columns:
        stated, given = self.evidence.stated, self.evidence.certificate
        assert given is not None
        file = given if isinstance(given, Path) else put(given, _scratch())
        model, decoding = self.build()
        try:
            claim = check_certificate(file, model, time_limit=self.spec.time_limit)
        except CheckUnfinished as error:
            return {"status": "unknown", "message": str(error).replace(f"{file}", "it")}
        except CertificateError as error:
            if not self.is_repeatable(model):
                return _said(Verdict.OPEN, _UNREPEATABLE)
            cause = str(error).replace(str(file), file.name)
            return _said(Verdict.FAILS, f"its certificate is rejected: {cause}")
        units = Units(decoding.scale, not (decoding.optimistic or decoding.pessimistic))
        if lack := stated.shortfall(claim, units):
            # The time may run out before the last bound is written, and that refutes nothing.
            if stated.status not in PROOFS and not replace(stated, bound=None).shortfall(
                claim, units
            ):
                return _said(Verdict.OPEN, f"its certificate falls short: {lack}")
            return _said(Verdict.FAILS, f"its certificate is rejected: {lack}")
        return {"premises": premises_cell(claim.premises), "units": units}


def _complete(model: Model, decoding: Decoding, solution: Solution, seconds: float) -> None:
    """Raises `Violation` unless some solution of the model shows these values."""
    if decoding.conditions is None:
        raise Unsupported("the model cannot read a solution back")
    fixed = plain_copy(model)
    fixed.start, fixed.strategy = {}, None
    fixed.add(decoding.conditions(solution))
    fixed.set_objectives([])
    left_out: dict[str, Any] = dict.fromkeys(MARKS, False)
    result = solve(fixed, "native", seconds, **left_out)
    if result.status == Status.INFEASIBLE:
        raise Violation("the model has no solution with these values")
    if result.solution is None:
        raise Unsupported("no values were found in time for the variables that it does not show")
