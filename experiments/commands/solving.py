"""`cparena solve`."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cparena.backends import OptionError, Status, Verification, WrongAnswer, unknown_name
from cparena.backends.files import write_whole
from cparena.experiments.commands.certificates import Subject, certifiable
from cparena.experiments.console import note, warn
from cparena.experiments.storage.csv_file import protect
from cparena.models import HEURISTIC, Improvement, InterruptedRun, Outcome, Problem, solve_instance
from cparena.models.files import to_json
from cparena.models.solving import COMPILING_TIME_UP
from cparena.models.tables import any_solution

_PICTURES = (".png", ".pdf", ".svg")


@dataclass(frozen=True)
class Request:
    file: Path
    model: str | None
    backend: str | None
    time_limit: float
    seed: int
    model_options: dict[str, Any]
    backend_options: dict[str, Any]
    as_json: bool
    stream: bool
    out: Path | None
    plot: Path | None
    certificate: Path | None = None
    certificate_limit: int | None = None  # in bytes


def solve_and_show(
    problem: Problem[Any], instance: Any, request: Request, compile_seconds: float = 0
) -> None:
    """With no instance, the time has run out in compiling it."""
    _check_outputs(problem, request)
    model, backend = problem.choose(instance, request.model, request.backend, request.model_options)
    if request.certificate is not None:
        subject = Subject(problem, instance, request.model, request.model_options)
        model, backend = certifiable(subject, request.backend)
    if problem.is_heuristic(model) and backend == "native":
        backend = HEURISTIC  # the engine takes no part
    is_ours_to_tune = request.backend is None and request.certificate is None
    tuned = problem.tuning.get((model, backend), {}) if is_ours_to_tune else {}
    options = {**tuned, **request.backend_options}
    if request.model is None or request.backend is None:
        if problem.is_heuristic(model):
            note(f"Using the heuristic {model}, which needs no solver.")
        else:
            settings = "".join(f", {name}={to_json(options[name])}" for name in tuned)
            note(f"Using the model {model} on the backend {backend}{settings}.")
    if instance is None:
        times: dict[str, Any] = dict.fromkeys(["seconds", "compile_seconds"], compile_seconds)
        outcome = Outcome(Status.UNKNOWN, reason=COMPILING_TIME_UP, **times)
        _show(problem, instance, request, outcome, model, backend)
        return
    for caveat in problem.caveats(instance):
        warn(caveat)
    try:
        outcome = solve_instance(
            problem, instance, model, backend, request.time_limit, request.seed,
            request.model_options, options,
            _stream if request.stream else _show_progress, heuristic_first=request.model is None,
            compile_seconds=compile_seconds, certificate=request.certificate,
            certificate_limit=request.certificate_limit,
        )  # fmt: skip
    except InterruptedRun as stop:
        _show(problem, instance, request, stop.outcome, model, backend)
        raise
    _show(problem, instance, request, outcome, model, backend)
    if outcome.verification == Verification.REFUTED:
        raise WrongAnswer(outcome.reason)


def _check_outputs(problem: Problem[Any], request: Request) -> None:
    """Before the solve, so that a long one is not wasted."""
    if request.plot is not None:
        if problem.draw is None:
            raise OptionError(f"the problem {problem.name} has no drawing")
        if request.plot.suffix.lower() not in _PICTURES:
            raise OptionError(unknown_name("picture format", request.plot.suffix, _PICTURES))
    if (own := request.certificate) is not None and own.exists() and not own.is_file():
        raise OptionError(f"cannot write to {own}: a certificate needs a plain file")
    paths = [*filter(None, [request.out, request.plot, request.certificate])]
    if len({path.resolve() for path in paths}) < len(paths):
        raise OptionError("--out, --plot and --certificate each need a file of their own")
    for path in paths:
        if path.is_dir() or (path.exists() and path.samefile(request.file)):
            raise OptionError(f"cannot write to {path}: it is a folder, or the instance itself")
        path.parent.mkdir(parents=True, exist_ok=True)


def _as_table(problem: Problem[Any], instance: Any, outcome: Outcome) -> bytes:
    """With no solution it holds the status, so that no earlier plan passes for this one."""
    rows: list[Mapping[str, Any]] = []
    if (solution := outcome.solution) is not None:
        rows += problem.tabulate(instance, solution) if problem.tabulate else any_solution(solution)
    rows = rows or [{"status": str(outcome.status)}]
    headings, text = list(dict.fromkeys(name for row in rows for name in row)), io.StringIO()
    for line in [headings, *(map(row.get, headings) for row in rows)]:
        csv.writer(text).writerow(protect(own) if isinstance(own, str) else own for own in line)
    # Without the mark, Excel reads other letters than those of ASCII wrongly.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _stream(better: Improvement) -> None:
    print(to_json(vars(better)), flush=True)


def _show_progress(better: Improvement) -> None:
    if better.objective is not None:
        note(f"{better.seconds:8.3f} s  objective {better.objective:.10g}")


def _show(
    problem: Problem[Any],
    instance: Any,
    request: Request,
    outcome: Outcome,
    model: str,
    backend: str,
) -> None:
    result: dict[str, Any] = {"problem": problem.name, "model": model, "backend": backend}
    result |= vars(outcome)
    if problem.explain is not None and outcome.solution and outcome.objective is not None:
        result["penalties"] = problem.explain(instance, outcome.solution)
    if request.certificate is not None:
        result["certificate"] = (
            str(request.certificate) if "certificate" in outcome.followed else None
        )
        if result["certificate"] is None:
            request.certificate.unlink(missing_ok=True)  # an earlier one could pass for it
            warn(f"no certificate was written: {outcome.reason or 'the search did not begin'}")
    if request.as_json:
        print(to_json(result))
    else:
        print(f"status     {outcome.status}")
        for name in ("objective", "bound", "tolerance"):
            if result[name] is not None and (name != "tolerance" or result[name]):
                print(f"{name:<10} {result[name]:.10g}")
        if outcome.later_objectives:
            print(f"objectives {to_json(outcome.objectives)}")
        print(f"seconds    {outcome.seconds:.3f}")
        remarks = {
            "found by": outcome.found_by != model and outcome.found_by,
            "proof": outcome.proof,
            "verify": outcome.verification,
            "reason": outcome.reason,
            "certificate": result.get("certificate"),
            "confirming": outcome.confirming_seconds and f"{outcome.confirming_seconds:.3f} s",
        }
        for name, remark in [*remarks.items(), *(("caveat", text) for text in outcome.caveats)]:
            if remark:
                print(f"{name:<10} {remark}")
        for name, value in (outcome.solution or {}).items():
            print(f"{name:<10} {to_json(value)}")
        for line in result.get("penalties", ()):
            print(f"penalty    {line}")
    if request.out is not None and request.out.suffix.lower() == ".csv":
        write_whole(request.out, _as_table(problem, instance, outcome))
    elif request.out is not None:
        write_whole(request.out, to_json(result) + "\n")
    if request.plot is not None and problem.draw is not None:
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        problem.draw(instance, outcome.solution, figure)
        value = "" if outcome.objective is None else f", objective {outcome.objective:.6g}"
        figure.suptitle(f"{request.file.name}: {outcome.status}{value}", parse_math=False)
        figure.savefig(request.plot, dpi=150)
