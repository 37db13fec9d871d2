"""The output folder, and how a grid resumes in it."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from backends.files import write_whole
from experiments.harness.csv_file import CsvFile, Row, as_cells
from experiments.harness.environment import describe_environment
from experiments.harness.manifest import read_manifest, write_manifest
from experiments.harness.plan import Plan
from experiments.harness.spec import Record, RunSpec
from models import HEURISTIC, InputError

IDENTITY = ("problem", "instance", "model", "backend", "seed")
COLUMNS = (
    *IDENTITY, "status", "objective", "bound", "seconds", "build_seconds", "lowering_seconds",
    "solving_seconds", "cpu_seconds", "peak_memory_mb", "nodes", "failures", "propagations",
    "restarts", "cuts", "rounds", "tolerance", "sense", "followed", "ended", "message",
    "time_limit", "memory_limit_mb", "jobs", "machine", "model_name", "model_options",
    "backend_name", "backend_options", "instance_hash", "source_version", "solver_version", "key",
    "proof", "verification", "confirming_seconds", "caveats", "warning", "conflicts",
    "learnt_clauses",
)  # fmt: skip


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


class Folder:
    """Use it only while `locked`. A run counts as done once its row is in `runs.csv`."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path = path
        environments = read_manifest(path).get("environments", [])
        features = [name for spec in plan.runs for name in spec.description]
        self.runs = CsvFile(path / "runs.csv", [*COLUMNS, *dict.fromkeys(features)])
        self.traces = CsvFile(path / "traces.csv", ["key", "seconds", "objective"])
        self.superseded_count = 0
        known = self._set_stale_aside(plan.runs)
        kept = [row for row in self.traces.rows if row["key"] in known]
        if len(kept) < len(self.traces.rows):  # of a run that was killed before its row
            self.traces.replace(kept)
        done = {row["key"] for row in self.runs.rows}
        self.missing = [spec for spec in plan.runs if spec.key not in done]
        if self.missing and (current := describe_environment()) not in environments:
            environments.append(current)
        write_manifest(self.path, environments)
        self._write_json("config.json", plan.resolved)

    def _set_stale_aside(self, specs: list[RunSpec]) -> set[str]:
        """A row whose run has changed moves to `superseded.csv`, and back if that is undone."""
        planned = {_identity(as_cells(spec.columns())): spec.key for spec in specs}
        earlier_label = {"backend": "native"}  # that heuristics had in older folders
        planned |= {
            _identity(as_cells(spec.columns() | earlier_label)): spec.key
            for spec in specs
            if spec.backend.label == HEURISTIC
        }
        path = self.path / "superseded.csv"
        stale = [
            row for row in self.runs.rows if planned.get(_identity(row), row["key"]) != row["key"]
        ]
        if not stale and not path.exists():
            return {row["key"] for row in self.runs.rows}
        superseded = CsvFile(path, self.runs.columns)
        every = {row["key"]: row for row in [*superseded.rows, *self.runs.rows]}
        current = {row["key"]: row for row in self.runs.rows}
        for row in stale:
            del current[row["key"]]
        current |= {key: every[key] for key in planned.values() if key in every}
        # Each row is in one file or both at every moment.
        superseded.append(stale)
        self.runs.replace(list(current.values()))
        superseded.replace([row for key, row in every.items() if key not in current])
        self.superseded_count = len(stale)
        return set(every)

    def store(self, spec: RunSpec, record: Record, jobs: int | None) -> None:
        if record.solution is not None:
            self._write(f"solutions/{spec.key}.json", record.solution + "\n")
        if record.log.strip():
            self._write(f"logs/{spec.key}.log", record.log)
        if record.trace:
            points = [
                {"key": spec.key, "seconds": s, "objective": value} for s, value in record.trace
            ]
            self.traces.append([as_cells(point) for point in points])
        row = record.columns | spec.columns()
        if row["sense"] == "model":
            row["sense"] = record.columns.get("sense", "model")
        message = record.columns.get("message", "")[:500]
        self.runs.append([as_cells(row | {"message": message, "jobs": jobs})])

    def mark_wrong(self, reasons: Mapping[str, str]) -> None:
        """So that `runs.csv` alone never shows a refuted claim as true."""
        marks = {
            key: as_cells({"status": "wrong", "message": text}) for key, text in reasons.items()
        }
        rows = [row | marks.get(row["key"], {}) for row in self.runs.rows]
        if rows != self.runs.rows:
            self.runs.replace(rows)

    def _write_json(self, name: str, content: object) -> None:
        self._write(name, json.dumps(content, indent=1, default=str) + "\n")

    def _write(self, name: str, content: str) -> None:
        (self.path / name).parent.mkdir(exist_ok=True)
        write_whole(self.path / name, content)


def _identity(row: Row) -> tuple[str, ...]:
    return tuple(row[name] for name in IDENTITY)
