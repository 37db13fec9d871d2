"""One run in a process group of its own, under hard limits on wall time and memory."""

from __future__ import annotations

import errno
import faulthandler
import multiprocessing
import os
import re
import shutil
import signal
import sys
import tempfile
import uuid
import warnings
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from time import monotonic
from typing import Any

import psutil

from cparena.backends.solving.disk import require_room
from cparena.backends.solving.workers import die_with_parent
from cparena.experiments.harness.certificates.evidence import SCRATCH_NAME
from cparena.experiments.harness.dependencies.collecting import Collector
from cparena.experiments.harness.dependencies.recording import RECORDER
from cparena.experiments.harness.dependencies.states import States
from cparena.experiments.harness.environment import machine
from cparena.experiments.harness.job import perform
from cparena.experiments.harness.plugins import load_plugins
from cparena.experiments.harness.spec import Record, RunSpec
from cparena.experiments.harness.tracing import Trace
from cparena.experiments.storage.columns import FAILURES

GRACE = 2.0  # seconds past the time limit, until the run is killed
CAN_FORK = hasattr(os, "fork")
_READING_LIMIT = 120.0
_SAMPLE = 0.02
_MAX_LOG = 100_000
_ALLOCATION_FAILED = re.compile(
    r"bad_alloc|MemoryError|OutOfMemory|[Oo]ut of memory|annot allocate memory"
)
_DISK_FULL = re.compile("No space left on device|Disk quota exceeded|File too large")


def unenforced() -> list[str]:
    """What this platform cannot promise."""
    notes = [] if CAN_FORK else ["This platform has no fork: each run starts a new interpreter."]
    if sys.platform != "linux":
        notes.append("On this platform memory is limited only by sampling, 50 times a second.")
    return notes


class Spool:
    """Where certificates wait to be stored. In a worker's memory they would count in its runs."""

    def __init__(self) -> None:
        self._folder: str | None = None

    def place(self) -> Path:
        self._folder = self._folder or tempfile.mkdtemp(prefix="cparena-certificates-")
        return Path(self._folder, uuid.uuid4().hex)

    def close(self) -> None:
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)


def run_isolated(spec: RunSpec, owner: Connection, states: States, spool: Spool) -> Record:
    """Raises `EOFError`, with the run killed, if the `owner` of this worker hangs up.

    A run that failed for want of disk space says nothing about its solver: that raises `OSError`.
    """
    context: Any = multiprocessing.get_context("fork" if CAN_FORK else "spawn")
    collector = Collector(states, spec.named_files)
    reader, writer = context.Pipe(duplex=False)
    with tempfile.TemporaryDirectory(prefix="cparena-run-") as folder, reader:
        process = context.Process(target=_enter, args=(spec, writer, folder, owner))
        with writer, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about the libraries' idle threads
            process.start()
        watch = _Watch(spec, process.pid)
        try:
            watch.follow(reader, owner)
        finally:
            watch.kill()
            process.join()
        record = watch.record(_tail(Path(folder) / "log"), process.exitcode)
        record.reads = collector.reads(Path(folder) / "reads")
        if record.columns.get("has_certificate"):
            record.certificate = Path(folder, SCRATCH_NAME).replace(spool.place())
        if record.columns["status"] in FAILURES:
            require_room(folder)
            if _DISK_FULL.search(record.log + record.columns["message"]):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return record


def _enter(spec: RunSpec, writer: Connection, folder: str, owner: Connection) -> None:
    owner.close()
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
    die_with_parent()
    log = os.open(Path(folder) / "log", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    os.dup2(log, 1)
    os.dup2(log, 2)
    faulthandler.enable(2)
    tempfile.tempdir = os.environ["TMPDIR"] = folder  # so that a killed solver leaves no file
    RECORDER.record_run(Path(folder), Path(folder) / "reads")
    load_plugins(spec.plugins)
    if sys.platform == "linux":
        import resource

        # The kernel's limit stops what grows faster than the samples. It is on data rather
        # than address space, because Choco reserves 32 GB that it never touches.
        limit = psutil.Process().memory_info().data + spec.memory_limit_mb * 2**20
        with suppress(ValueError):  # the system's own limit is lower
            resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    def send(message: tuple[str, Any]) -> None:
        if message[0] == "finished":
            sys.stdout.flush()
            message[1].update(_usage())
        writer.send(message)

    perform(spec, send)


def _usage() -> dict[str, float]:
    if sys.platform == "win32":
        return {}
    import resource

    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return {
        "cpu_seconds": sum(usage.ru_utime + usage.ru_stime for usage in usages),
        "peak_memory_mb": max(usage.ru_maxrss for usage in usages) / unit,
    }


def _tail(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _MAX_LOG))
        return file.read().decode(errors="replace")
    return ""


def _is_asleep(process: psutil.Process) -> bool:
    """Whether it wants no processor, unlike one that waits for its turn or for the disk."""
    with suppress(psutil.Error):
        is_linux = sys.platform == "linux"
        parts = [psutil.Process(own.id) for own in process.threads()] if is_linux else [process]
        return all(own.status() in (psutil.STATUS_SLEEPING, psutil.STATUS_ZOMBIE) for own in parts)
    return True


class _Watch:
    def __init__(self, spec: RunSpec, pid: int) -> None:
        self.spec = spec
        self.pid = pid
        self.processes = [psutil.Process(pid)]
        self.started = self.stopped = self.last_sample = self.last_census = monotonic()
        self.kill_at = self.started + _READING_LIMIT
        known = {"machine": machine(), "sense": spec.description.get("sense")}
        self.result = Record(known | {"ended": "crash"})
        self.trace = Trace()
        self.peak_memory_mb = self.cpu_seconds = self.idle_seconds = 0.0

    def follow(self, reader: Connection, owner: Connection) -> None:
        columns = self.result.columns
        while True:
            ready = wait([reader, owner], _SAMPLE)
            self.stopped = monotonic()
            if owner in ready:
                raise EOFError
            if reader in ready:
                try:
                    kind, content = reader.recv()
                except (EOFError, OSError):
                    return
                if kind == "finished":
                    columns |= {"ended": "normally", **content}
                    return
                self._note(kind, content)
            elif not self._alive() and not reader.poll():  # an orphan may hold the pipe open
                return
            if self.stopped - self.last_sample >= _SAMPLE:
                self._sample()
            if self.peak_memory_mb > self.spec.memory_limit_mb:
                columns["ended"] = "memory"
                return
            if self.stopped > self.kill_at:
                columns["ended"] = "hang"
                return

    def _alive(self) -> bool:
        with suppress(psutil.Error):
            return self.processes[0].status() != psutil.STATUS_ZOMBIE
        return False

    def _note(self, kind: str, content: Any) -> None:
        if kind == "started":
            self.started, self.idle_seconds = monotonic() - content, 0.0
            self.kill_at = self.started + self.spec.time_limit + GRACE
        elif kind == "reading":
            self.kill_at = monotonic() + _READING_LIMIT
        elif kind == "compiled":
            self.result.compiled = content
        elif kind == "handover":
            self.result.handover = content
        elif kind == "columns":
            self.result.columns |= content
        elif kind == "abort":
            raise content
        elif kind == "bound":
            self.trace.add_bound(*content)
        else:
            seconds, objective, self.result.solution, *several = content
            self.result.columns["objectives"] = several[0] if several else None
            self.trace.add_solution(seconds, objective)

    def _sample(self) -> None:
        interval, self.last_sample = monotonic() - self.last_sample, monotonic()
        if self.last_sample - self.last_census > 0.25:  # listing children reads every process
            self.last_census = self.last_sample
            self._census()
        memory = cpu = 0.0
        for process in self.processes:
            with suppress(psutil.Error):
                memory += process.memory_info().rss / 2**20
                cpu += sum(process.cpu_times()[:4])
        self.peak_memory_mb = max(self.peak_memory_mb, memory)
        if cpu <= self.cpu_seconds and all(map(_is_asleep, self.processes)):
            self.idle_seconds += min(interval, 5 * _SAMPLE)  # we may have been held up too
        self.cpu_seconds = max(self.cpu_seconds, cpu)

    def _census(self) -> None:
        with suppress(psutil.Error):
            self.processes[1:] = self.processes[0].children(recursive=True)

    def kill(self) -> None:
        if self.result.columns["ended"] != "normally":
            self._census()
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)
        for process in self.processes:  # also those that left the group
            with suppress(psutil.Error):
                process.kill()

    def record(self, log: str, exit_code: int) -> Record:
        result, columns = self.result, self.result.columns
        result.log = log
        if "status" not in columns and columns["ended"] == "hang":
            columns["status"] = "unknown" if result.solution is None else "feasible"
            columns["message"] = f"killed {GRACE:g} s after the time limit"
        elif "status" not in columns and columns["ended"] == "crash":
            cause = signal.strsignal(-exit_code) if exit_code < 0 else f"exit status {exit_code}"
            columns |= {"status": "error", "message": f"the process ended: {cause}"}
        text = log + columns.get("message", "")
        if columns["ended"] == "memory" or (
            columns["status"] == "error" and _ALLOCATION_FAILED.search(text)
        ):
            message = f"it needed more than {self.spec.memory_limit_mb} MB"
            columns |= {"status": "memory", "ended": "memory", "message": message}
        columns.setdefault("objective", self.trace.objective)
        columns.setdefault("seconds", self.stopped - self.started)
        # The system's own count lacks the children that were killed.
        columns["cpu_seconds"] = max(columns.get("cpu_seconds", 0), self.cpu_seconds)
        columns["idle_seconds"] = self.idle_seconds
        result.trace = self.trace.finished(columns)
        columns["peak_memory_mb"] = max(columns.get("peak_memory_mb", 0), self.peak_memory_mb)
        if columns["ended"] != "normally":
            result.log += f"\n[cparena] {columns['message']}\n"
        return result
