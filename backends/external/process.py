"""A run of MiniZinc as a stream of messages. It leaves no process behind, however it ends."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.solving.workers import LOADED, Send, die_with_parent, in_child

_PATIENCE = 0.25  # seconds in which MiniZinc may end its solver and remove its files


def stream(command: Sequence[str], folder: Path, deadline: Deadline) -> Generator[dict[str, Any]]:
    """The last message has the type `exit`, unless the deadline comes first."""

    def work(send: Send) -> None:
        with (folder / "log").open("wb") as log:
            # MiniZinc gives its solver a process group of its own, and passes on only SIGTERM.
            tie = partial(die_with_parent, signal.SIGTERM)
            process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log,
                env=os.environ | {"TMPDIR": str(folder)}, start_new_session=True,
                preexec_fn=tie if sys.platform == "linux" else None,
            )  # fmt: skip
        send(LOADED)
        send(process.pid)
        for line in process.stdout or ():
            with suppress(ValueError):
                if isinstance(message := json.loads(line), dict):
                    send(message)
        send({"type": "exit", "status": process.wait()})

    with closing(in_child(work, deadline, lambda _: None)) as messages:
        minizinc = None
        with suppress(StopIteration, psutil.Error):
            minizinc = psutil.Process(next(messages))
        try:
            for message in messages:  # noqa: UP028 (`yield from` would end our child first)
                yield message
        finally:
            if minizinc is not None:
                _end(minizinc)


def _end(minizinc: psutil.Process) -> None:
    with suppress(psutil.Error):
        minizinc.suspend()  # or it could start its solver just after the list is made
        for solver in minizinc.children(recursive=True):
            with suppress(psutil.Error):
                solver.kill()
        minizinc.terminate()
        minizinc.resume()
        with suppress(psutil.TimeoutExpired):
            minizinc.wait(_PATIENCE)
        minizinc.kill()
