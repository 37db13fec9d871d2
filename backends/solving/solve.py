"""`solve`, and the `Solver` that does so many times."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import Unsupported, WrongAnswer
from cparena.backends.modelling.expressions import Term
from cparena.backends.modelling.marks import SYMMETRY_BREAKING
from cparena.backends.modelling.model import Model, as_constraints, as_given, as_objectives
from cparena.backends.modelling.result import Conditions, Result
from cparena.backends.solving.asking import Afresh, Loaded, Question
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.certifying.session import Certifying
from cparena.backends.solving.priorities import in_order
from cparena.backends.solving.rechecking import underlying
from cparena.backends.solving.session import require_own

_CORE_SECONDS = 2  # for a small core, beside three times as long as the proof took


def solve(
    model: Model,
    backend: str | type[Backend] = "native",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    verify: str | type[Backend] | None = None,
    assume: Any = None,
    certificate: str | os.PathLike[str] | None = None,
    certificate_limit: int | None = None,
    **options: Any,
) -> Result:
    """Find a solution, or the best one if the model has objectives.

    The conditions in `assume` hold for this solve alone. If that makes it infeasible,
    `result.core` has some of them that are enough. `verify` names a second backend, which tries
    to beat an `optimal` or an `infeasible` in the time that is left. Every backend takes the
    options `threads`, `decompose`, `symmetry_breaking` and `redundant`; the others are its own.
    `native` and `sat` write a proof to the file `certificate`, for `check_certificate`. Past
    `certificate_limit` bytes, or 2 GB, it is given up, and `result.reason` says so.
    Ctrl-C raises `Interrupted`, a `KeyboardInterrupt` that carries the result so far.
    """
    if assumed := _assumptions(assume):
        options = keeping_marks(options)
    if certificate is None:
        asker = Afresh(model, backend, seed, {**options, "verify": verify})
    else:
        file = Path(certificate), certificate_limit
        asker = Certifying(model, backend, seed, {**options, "verify": verify}, *file)
    question = Question(Deadline(time_limit), assumed, maximizing=model.maximizing)
    result = in_order(asker, question, model.objectives)
    if result.core and len(result.core) > 1:
        result = _with_small_core(result, Loaded(model, backend, seed, options), question)
    return _finished(model, result)


def _assumptions(given: Any) -> list[Constraint]:
    return [] if given is None else as_constraints(given)


def keeping_marks(options: Mapping[str, Any]) -> dict[str, Any]:
    """What breaks a symmetry can change the answer to a question, so all backends get it."""
    return {SYMMETRY_BREAKING: True, **options}


def _with_small_core(result: Result, asker: Loaded, question: Question) -> Result:
    """The proof came first, since a posted constraint can be far stronger than an assumed one."""
    started, core = question.deadline.elapsed, result.core
    with closing(asker), suppress(Unsupported):
        if asker.stays_loaded:
            patience = _CORE_SECONDS + 3 * result.seconds
            second = in_order(asker, replace(question, patience=patience), [])
            core = core if second.core is None else second.core
            if second.solution is not None and not asker.model.violation(second.solution):
                raise WrongAnswer("the solver claimed infeasibility, and then found a solution")
    seconds = result.solving_seconds + question.deadline.elapsed - started
    return replace(result, core=core, solving_seconds=seconds)


def _finished(model: Model, result: Result) -> Result:
    if model.final_check is not None and result.solution is not None:
        model.final_check(model, result.solution)
    return replace(result, core=Conditions(map(as_given, result.core))) if result.core else result


class Solver:
    """Solves one model many times. Use it in a `with` statement, or `close` it.

    `native`, `sat` and `cpsat` load the model once, and the first two keep what they learn. Any
    other backend loads it for each solve. The options are those of `solve`. `solver.model` is its
    own copy of the model: make new variables there, at the price of loading it again.

    A model with sequence variables or its own neighbourhoods is always loaded afresh, as is any on
    `native` with `threads`. The core of `cpsat` is that of a second proof, if that is quick. An
    assumed global constraint is decomposed, and `native` has neither presolve nor search on cores
    here, so `solve` can be quicker for one hard question.
    """

    def __init__(
        self, model: Model, backend: str | type[Backend] = "native", seed: int = 0, **options: Any
    ) -> None:
        self.model = model.copy()
        self._asker = Loaded(self.model, backend, seed, keeping_marks(options))
        self._last: Assignment | None = None

    def add(self, *constraints: Any, name: str | None = None) -> None:
        """As `Model.add`, for all later solves."""
        added = as_constraints(constraints)
        require_own(self.model, underlying(added), "a constraint")
        self.model.add(added, name=name)

    def minimize(self, objective: Term | Sequence[Term]) -> None:
        """As `Model.minimize`, for all later solves."""
        self.model.set_objectives(as_objectives(objective))

    def maximize(self, objective: Term | Sequence[Term]) -> None:
        """As `Model.maximize`, for all later solves."""
        self.model.set_objectives(as_objectives(objective), maximizing=True)

    def satisfy(self) -> None:
        """Drop the objectives, so that any solution will do."""
        self.model.set_objectives([])

    def solve(self, assume: Any = None, time_limit: float | None = None) -> Result:
        """As `solve`. With an objective, it goes on from its last solution if that still is one."""
        model, deadline, assumed = self.model, Deadline(time_limit), _assumptions(assume)
        known = self._last if model.objective is not None and self._still_holds(assumed) else None
        question = Question(deadline, assumed, maximizing=model.maximizing, known=known)
        result = _finished(model, in_order(self._asker, question, model.objectives))
        self._last = result.solution or self._last
        return result

    def _still_holds(self, assumed: list[Constraint]) -> bool:
        last, model = self._last, self.model
        return (
            last is not None
            and len(last.values) == len(model.variables)
            and all(map(last.satisfies, assumed))
            and not (model.violation(last) or model.violated_cuts(last))
        )

    def close(self) -> None:
        """Free the solver. A later solve would load the model again."""
        self._asker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()
