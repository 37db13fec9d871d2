"""Warm workers: processes that have done their imports, and fork one child for each run."""

from __future__ import annotations

import gc
import os
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from experiments.harness.environment import machine, solver_version, source_version
from experiments.harness.errors import HarnessError
from experiments.harness.isolation import run_isolated
from experiments.harness.plugins import Plugin, load_plugins
from experiments.harness.spec import Record, RunSpec


class WarmWorkers:
    """One worker for each thread and backend, so that no run carries another solver's memory.

    A worker kills its run and exits when its connection closes, however this process ends.
    """

    def __init__(self) -> None:
        self._workers: dict[object, tuple[subprocess.Popen[bytes], socket.socket, Connection]] = {}
        self._plugins: dict[object, tuple[Plugin, ...]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def run(self, spec: RunSpec) -> Record:
        key = (threading.get_ident(), spec.problem, spec.backend.name)
        if self._plugins.get(key, spec.plugins) != spec.plugins:  # a cluster outlives a grid
            self._dismiss(key)
        self._plugins[key] = spec.plugins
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
                # We may have been found through the current folder, which a worker leaves out.
                paths = os.pathsep.join([*filter(None, sys.path), str(Path(__file__).parents[2])])
                with theirs:
                    process = subprocess.Popen(
                        [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                        stdin=subprocess.DEVNULL,
                        **_handing_over(theirs),
                        env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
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
    load_plugins(spec.plugins)
    source = source_version(spec.problem, spec.model.name, spec.backend.name, spec.plugins)
    solver = solver_version(spec.backend.name)
    if solver != spec.solver_version:
        raise HarnessError(f"it has {solver}, but the grid was planned with {spec.solver_version}")
    if source != spec.source_version:
        raise HarnessError("its copy of the source differs from the one that planned the grid")
    gc.freeze()  # or a collection in the run would touch, and so copy, every page


def _serve(connection: Connection) -> None:
    warm = set()
    with suppress(EOFError, ConnectionError):
        while True:
            spec: RunSpec = connection.recv()
            try:
                if (spec.model.name, spec.source_version) not in warm:
                    _warm_up(spec)
                    warm.add((spec.model.name, spec.source_version))
                reply: Record | str = run_isolated(spec, connection)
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
