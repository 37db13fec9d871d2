"""What happens inside the process of one run."""

from __future__ import annotations

import json
import tempfile
import traceback
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from cparena.backends import (
    MARKS,
    Deadline,
    Model,
    ModelWarning,
    OptionError,
    Result,
    TimeUp,
    Unsupported,
    Verification,
    WrongAnswer,
)
from cparena.backends.solving.disk import FULL
from cparena.backends.solving.workers import Send
from cparena.experiments.console import describe_warning, warn
from cparena.experiments.errors import HarnessError
from cparena.experiments.harness.certificates.evidence import PROOFS, SCRATCH_NAME, Handover
from cparena.experiments.harness.entrants.judging import run_program
from cparena.experiments.harness.entrants.program import Program
from cparena.experiments.harness.spec import RunSpec
from cparena.models import Improvement, Outcome, Problem, get_problem, solve_instance
from cparena.models.files import to_json
from cparena.models.problem import Uncompiled
from cparena.models.solving import COMPILING_TIME_UP, UNCHECKED, check_finally

Columns = dict[str, Any]


def describe(problem: Problem[Any], instance: Any, models: Iterable[str]) -> dict[str, Columns]:
    """By model, the columns that follow from the instance."""
    shared = {**problem.features(instance), "caveats": "; ".join(problem.caveats(instance))}
    return {model: {"sense": problem.sense_of(model, instance), **shared} for model in models}


def perform(spec: RunSpec, send: Send) -> None:
    """Send "started", then each improvement, then the columns of the row or "abort"."""
    slips: list[str] = []

    def show(message: Any, category: type[Warning], file: str, line: int, *_: Any) -> None:
        warn(text := describe_warning(message, category, file, line))
        slips.extend([text] if category is ModelWarning else [])

    columns: Columns
    try:
        warnings.filterwarnings("ignore", "the native engine is running uncompiled")  # in the row
        warnings.showwarning = show  # type: ignore[assignment]
        stage = {"compile": _compile, "run": _run, "check": _check}.get(spec.stage, _certify)
        columns = stage(spec, _problem_of(spec), send)
    except Unsupported as error:
        columns = {"status": "unsupported", "message": str(error)}
    except WrongAnswer as error:
        columns = {"status": "wrong", "message": str(error)}
    except MemoryError:
        columns = {"status": "memory", "ended": "memory", "message": "an allocation failed"}
    except Exception as error:
        if isinstance(error, HarnessError) or (isinstance(error, OSError) and error.errno in FULL):
            send(("abort", error))
            return
        traceback.print_exc()
        notes = "".join(f" ({own})" for own in getattr(error, "__notes__", ()))
        columns = {"status": "error", "message": f"{type(error).__name__}: {error}{notes}"}
    send(("finished", {"warning": slips[0]} | columns if slips else columns))


def _problem_of(spec: RunSpec) -> Problem[Any]:
    problem = get_problem(spec.problem)
    if spec.entrant is None or isinstance(spec.entrant, Program):
        return problem
    return spec.entrant.within(problem, spec.model.name)


def _compile(spec: RunSpec, problem: Problem[Any], send: Send) -> Columns:
    assert isinstance(spec.source, Uncompiled)
    send(("started", 0))
    deadline = Deadline(spec.time_limit)
    try:
        with deadline.enforced():
            source = spec.source.compile()
    except TimeUp:
        return {"status": "unknown", "message": COMPILING_TIME_UP}
    seconds = deadline.elapsed
    send(("reading", None))
    send(("compiled", (source, describe(problem, problem.read(source), problem.formulations))))
    return {"status": "compiled", "seconds": seconds}


def _run(spec: RunSpec, problem: Problem[Any], send: Send) -> Columns:
    def report(better: Improvement) -> None:
        later = better.later_objectives
        several = [to_json([better.objective, *later])] if later else []
        send(("improved", (better.seconds, better.objective, to_json(better.solution), *several)))

    def hand_over(model: Model, result: Result) -> None:
        values, is_written = None, "certificate" in result.followed
        if result.solution is not None and result.status in PROOFS and not is_written:
            values = [result.solution[x] for x in model.variables]
        size, marks = (len(model.variables), len(model.constraints)), result.followed & {*MARKS}
        send(("handover", Handover(size, values, sorted(marks), is_written)))

    instance = problem.read(spec.source, **spec.reader_options)
    if isinstance(spec.entrant, Program):
        return run_program(spec.entrant, problem, instance, spec.seed, spec.time_limit, send)
    if spec.compile_seconds is not None:  # it gets a process of its own, also after a kill
        problem = replace(problem, final_check=None)
    send(("started", spent := spec.compile_seconds or 0))
    try:
        outcome = solve_instance(
            problem, instance, spec.model.name, spec.backend.name, spec.time_limit, spec.seed,
            {} if spec.entrant else spec.model.options, spec.backend.options, report,
            on_sense=lambda sense: send(("columns", {"sense": sense})), compile_seconds=spent,
            on_bound=lambda *point: send(("bound", point)),
            certificate=Path(tempfile.gettempdir(), SCRATCH_NAME) if spec.logs else None,
            certificate_limit=spec.certificate_limit, on_result=hand_over if spec.certify else None,
        )  # fmt: skip
    except OptionError as error:
        if not spec.logs:
            raise
        raise Unsupported(str(error)) from None  # so that the run is done again without
    return _columns(outcome) | {"has_certificate": "certificate" in outcome.followed}


def _certify(spec: RunSpec, problem: Problem[Any], send: Send) -> Columns:
    from cparena.experiments.harness.certificates import examining  # or each run would carry it

    return (examining.prove if spec.stage == "prove" else examining.examine)(spec, problem, send)


def _check(spec: RunSpec, problem: Problem[Any], send: Send) -> Columns:
    instance = problem.read(spec.source)
    send(("started", 0))
    doubts = check_finally(problem, instance, json.loads(spec.solution))
    return {"status": "checked", "message": "; ".join(doubts)}


def _columns(outcome: Outcome) -> Columns:
    refuted = outcome.verification == Verification.REFUTED
    columns = vars(outcome) | {"counters": dict(outcome.statistics)}
    del columns["statistics"], columns["solution"], columns["compile_seconds"]
    for text in outcome.caveats:
        columns |= {"warning": text} if text.startswith(UNCHECKED) else {}
    return columns | {
        "status": "wrong" if refuted else str(outcome.status),
        "followed": " ".join(outcome.followed),
        "message": outcome.reason,
    }
