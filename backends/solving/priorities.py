"""Objectives in order of priority: each is optimised while those before it keep their values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cparena.backends.modelling.errors import WrongAnswer
from cparena.backends.modelling.expressions import Sum
from cparena.backends.modelling.result import Interrupted, Proof, Result, Status, Verification
from cparena.backends.solving.asking import Afresh, Question
from cparena.backends.solving.session import guards_of

# Where the stages differ, the one that comes first here stands for all.
_PROOFS = (Proof.CORRECTED, Proof.WITHHELD, Proof.CONFIRMED)
_VERIFICATIONS = (Verification.REFUTED, Verification.OPEN, Verification.CONFIRMED)


def in_order(asker: Afresh, question: Question, objectives: Sequence[Sum]) -> Result:
    """These take the place of the question's objective. The first may use up all the time."""
    stages: list[Result] = []
    given = set(question.assumed)
    question = replace(question, assumed=[*question.assumed, *guards_of(objectives)])
    for objective in objectives or [None]:  # type: ignore[list-item]
        try:
            stages.append(stage := asker.ask(replace(question, objective=objective)))
        except Interrupted as stop:
            raise Interrupted(_joined([*stages, stop.result], objectives)) from None
        if stage.solution is None or len(stages) >= len(objectives) or question.deadline.passed():
            break
        value: Any = stage.solution.exactly(objective)
        kept = objective >= value if question.maximizing else objective <= value
        if stage.status != Status.OPTIMAL:  # or a later stage might trade a gain away again
            kept = objective == value
        assumed = [*question.assumed, kept]
        question = replace(question, assumed=assumed, known=stage.solution, unbeaten=None)
    result = _joined(stages, objectives)
    return replace(result, core=[c for c in result.core if c in given]) if result.core else result


def _joined(stages: list[Result], objectives: Sequence[Sum]) -> Result:
    first, best = stages[0], stages[-1].solution
    if len(objectives) < 2 or first.solution is None:
        return first
    if best is None:
        raise WrongAnswer("the solver found no solution, though it was given one")
    for stage, objective in zip(stages, objectives, strict=False):
        if best[objective] != stage.objective:
            raise WrongAnswer(
                f"the solver called {stage.objective} optimal, and then found {best[objective]}"
            )
    proven = [*(stage.status == Status.OPTIMAL for stage in stages), False].index(False)
    reasons = list(dict.fromkeys(stage.reason for stage in stages if stage.reason))
    if proven < len(objectives):
        reasons.append(f"{proven} of the {len(objectives)} objectives are proven optimal")
    statistics = Counter[str]()
    for name, count in (pair for stage in stages for pair in stage.statistics.items()):
        is_peak = name.startswith("peak")
        statistics[name] = max(statistics[name], count) if is_peak else statistics[name] + count
    verdicts = [stage.verification for stage in stages]
    return replace(
        first,
        status=Status.OPTIMAL if proven == len(objectives) else Status.FEASIBLE,
        solution=best,
        later_objectives=tuple(best[list(objectives[1:])]),
        lowering_seconds=sum(stage.lowering_seconds for stage in stages),
        solving_seconds=sum(stage.solving_seconds for stage in stages),
        confirming_seconds=sum(stage.confirming_seconds for stage in stages),
        statistics=dict(statistics),
        proof=next((own for own in _PROOFS if any(s.proof is own for s in stages)), None),
        verification=next((own for own in _VERIFICATIONS if own in verdicts), None),
        reason="; ".join(reasons),
    )
