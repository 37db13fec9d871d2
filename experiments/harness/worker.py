"""Warm workers: processes that have done their imports, and fork one child for each run."""

from __future__ import annotations

import gc
import os
import socket
import subprocess
import sys
import threading
from contextlib import closing, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from cparena.backends import load_backend
from cparena.experiments.errors import HarnessError
from cparena.experiments.harness.dependencies.recording import RECORDER
from cparena.experiments.harness.dependencies.states import States, search_path
from cparena.experiments.harness.entrants.process import USERS_PATH
from cparena.experiments.harness.environment import machine, solver_version, source_version
from cparena.experiments.harness.isolation import Spool, run_isolated
from cparena.experiments.harness.plugins import load_plugins
from cparena.experiments.harness.spec import Record, RunSpec
from cparena.models import HEURISTIC, get_problem
from cparena.models.solving import UNCHECKED

_LEAST_CHECKING = 120.0  # seconds for the final check, or else the run's own limit


class WarmWorkers:
    """One worker for each thread and backend, so that no run carries another solver's memory.

    A worker kills its run and exits when its connection closes, however this process ends.
    """

    def __init__(self) -> None:
        self._workers: dict[object, tuple[subprocess.Popen[bytes], socket.socket, Connection]] = {}
        self._grids: dict[object, str] = {}  # a cluster outlives a grid
        self._lock = threading.Lock()
        self._closed = False

    def run(self, spec: RunSpec) -> Record:
        key = (threading.get_ident(), spec.problem, spec.backend.name, type(spec.entrant))
        if self._grids.get(key, spec.grid) != spec.grid:  # its imports may be stale by now
            self._dismiss(key)
        self._grids[key] = spec.grid
        for _ in range(2):  # the first worker may have died while idle
            connection = self._connection(key)
            try:
                connection.send(spec)
                reply: Record | str = connection.recv()
            except (EOFError, OSError):
                self._dismiss(key)
                continue
            if isinstance(reply, str):
                self._dismiss(key)
                raise HarnessError(reply)
            return reply
        if self._closed:
            raise HarnessError("the workers are closed")
        message = "the worker process died twice"
        return Record(
            {"status": "error", "ended": "crash", "message": message, "machine": machine()}
        )

    def _connection(self, key: object) -> Connection:
        with self._lock:
            if self._closed:
                raise HarnessError("the workers are closed")
            if key not in self._workers:
                ours, theirs = socket.socketpair()
                variables = {
                    "PYTHONPATH": os.pathsep.join(search_path()),
                    USERS_PATH: os.environ.get("PYTHONPATH", ""),
                    "OPENBLAS_NUM_THREADS": "1",
                    # A model that loops over a set must be the same when it is built again.
                    "PYTHONHASHSEED": os.environ.get("PYTHONHASHSEED", "0"),
                }
                with theirs:
                    process = subprocess.Popen(
                        [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                        stdin=subprocess.DEVNULL,
                        **_handing_over(theirs),
                        env=os.environ | variables,
                    )
                self._workers[key] = process, ours, Connection(ours.dup().detach())
            return self._workers[key][2]

    def _dismiss(self, key: object) -> None:
        with self._lock:
            worker = self._workers.pop(key, None)
        if worker is not None:
            process, channel, _ = worker
            with channel, suppress(OSError):
                channel.shutdown(socket.SHUT_RDWR)  # also wakes a thread that waits on it
            process.wait()

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for key in list(self._workers):
            self._dismiss(key)


def _handing_over(channel: socket.socket) -> dict[str, Any]:
    """The child inherits the channel, and leaves Ctrl-C to the harness."""
    if sys.platform == "win32":
        channel.set_inheritable(True)
        handles = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [channel.fileno()]})
        return {"startupinfo": handles, "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"pass_fds": [channel.fileno()], "start_new_session": True}


def _warm_up(spec: RunSpec) -> None:
    """Import what the run needs, and make sure that it is what the run was planned with."""
    with RECORDER.recording():
        load_plugins(spec.plugins)
        get_problem(spec.problem)
        if spec.stage == "compile":
            return
        if spec.backend.name != HEURISTIC:
            load_backend(spec.backend.name)
    names, files = (
        (spec.model.name, spec.backend.name),
        spec.entrant.version if spec.entrant else "",
    )
    source = source_version(spec.problem, *names, spec.plugins, False, files)
    solver = solver_version(spec.backend.name, spec.backend.options)
    if solver != spec.solver_version:
        raise HarnessError(f"it has {solver}, but the grid was planned with {spec.solver_version}")
    if source != spec.source_version:
        raise HarnessError("its copy of the source differs from the one that planned the grid")
    gc.freeze()  # or a collection in the run would touch, and so copy, every page


def _run_and_check(spec: RunSpec, connection: Connection, states: States, spool: Spool) -> Record:
    record = run_isolated(spec, connection, states, spool)
    logs = spec.logs and spec.stage == "run"
    if logs and record.columns["status"] == "unsupported":
        # In a new process, so that the attempt is in none of the row's figures.
        cause = record.columns["message"]
        record = _run_and_check(replace(spec, logs=False), connection, states, spool)
        if record.columns["status"] != "unsupported":
            record.columns["certificate_note"] = cause
        return record
    columns = record.columns
    columns["logged"] = logs
    if spec.compile_seconds is not None and record.solution and columns["status"] != "wrong":
        seconds = max(spec.time_limit, _LEAST_CHECKING)
        check = replace(spec, stage="check", solution=record.solution, time_limit=seconds)
        verdict = run_isolated(check, connection, states, spool).columns
        if verdict["status"] == "wrong":  # so that it refutes no other run
            columns |= {"status": "wrong", "message": verdict["message"]}
            columns |= {"objective": None, "bound": None}
            record.trace.clear()
        elif cause := verdict["message"]:
            columns["warning"] = (
                cause if verdict["status"] == "checked" else f"{UNCHECKED}: {cause}"
            )
    return record


def _serve(connection: Connection) -> None:
    warm, states = set(), States()
    with suppress(EOFError, ConnectionError), closing(Spool()) as spool:
        while True:
            spec: RunSpec = connection.recv()
            try:
                versions = spec.stage, spec.model.name, spec.source_version, spec.solver_version
                if versions not in warm:
                    _warm_up(spec)
                    warm.add(versions)
                reply: Record | str = _run_and_check(spec, connection, states, spool)
            except (EOFError, ConnectionError):
                raise
            except OSError as error:
                reply = (
                    f"a run on {socket.gethostname()} cannot write its temporary files: "
                    f"{error.strerror or error}. The finished runs are safe, and the same command "
                    "resumes."
                )
            except Exception as error:
                reply = f"the worker on {socket.gethostname()} cannot run: {error}"
            connection.send(reply)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
    os._exit(0)  # nothing is left to tidy, and unloading the solvers is slow
