"""A user's program as a process, whose lines are read as it prints them."""

from __future__ import annotations

import os
import select
import signal
import sys
import tempfile
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import NamedTuple

from cparena.backends import Deadline, SolverError, Unsupported
from cparena.backends.solving.workers import GRACE, start_tied
from cparena.experiments.harness.entrants.program import Launch

USERS_PATH = "CPARENA_USERS_PYTHONPATH"  # what a worker's own PYTHONPATH has replaced
_LONGEST_LINE = 64 * 2**20
_LOGGED_LINES, _LOGGED_BYTES = 200, 20_000
_POLL = 0.01


class Ending(NamedTuple):
    status: int  # negative for a signal
    was_stopped: bool
    seconds: float
    last_line: str
    last_error: str


class Process:
    """Start it in the main thread, to whose life Linux ties it. Any thread may `follow` it."""

    def __init__(self, launch: Launch) -> None:
        if sys.platform == "win32":
            raise Unsupported("a Command needs Linux or macOS")
        import tty

        # A program keeps back what it writes to a pipe, and would lose it when it is stopped.
        self._output, terminal = os.openpty()
        tty.setraw(terminal)
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (`follow` closes it)
        self._tail: deque[str] = deque(maxlen=_LOGGED_LINES)
        with ExitStack() as stack:
            stack.callback(os.close, terminal)
            given = {"stdin": stack.enter_context(launch.input.open("rb"))} if launch.input else {}
            self._process = start_tied(
                launch.words, cwd=launch.folder, stdout=terminal, stderr=self._errors,
                env=_environment(), **given,
            )  # fmt: skip

    def signal(self, number: int) -> None:
        """To all that it has started."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)

    def follow(self, deadline: Deadline, grace: float, on_line: Callable[[str], None]) -> Ending:
        """It gets SIGTERM `grace` seconds after the deadline, and then a moment for last words."""
        pending, was_stopped = bytearray(), False
        try:
            while not deadline.passed(grace + GRACE):
                has_ended = self._process.poll() is not None
                if not (has_ended or was_stopped) and deadline.passed(grace):
                    was_stopped = True
                    self.signal(signal.SIGTERM)
                if chunk := self._read(0 if has_ended else _POLL):
                    self._take(pending, chunk, on_line)
                elif has_ended:
                    break
            if self._process.poll() == 0:  # or the line may be cut short
                self._take(pending, b"\n", on_line)
        finally:
            seconds = deadline.elapsed
            self.signal(signal.SIGKILL)
            status, errors = self._process.wait(), self._close()
        last = self._tail[-1] if self._tail else pending[:200].decode(errors="replace")
        return Ending(status, was_stopped, seconds, last, errors.rpartition("\n")[2])

    def _read(self, patience: float) -> bytes:
        if not select.select([self._output], [], [], patience)[0]:
            return b""
        with suppress(OSError):
            if chunk := os.read(self._output, 2**16):
                return chunk
        select.select([], [], [], patience / 10)  # it has closed its output, and is about to end
        return b""

    def _take(self, pending: bytearray, chunk: bytes, on_line: Callable[[str], None]) -> None:
        pending += chunk
        if len(pending) > _LONGEST_LINE:
            raise SolverError(f"the program printed a line of over {_LONGEST_LINE // 2**20} MB")
        if b"\n" in chunk:
            *lines, pending[:] = pending.split(b"\n")
            for raw in lines:
                if line := raw.decode("utf-8-sig", errors="replace").strip():
                    self._tail.append(line[:500])
                    on_line(line)

    def _close(self) -> str:
        """The ends of both streams go to the run's log."""
        os.close(self._output)
        with self._errors as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _LOGGED_BYTES))
            errors = file.read().decode(errors="replace").strip()
        sys.stdout.buffer.write("".join(f"{x}\n" for x in (*self._tail, errors) if x).encode())
        sys.stdout.flush()
        return errors


def _environment() -> dict[str, str]:
    """Another Python must not find our libraries, and the terminal is none for colours."""
    variables = dict(os.environ, TERM="dumb", NO_COLOR="1")
    variables.pop("PYTHONPATH", None)
    if own := variables.pop(USERS_PATH, ""):
        variables["PYTHONPATH"] = own
    return variables
