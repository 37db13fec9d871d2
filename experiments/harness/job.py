"""What happens inside the process of one run."""

from __future__ import annotations

import traceback
import warnings
from typing import Any

from backends import ModelWarning, Unsupported, Verification, WrongAnswer
from backends.solving.disk import FULL
from backends.solving.workers import Send
from experiments.console import describe_warning, warn
from experiments.harness.spec import RunSpec
from models import Improvement, Outcome, get_problem, solve_instance
from models.files import to_json


def perform(spec: RunSpec, send: Send) -> None:
    """Send "started", then each improvement, then the columns of the row or "full"."""
    slips: list[str] = []

    def show(message: Any, category: type[Warning], file: str, line: int, *_: Any) -> None:
        warn(text := describe_warning(message, category, file, line))
        slips.extend([text] if category is ModelWarning else [])

    def report(better: Improvement) -> None:
        send(("improved", (better.seconds, better.objective, to_json(better.solution))))

    columns: dict[str, Any]
    try:
        problem = get_problem(spec.problem)
        instance = problem.read(spec.source, **spec.reader_options)
        warnings.filterwarnings("ignore", "the native engine is running uncompiled")  # in the row
        warnings.showwarning = show  # type: ignore[assignment]
        send(("started", None))
        outcome = solve_instance(
            problem, instance, spec.model.name, spec.backend.name, spec.time_limit, spec.seed,
            spec.model.options, spec.backend.options, report,
            on_sense=lambda sense: send(("sense", sense)),
        )  # fmt: skip
        columns = _columns(outcome)
    except Unsupported as error:
        columns = {"status": "unsupported", "message": str(error)}
    except WrongAnswer as error:
        columns = {"status": "wrong", "message": str(error)}
    except MemoryError:
        columns = {"status": "memory", "ended": "memory", "message": "an allocation failed"}
    except Exception as error:
        if isinstance(error, OSError) and error.errno in FULL:
            send(("full", error))
            return
        traceback.print_exc()
        columns = {"status": "error", "message": f"{type(error).__name__}: {error}"}
    send(("finished", columns | {"warning": slips[0] if slips else None}))


def _columns(outcome: Outcome) -> dict[str, Any]:
    refuted = outcome.verification == Verification.REFUTED
    columns = vars(outcome) | dict(outcome.statistics)
    del columns["statistics"], columns["solution"]
    return columns | {
        "status": "wrong" if refuted else str(outcome.status),
        "followed": " ".join(outcome.followed),
        "message": outcome.reason,
    }
