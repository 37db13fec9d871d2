"""One measure of `flatzinc_scale`, for a process of its own."""

from pathlib import Path
from time import monotonic

import psutil

from cparena.backends import Model, load_backend
from cparena.backends.formats import fill_model, read_document
from cparena.backends.solving.session import Session


def read_and_lower(path: Path) -> dict[str, float]:
    """The memory is that of the whole process, with the file and the model still in it."""
    load_backend("native")
    started = monotonic()
    fill_model(m := Model(), document := read_document(path), free=True)
    read = monotonic()
    session = Session(m, "native", None, 0, {})
    session.task.keeps_solutions = False  # as in a solve, so that presolve counts
    session.load()
    lowered, memory = monotonic(), psutil.Process().memory_info().rss
    del document, session
    times = {"reading_seconds": read - started, "lowering_seconds": lowered - read}
    return {**times, "seconds": lowered - started, "memory_mb": memory / 2**20}
