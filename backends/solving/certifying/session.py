"""A solve that writes a certificate."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from cparena.backends.constraints import Clause
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.errors import OptionError, Unsupported
from cparena.backends.modelling.expressions import whole_terms
from cparena.backends.modelling.marks import REDUNDANT, SYMMETRY_BREAKING, Marked
from cparena.backends.modelling.model import Model, as_constraints
from cparena.backends.modelling.result import Interrupted, Result, Status
from cparena.backends.solving.asking import Afresh, Question
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.certifying.file import DEFAULT_LIMIT, CertificateFile, Records
from cparena.backends.solving.certifying.statement import Statement
from cparena.backends.solving.certifying.stating import Proving, Stating
from cparena.backends.solving.session import Session, decomposed_classes, guards_of

FORMAT = 1
_UNTESTED = "the constraints that are marked as redundant, and were left out, follow from the rest"
_FOLDED = "the symmetry breaking that MiniZinc has folded into the model keeps an optimum"


class StatingSession(Session):
    """The model comes first. Then each symmetry breaking, assumption and cut is a premise."""

    backend: Stating

    def __init__(
        self,
        model: Model,
        backend: type[Stating],
        time_limit: float | None,
        seed: int,
        options: Mapping[str, Any],
        records: Records,
        assumed: Sequence[Constraint] = (),
    ) -> None:
        self._breaking: list[Constraint] = []  # symmetries
        self._caveats: dict[str, None] = {}
        super().__init__(model, backend, time_limit, seed, options)
        self._stated = self.model.constraints
        self._assumptions = assumed
        self.model.constraints = [*self._stated, *self._breaking, *assumed]
        self.records = records
        self.is_whole = self._has_contradiction = False
        names = sorted({kind.__name__ for kind in decomposed_classes(options.get("decompose", ()))})
        lowered = {
            "form": backend.form,
            "decompose": names,
            REDUNDANT: options.get(REDUNDANT, True),
        }
        lowered |= {name: self.backend.options[name] for name in backend.form_options}
        records.record("cparena certificate", FORMAT, lowered)
        self.backend.write_to(Statement(records))

    def _wanted(self, constraints: Iterable[Constraint]) -> list[Constraint]:
        return super()._wanted(self._without_symmetry_breaking(constraints))

    def _without_symmetry_breaking(self, constraints: Iterable[Constraint]) -> Iterator[Constraint]:
        for own in constraints:
            if type(own) is not Marked:
                yield own
            elif own.mark == SYMMETRY_BREAKING:
                self._breaking += super()._wanted([own])
                self._caveats |= {} if own.is_optional else {_FOLDED: None}
            else:
                inside = self._without_symmetry_breaking(as_constraints(own.given))
                is_gone = own.mark in self._unwanted and own.is_optional
                yield own if is_gone else Marked(own.mark, list(inside), own.is_optional)

    def state(self) -> None:
        """The model alone."""
        everything, self.model.constraints = self.model.constraints, self._stated
        try:
            self._lower(self._declare)
        finally:
            self.model.constraints = everything
        super().post(self._stated)
        self._lower(self._define_the_rest)
        self._note_contradiction()
        if (lack := self.model.restriction) is not None and not lack.spares_optimum:
            self._caveats[lack.reason] = None
        self._caveats |= {_UNTESTED: None} if REDUNDANT in self.left_out else {}
        for caveat in self._caveats:
            self.records.record("caveat", caveat)
        self._lower(lambda: self.backend.end_model(*self._scaling()))

    def _scaling(self) -> tuple[Fraction | None, Fraction]:
        """What one unit of cost is in the objective, and what is added."""
        if (objective := self.model.objective) is None:
            return None, Fraction(0)
        unit = Fraction(-1 if self.model.maximizing else 1, whole_terms(objective)[1])
        return unit, Fraction(objective.exact()[1])

    def _note_contradiction(self) -> None:
        """Lowering keeps to itself a constraint that can never hold."""
        if self.lowering.infeasible and not self._has_contradiction:
            self._has_contradiction = True
            self.backend.add_constraint(Clause.of([]))

    def load(self, constraints: Iterable[Constraint] | None = None) -> None:
        self.state()
        self._post_premises("symmetry breaking", self._breaking)
        self._post_premises("assumption", self._assumptions)
        self.task.has_cuts = self.has_cuts
        self._lower(self.backend.finish_loading)
        self.is_whole = True

    def post(self, constraints: Iterable[Constraint]) -> None:
        """Cuts. The time limit waits for them, since half of one would spoil the certificate."""
        end, self.deadline.end, self.is_whole = self.deadline.end, math.inf, False
        try:
            self._post_premises("lazy cut", constraints)
        finally:
            self.deadline.end = end
        self.is_whole = True

    def _post_premises(self, role: str, constraints: Iterable[Constraint]) -> None:
        for premise in constraints:
            self.records.record("premise", role)
            super().post([premise])
            self._note_contradiction()

    def cost_of(self, objective: float | None) -> int:
        unit, offset = self._scaling()
        return (
            0 if objective is None or unit is None else round((Fraction(objective) - offset) / unit)
        )

    def conclude(self, result: Result) -> None:
        """With no more than the result claims."""
        assert isinstance(self.backend, Proving)
        if not self.is_whole:
            self.records.give_up("the run ended while the model was being loaded")
        if self.records.obstacle is not None:
            return
        cost = 0
        if result.solution is not None:
            if (objective := self.model.objective) is not None:
                cost = self.cost_of(result.solution.exactly(objective))  # type: ignore[arg-type]
            if (values := self.backend.complete(result.solution, cost)) is None:
                self.records.give_up("the time ran out before its solution was spelled out")
                return
        bound = None if result.bound is None else self.cost_of(result.bound)
        bound = {Status.INFEASIBLE: math.inf, Status.OPTIMAL: cost}.get(result.status, bound)  # type: ignore[assignment]
        proven = None if bound is None else self.backend.prove(bound)
        if result.status in (Status.INFEASIBLE, Status.OPTIMAL) and proven != bound:
            self.records.give_up("the time ran out before its proof was written")
        if result.solution is not None:
            self.records.record("solution", values)
        self.records.record("conclusion", "infeasible" if proven == math.inf else proven)


class Certifying(Afresh):
    """Asks one question, and writes its certificate."""

    def __init__(
        self,
        model: Model,
        backend: str | type[Backend],
        seed: int,
        options: Mapping[str, Any],
        path: Path,
        limit: int | None,
    ) -> None:
        super().__init__(model, backend, seed, options)
        self.path, self.limit = path, DEFAULT_LIMIT if limit is None else limit
        if type(self.limit) is not int or self.limit < 0:
            raise OptionError(f"certificate_limit takes a whole number of bytes, not {limit!r}")
        if not self.backend.writes_certificates():
            raise OptionError("only the backends `native` and `sat` write certificates")
        if len(model.objectives) > 1:
            raise Unsupported("a certificate is about one objective, and this model has several")

    def ask(self, question: Question) -> Result:
        self._pose(question, part := self.model.copy())
        guards = set(guards_of(part.objectives))  # which the objective itself brings along
        assumed = [own for own in question.assumed if own not in guards]
        file, proving = CertificateFile(self.path, self.limit), resolve_name(self.backend.prover)
        try:
            seconds = question.deadline.remaining
            session = StatingSession(part, proving, seconds, self.seed, self.options, file, assumed)
            try:
                result = _with_certificate(self._run(question, session), session, file)
            except Interrupted as stop:
                session.deadline.restart(0)
                raise Interrupted(_with_certificate(stop.result, session, file)) from None
        finally:
            file.discard()
        is_infeasible = result.status == Status.INFEASIBLE
        return replace(result, core=list(question.assumed)) if is_infeasible else result


def _with_certificate(result: Result, session: StatingSession, file: CertificateFile) -> Result:
    """The time to end it counts as solving."""
    started = session.deadline.elapsed
    session.conclude(result)
    file.finish()
    seconds = result.solving_seconds + session.deadline.elapsed - started
    if file.obstacle is None:
        return replace(result, followed=result.followed | {"certificate"}, solving_seconds=seconds)
    reason = "; ".join(filter(None, [result.reason, f"no certificate, since {file.obstacle}"]))
    return replace(result, reason=reason, solving_seconds=seconds)
