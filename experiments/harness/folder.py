"""The output folder, and how a grid resumes in it."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from cparena.backends.files import write_whole
from cparena.experiments.harness.dependencies.ledger import Ledger
from cparena.experiments.harness.entrants.program import Program
from cparena.experiments.harness.environment import describe_environment, is_built_in
from cparena.experiments.harness.plan import Plan
from cparena.experiments.harness.resuming import Policy, Resumption
from cparena.experiments.harness.spec import Record, RunSpec
from cparena.experiments.storage.columns import COLUMNS, PROGRAMS, counter_columns
from cparena.experiments.storage.contradictions import claimed_status
from cparena.experiments.storage.csv_file import CsvFile, Row, as_cells
from cparena.experiments.storage.manifest import read_manifest, write_manifest
from cparena.experiments.storage.reads import Kind, Reads
from cparena.experiments.storage.starvation import is_starved
from cparena.models import InputError

_TABLES = ("runs.csv", "superseded.csv")
_RETIRED = "-earlier"  # ends the key of a row that a new run with its key has replaced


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
        self.ledger = Ledger(path)
        earlier = CsvFile(path / _TABLES[1], COLUMNS, False).rows
        self.found = Resumption(plan.runs, self.runs.rows, earlier, self.ledger, policy)
        self.keys = {own: row["key"] for own, row in self.found.standing.items()}  # by a spec's
        self._known = self._set_aside(earlier)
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

    def _set_aside(self, earlier: list[Row]) -> set[str]:
        """A row whose run has changed moves to `superseded.csv`, and back if that is undone."""
        found = self.found
        current = {row["key"]: row for row in self.runs.rows}
        back = {row["key"]: row for row in found.standing.values() if row["key"] not in current}
        every = {row["key"]: row for row in [*earlier, *self.runs.rows]}
        if not (found.stale or found.retried or back):
            return set(every)
        for key in found.retried:
            every[key + _RETIRED] = every.pop(key) | {"key": key + _RETIRED}
        for key in [*found.stale, *found.retried]:
            current.pop(key, None)
        current |= back
        for key, row in current.items():
            is_edited = (row["problem"], row["instance"]) in found.edited  # maybe its refuter
            if is_edited and row["status"] == "wrong" and (status := claimed_status(row)):
                current[key] = row | {"status": status, "message": ""}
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
        """Their trace, solution and log make way for those of a run with the same key."""
        if any(row["key"] in keys for row in self.traces.rows):
            rows = [
                row for row in self.traces.rows if row["key"].removesuffix(_RETIRED) not in keys
            ]
            rows += [r | {"key": r["key"] + _RETIRED} for r in self.traces.rows if r["key"] in keys]
            self.traces.replace(rows)
        for key in keys:
            for file in (self.path / f"solutions/{key}.json", self.path / f"logs/{key}.log"):
                if file.exists():
                    file.replace(file.with_stem(key + _RETIRED))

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
        if record.solution is not None:
            self._write(f"solutions/{key}.json", record.solution + "\n")
        if record.log.strip():
            self._write(f"logs/{key}.log", record.log)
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
        self.runs.append([as_cells(row | {"reads": cell})])
        self.keys[spec.key] = key

    def _forget(self, key: str) -> None:
        """A row that was set aside gives up its key to a new one."""
        superseded = CsvFile(self.path / _TABLES[1], self.runs.columns)
        rows = [row for row in superseded.rows if row["key"] != key + _RETIRED]
        superseded.replace([r | {"key": key + _RETIRED} if r["key"] == key else r for r in rows])
        self._retire({key})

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


def _programs(spec: RunSpec, reads: Reads) -> str:
    """For a command or a user's backend, they are its solver."""
    if isinstance(spec.entrant, Program):
        return "".join(f"{PROGRAMS}{x.path.name} {x.version}" for x in spec.entrant.code.values())
    programs = sorted(own for own in reads if own[0] == Kind.PROGRAM)
    if is_built_in(spec.backend.name):
        return ""
    return "".join(f"{PROGRAMS}{Path(own[1]).name} {reads[own]}" for own in programs)
