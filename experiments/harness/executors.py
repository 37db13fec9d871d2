"""Where runs are done: on this machine, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Generator
from concurrent import futures
from dataclasses import replace
from pathlib import Path
from typing import Any

from cparena.backends import NotInstalled
from cparena.experiments.errors import HarnessError
from cparena.experiments.harness.certificates.evidence import compressed
from cparena.experiments.harness.entrants.program import Program
from cparena.experiments.harness.spec import Record, RunSpec
from cparena.experiments.harness.worker import WarmWorkers

Finished = Generator[tuple[RunSpec, Record]]

_MAX_SUBMITTED = 2000
_MAX_BYTES = 500 * 2**20  # of the files that go along with the runs that are submitted
_MAX_LOSSES = 5
_cluster_workers = WarmWorkers()


def run_all(waiting: list[RunSpec], jobs: int, scheduler: str | None) -> Finished:
    return run_on_cluster(waiting, scheduler) if scheduler else run_locally(waiting, jobs)


def run_locally(waiting: list[RunSpec], jobs: int) -> Finished:
    """The next run starts only once the last is stored, so that no writing disturbs a timing.

    Runs are taken from the end of the list, to which the caller may add between two.
    """
    workers = WarmWorkers()
    running: dict[futures.Future[Record], RunSpec] = {}
    with futures.ThreadPoolExecutor(jobs) as pool:
        try:
            while True:
                while waiting and len(running) < jobs:
                    spec = waiting.pop()
                    running[pool.submit(workers.run, spec)] = spec
                if not running:
                    return
                for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            workers.close()


def run_on_cluster(waiting: list[RunSpec], address: str) -> Finished:
    try:
        import distributed
    except ModuleNotFoundError:
        raise NotInstalled('--scheduler needs Dask. Run: pip install "dask[distributed]"') from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise HarnessError(f"no Dask scheduler answers at {address}: {error}") from None
    running: dict[Any, tuple[RunSpec, int]] = {}
    finished = dask.as_completed(loop=client.loop)

    def submit(spec: RunSpec, losses: int = 0) -> None:
        future = client.submit(_run_on_worker, _Sealed(_portable(spec)), pure=False)
        running[future] = spec, losses
        finished.add(future)

    def fill() -> None:
        while waiting and len(running) < min(_MAX_SUBMITTED, _room_for(waiting[-1])):
            submit(waiting.pop())

    with client:
        fill()
        for future in finished:
            spec, losses = running.pop(future)
            try:
                record = future.result()
            except dask.KilledWorker:
                # Dask repeats a lost worker's tasks, but gives up on one that has lost a few.
                if losses == _MAX_LOSSES:
                    raise HarnessError(f"workers keep dying on {spec.instance}") from None
                submit(spec, losses + 1)
                continue
            except futures.CancelledError:
                raise HarnessError("the connection to the Dask scheduler was lost") from None
            yield spec, record
            fill()


def _portable(spec: RunSpec) -> RunSpec:
    if spec.evidence is None or spec.evidence.certificate is None:
        return spec
    packed = compressed(spec.evidence.certificate)
    return replace(spec, evidence=replace(spec.evidence, certificate=packed))


def _room_for(spec: RunSpec) -> int:
    if spec.evidence is not None and isinstance(file := spec.evidence.certificate, Path):
        return min(max(_MAX_BYTES // (file.stat().st_size + 1), 4), 64)
    size = spec.entrant.size if isinstance(spec.entrant, Program) else 0
    return max(_MAX_BYTES // (size + 1), 64)


class _Sealed:
    """Keeps Dask from taking a dataclass apart in search of futures."""

    def __init__(self, spec: RunSpec) -> None:
        self.spec = spec


def _run_on_worker(sealed: _Sealed) -> Record:
    record = _cluster_workers.run(sealed.spec)
    if isinstance(file := record.certificate, Path):
        record.certificate = compressed(file)
        file.unlink()
    return record
