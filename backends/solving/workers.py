"""Runs a blocking solver beside the caller, so that a deadline or Ctrl-C can stop it."""

from __future__ import annotations

import ctypes
import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
import traceback
import warnings
import weakref
from collections.abc import Callable, Generator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from multiprocessing import Pipe
from time import monotonic
from typing import Any, TypeAlias

from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import SolverError

Send: TypeAlias = Callable[[Any], None]
Work: TypeAlias = Callable[[Send], None]

GRACE = 0.4  # seconds that a solver gets past the deadline to report by itself
LOADED = "loaded"
_POLL = 0.05
_PR_SET_PDEATHSIG = 1
_SIGKILL = 9  # Windows has no name for it
_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None


@dataclass(frozen=True)
class _End:
    error: BaseException | None = None


def die_with_parent(by: int = _SIGKILL) -> None:
    """Have Linux kill this process when its parent dies, even by SIGKILL."""
    if _LIBC is not None:
        _LIBC.prctl(_PR_SET_PDEATHSIG, int(by))


@cache
def _tying_prefix() -> list[str]:
    """Makes a command die with us. `die_with_parent` needs a copy of our process, at 10 ms."""
    prefix = [shutil.which("setpriv") or "", "--pdeathsig", "KILL"]
    is_usable = prefix[0] and not subprocess.run([*prefix, "true"], capture_output=True).returncode
    return prefix if is_usable else []


def start_tied(command: list[str], **options: Any) -> subprocess.Popen[bytes]:
    """A program that dies with us. A signal to our whole group is ours to pass on."""
    if sys.platform == "linux":
        command = [*_tying_prefix(), *command]
        options |= {"process_group": 0, "preexec_fn": None if _tying_prefix() else die_with_parent}
    return subprocess.Popen(command, stdin=options.pop("stdin", subprocess.DEVNULL), **options)


class Child:
    """A forked process that runs `work`, and dies with this one.

    A thread of its own forks it and then waits. Linux ties a child's life to the thread that
    forked it, and a solver's thread pool in the caller's thread would be dead in the child.
    """

    def __init__(self, work: Callable[[], None]) -> None:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        forked: Future[int] = Future()
        ended = threading.Event()
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", DeprecationWarning
            )  # it takes no lock of another thread
            threading.Thread(target=_keep, args=([work], forked, ended), daemon=True).start()
            try:
                self.pid = forked.result()
            except BaseException:
                ended.set()
                raise
        self.end = weakref.finalize(self, _end, self.pid, os.getpid(), ended)


def _keep(works: list[Callable[[], None]], forked: Future[int], ended: threading.Event) -> None:
    work = works.pop()  # the thread must not hold the backend, whose collection ends the child
    try:
        pid = os.fork()
    except OSError as error:
        forked.set_exception(error)
        return
    if pid == 0:
        try:
            die_with_parent()
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            if sys.platform == "linux":  # a handler, since a program would inherit `SIG_IGN`
                signal.signal(signal.SIGTERM, lambda *_: None)
            os.dup2(2, 1)  # the solver's chatter must not mix with the caller's output
            work()
        finally:
            os._exit(0)
    del work
    forked.set_result(pid)
    ended.wait()


def _end(pid: int, owner: int, ended: threading.Event) -> None:
    if os.getpid() == owner:  # and not a process that the user has forked since
        with suppress(ProcessLookupError, ChildProcessError):  # the user's program may reap it
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        ended.set()


def in_thread(work: Work, stop: Callable[[], None], deadline: Deadline) -> Generator[Any]:
    """The messages of `work`, for a solver that releases the GIL and obeys `stop`."""
    messages: queue.Queue[Any] = queue.Queue(maxsize=64)
    abandoned = threading.Event()

    def send(message: Any) -> None:
        while not abandoned.is_set():
            try:
                return messages.put(message, timeout=_POLL)
            except queue.Full:
                continue
        return None

    def run() -> None:
        try:
            work(send)
            send(_End())
        except BaseException as error:
            send(_End(error))

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        while not deadline.passed(GRACE):
            try:
                message = messages.get(timeout=_POLL)
            except queue.Empty:
                continue
            if isinstance(message, _End):
                if message.error:
                    raise message.error
                return
            yield message
    finally:
        abandoned.set()
        patience = Deadline(GRACE)
        while thread.is_alive() and not patience.passed():
            stop()  # repeated, since a solver that has not started yet misses it
            thread.join(0.005)


def in_child(work: Work, deadline: Deadline, charge: Callable[[float], None]) -> Generator[Any]:
    """The messages of `work`, for a solver that only a kill stops on time.

    `work` first sends `LOADED`. The seconds until then, and those of ending the process, are no
    solving time, and go to `charge`. Without `fork`, only its own time limit stops the solver.
    """
    started = monotonic()
    forks = hasattr(os, "fork")
    messages = _forked(work, deadline) if forks else in_thread(work, lambda: None, deadline)
    try:
        if next(messages, None) == LOADED:
            charge(monotonic() - started)
            for message in messages:  # noqa: UP028 (`yield from` would close them untimed)
                yield message
    finally:
        started = monotonic()
        messages.close()
        charge(monotonic() - started)


def _forked(work: Work, deadline: Deadline) -> Generator[Any]:
    reader, writer = Pipe(duplex=False)

    def serve() -> None:
        try:
            reader.close()
            work(writer.send)
            writer.send(_End())
        except (MemoryError, OSError) as error:
            writer.send(_End(error))
        except BaseException:
            writer.send(_End(SolverError(traceback.format_exc())))

    child = Child(serve)
    try:
        writer.close()
        while not deadline.passed(GRACE):
            if not reader.poll(_POLL):
                continue
            try:
                message = reader.recv()
            except (EOFError, OSError):
                raise SolverError("the solver's process crashed") from None
            if isinstance(message, _End):
                if message.error:
                    raise message.error
                return
            yield message
    finally:
        child.end()
        reader.close()
