"""The output folder, and how a grid resumes in it."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from cparena.backends.files import write_whole
from cparena.experiments.harness.certificates.evidence import PROOFS, Certificate, put
from cparena.experiments.harness.dependencies.ledger import Ledger
from cparena.experiments.harness.entrants.program import Program
from cparena.experiments.harness.environment import describe_environment, is_built_in
from cparena.experiments.harness.plan import Plan
from cparena.experiments.harness.resuming import Policy, Resumption
from cparena.experiments.harness.spec import Record, RunSpec
from cparena.experiments.storage.columns import (
    COLUMNS,
    FAILURES,
    PROGRAMS,
    UNCERTIFIED,
    counter_columns,
)
from cparena.experiments.storage.contradictions import claimed_status
from cparena.experiments.storage.csv_file import CsvFile, Row, as_cells
from cparena.experiments.storage.instance_copies import keep_copy
from cparena.experiments.storage.manifest import read_manifest, write_manifest
from cparena.experiments.storage.origins import record_origin
from cparena.experiments.storage.reads import Kind, Reads
from cparena.experiments.storage.receipts import Receipts
from cparena.experiments.storage.run_files import RETIRED, RunFile, checksum
from cparena.experiments.storage.starvation import is_starved
from cparena.models import InputError, get_problem
from cparena.models.problem import Uncompiled

_TABLES = ("runs.csv", "superseded.csv")
PENDING = "it is not certified yet: the same command resumes"


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system holds the lock, so it goes with its process, even on a kill."""
    path.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(path / ".lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"{path}: another run is writing to this folder") from None
    with lock:
        yield


def resumption(path: Path, plan: Plan, policy: Policy) -> Resumption:
    """What a grid would find in the folder. It writes nothing."""
    current, earlier = (CsvFile(path / name, COLUMNS, False).rows for name in _TABLES)
    return Resumption(plan.runs, current, earlier, Ledger(path, False), policy)


class Folder:
    """Use it only while `locked`. A run counts as done once its row is in `runs.csv`."""

    def __init__(self, path: Path, plan: Plan, policy: Policy) -> None:
        self.path = path
        manifest = read_manifest(path)
        features = dict.fromkeys(name for spec in plan.runs for name in spec.description)
        self.runs = CsvFile(path / "runs.csv", [*COLUMNS, *features])
        # The column `bound` joins with the first new row, since older folders lack it.
        self.traces = CsvFile(path / "traces.csv", ["key", "seconds", "objective"])
        self.ledger, self.receipts = Ledger(path), Receipts(path)
        earlier = CsvFile(path / _TABLES[1], COLUMNS, False).rows
        self.found = Resumption(plan.runs, self.runs.rows, earlier, self.ledger, policy)
        self.keys = {own: row["key"] for own, row in self.found.standing.items()}  # by a spec's
        self._known = self._set_aside(earlier)
        self.receipts.keep_only(self._known)
        self._relabel(plan)
        kept = [row for row in self.traces.rows if row["key"] in self._known]
        if len(kept) < len(self.traces.rows):  # of a run that was killed before its row
            self.traces.replace(kept)
        environments = manifest.get("environments", [])
        if self.found.missing and (current := describe_environment()) not in environments:
            environments.append(current)
        same_as = manifest.get("kept", {}) | self.found.same_as
        write_manifest(self.path, environments, **({"kept": same_as} if same_as else {}))
        self._write_json("config.json", plan.resolved)
        record_origin(path, plan.invocation)
        for spec in {own.instance_hash: own for own in plan.runs if _is_ours(own)}.values():
            keep_copy(path, spec.instance_hash, spec.source, spec.reader_options)

    def _set_aside(self, earlier: list[Row]) -> set[str]:
        """A row whose run has changed moves to `superseded.csv`, and back if that is undone."""
        found = self.found
        current = {row["key"]: row for row in self.runs.rows}
        back = {row["key"]: row for row in found.standing.values() if row["key"] not in current}
        every = {row["key"]: row for row in [*earlier, *self.runs.rows]}
        if not (found.stale or found.retried or back):
            return set(every)
        for key in found.retried:
            every[key + RETIRED] = every.pop(key) | {"key": key + RETIRED}
        for key in [*found.stale, *found.retried]:
            current.pop(key, None)
        current |= back
        for key, row in current.items():
            is_edited = (row["problem"], row["instance"]) in found.edited  # maybe its refuter
            if is_edited and row["status"] == "wrong" and (status := claimed_status(row)):
                current[key] = row | {"status": status, "message": ""}
                self.receipts.amend({key: {"status": status}})
        # Each row is in one file or both at every moment.
        superseded = CsvFile(self.path / _TABLES[1], self.runs.columns)
        superseded.replace([row for key, row in every.items() if key not in current or key in back])
        self._retire(found.retried)
        self.runs.replace(list(current.values()))
        superseded.replace([row for key, row in every.items() if key not in current])
        return set(every)

    def _relabel(self, plan: Plan) -> None:
        """A file may have moved to another family, and a better value may be known."""
        labels = {
            self.keys[spec.key]: as_cells(
                {k: spec.description.get(k, v) for k, v in spec.labels.items()}
            )
            for spec in plan.runs
            if spec.key in self.keys
        }
        rows = [row | labels.get(row["key"], {}) for row in self.runs.rows]
        if rows != self.runs.rows:
            self.runs.replace(rows)

    def _retire(self, keys: set[str]) -> None:
        """Their trace and their files make way for those of a run with the same key."""
        if any(row["key"] in keys for row in self.traces.rows):
            rows = [row for row in self.traces.rows if row["key"].removesuffix(RETIRED) not in keys]
            rows += [r | {"key": r["key"] + RETIRED} for r in self.traces.rows if r["key"] in keys]
            self.traces.replace(rows)
        for key in keys:
            for kind in RunFile:
                if file := kind.find(self.path, key):
                    file.replace(kind.path(self.path, key + RETIRED))

    def store(self, spec: RunSpec, record: Record, jobs: int | None) -> None:
        inside = self.path.resolve()
        reads = {
            (kind, name): state
            for (kind, name), state in record.reads.items()
            if kind not in (Kind.LISTING, Kind.PRESENCE)
            or not Path(name).resolve().is_relative_to(inside)
        }
        cell, solver = self.ledger.store(reads), spec.solver_version + _programs(spec, reads)
        key = spec.key_of(spec.instance_hash, spec.source_version, solver, cell)
        if key in self._known:  # we cannot see its files, or they change in each run
            self._forget(key)
        for kind in RunFile:  # of a run that was killed before its row
            kind.path(self.path, key).unlink(missing_ok=True)
        if record.solution is not None:
            self._write(RunFile.SOLUTION.value.format(key), record.solution + "\n")
        if record.log.strip():
            self._write(RunFile.LOG.value.format(key), record.log)
        if record.trace:
            self.traces.append([as_cells({"key": key, **own._asdict()}) for own in record.trace])
        row = {name: record.columns.get(name) for name in COLUMNS} | spec.columns()
        if row["sense"] == "model" or isinstance(spec.entrant, Program):
            row["sense"] = record.columns.get("sense") or row["sense"]
        row |= counter_columns(record.columns.get("counters", {}), spec.description)
        if row["cpu_seconds"] is not None:
            row["starved"] = is_starved(row["seconds"], row["cpu_seconds"], row["idle_seconds"])
        message = record.columns.get("message", "")[:500]
        row |= {"message": message, "jobs": jobs, "key": key, "solver_version": solver}
        row |= {"logged": bool(row["logged"]), "reads": cell}
        if spec.certify:
            row |= {"certificate": UNCERTIFIED, "certificate_note": self._hand_over(key, record)}
        cells = as_cells(row)
        self.receipts.issue(cells | self.checksums(key))
        self.runs.append([cells])
        self.keys[spec.key] = key

    def _hand_over(self, key: str, record: Record) -> str:
        """Keeps what certifying needs. Gives `PENDING`, or why there is nothing to certify."""
        columns = record.columns
        if cause := _why_uncertified(record):
            if isinstance(record.certificate, Path):
                record.certificate.unlink()
            return str(columns.get("certificate_note") or cause)[:500]
        self._write(RunFile.HANDOVER.value.format(key), json.dumps(record.handover))
        if record.certificate is not None:
            self.keep_certificate(key, record.certificate)
        return PENDING

    def keep_certificate(self, key: str, certificate: Certificate) -> None:
        (path := RunFile.CERTIFICATE.path(self.path, key)).unlink(missing_ok=True)  # maybe a link
        try:
            with put(certificate, path).open("ab") as file:
                os.fsync(file.fileno())
        except BaseException:
            path.unlink(missing_ok=True)
            raise

    def checksums(self, key: str) -> Row:
        return {
            "solution_checksum": checksum(RunFile.SOLUTION.find(self.path, key)),
            "certificate_checksum": checksum(RunFile.CERTIFICATE.find(self.path, key)),
        }

    def amend(self, changes: Mapping[str, Row]) -> None:
        """New cells by key, for the rows and their receipts."""
        if changes:
            self.receipts.amend(changes)
            own = {
                key: {n: cells[n] for n in cells.keys() & COLUMNS} for key, cells in changes.items()
            }
            self.runs.replace([row | own.get(row["key"], {}) for row in self.runs.rows])

    def _forget(self, key: str) -> None:
        """A row that was set aside gives up its key to a new one."""
        superseded = CsvFile(self.path / _TABLES[1], self.runs.columns)
        rows = [row for row in superseded.rows if row["key"] != key + RETIRED]
        superseded.replace([r | {"key": key + RETIRED} if r["key"] == key else r for r in rows])
        self._retire({key})

    def mark_wrong(self, reasons: Mapping[str, str]) -> None:
        """So that `runs.csv` alone never shows a refuted claim as true."""
        keys = [r["key"] for r in self.runs.rows if r["key"] in reasons and r["status"] != "wrong"]
        self.amend({key: as_cells({"status": "wrong", "message": reasons[key]}) for key in keys})

    def _write_json(self, name: str, content: object) -> None:
        self._write(name, json.dumps(content, indent=1, default=str) + "\n")

    def _write(self, name: str, content: str) -> None:
        (self.path / name).parent.mkdir(exist_ok=True)
        write_whole(self.path / name, content)


def _is_ours(spec: RunSpec) -> bool:
    """Whether our own reader and checker take the instance, with no other program."""
    problem = get_problem(spec.problem)
    homes = (getattr(own, "__module__", "") for own in (problem.read, problem.check))
    is_built_in = all(own.startswith("cparena.models.") for own in homes)
    return is_built_in and not isinstance(spec.source, Uncompiled)


def _why_uncertified(record: Record) -> str | None:
    columns, status = record.columns, record.columns["status"]
    if status in (*FAILURES, "memory", "unsupported"):
        return "the run gave no answer to certify"
    if record.certificate is None and status not in PROOFS:
        cause = columns.get("message") or "the run ended before its certificate was written"
        return str(cause) if columns.get("logged") else "it claims neither optimal nor infeasible"
    if status == "unknown" and columns.get("bound") is None:
        return "it claims nothing"
    return "a program or a heuristic has no model to certify" if record.handover is None else None


def _programs(spec: RunSpec, reads: Reads) -> str:
    """For a command or a user's backend, they are its solver."""
    if isinstance(spec.entrant, Program):
        return "".join(f"{PROGRAMS}{x.path.name} {x.version}" for x in spec.entrant.code.values())
    programs = sorted(own for own in reads if own[0] == Kind.PROGRAM)
    if is_built_in(spec.backend.name):
        return ""
    return "".join(f"{PROGRAMS}{Path(own[1]).name} {reads[own]}" for own in programs)
