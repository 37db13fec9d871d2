"""What happens inside the process of one run."""

from __future__ import annotations

import traceback
import warnings
from typing import Any

from backends import Unsupported, WrongAnswer
from backends.workers import Send
from experiments.harness.spec import RunSpec
from models import get_problem, solve_instance


def perform(spec: RunSpec, send: Send) -> None:
    """Send "started", then each improvement, then the columns of the row."""
    columns: dict[str, Any]
    try:
        problem = get_problem(spec.problem)
        instance = problem.read(spec.source, **spec.reader_options)
        warnings.filterwarnings("ignore", "the native engine is running uncompiled")  # in the row
        send(("started", None))
        outcome = solve_instance(
            problem, instance, spec.model.name, spec.backend.name, spec.time_limit, spec.seed,
            spec.model.options, spec.backend.options, lambda better: send(("improved", better)),
        )  # fmt: skip
        columns = vars(outcome) | dict(outcome.statistics)
        columns |= {"status": str(outcome.status), "followed": " ".join(outcome.followed)}
        del columns["statistics"], columns["solution"]
    except Unsupported as error:
        columns = {"status": "unsupported", "message": str(error)}
    except WrongAnswer as error:
        columns = {"status": "wrong", "message": str(error)}
    except MemoryError:
        columns = {"status": "memory", "ended": "memory", "message": "an allocation failed"}
    except Exception as error:
        traceback.print_exc()
        columns = {"status": "error", "message": f"{type(error).__name__}: {error}"}
    send(("finished", columns))
