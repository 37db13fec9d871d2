"""The part of an audit that only reads: each row against its receipt, trace and files."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cparena.backends.files import read_text
from cparena.experiments.artifacts.findings import Findings
from cparena.experiments.artifacts.stored import StoredRow, loaded_quietly
from cparena.experiments.harness.certificates.evidence import PROOFS, Stated
from cparena.experiments.storage import receipts
from cparena.experiments.storage.columns import CHECKED, COLUMNS, REJECTED, UNCHECKED_ANSWER
from cparena.experiments.storage.csv_file import CsvFile, Row
from cparena.experiments.storage.origins import Origins
from cparena.experiments.storage.run_files import RETIRED, RunFile, checksum
from cparena.models import InputError

_FILES = {"solution": RunFile.SOLUTION, "certificate": RunFile.CERTIFICATE}


def check_books(folder: Path, rows: list[StoredRow], findings: Findings) -> dict[str, Row]:
    """Gives the receipts by key. Raises `InputError` for a table that cannot be read."""
    issued = receipts.Receipts(folder, False).by_key
    refuted = _refutations(folder) if rows or not (folder / "runs.csv").exists() else {}
    traces, seen = defaultdict(list), set()
    for point in CsvFile(folder / "traces.csv", ["key"], False).rows:
        traces[point["key"]].append(point)
    for row in rows:
        faults = ["another row has its key"] * (row["key"] in seen)
        seen.add(row["key"])
        if (receipt := issued.get(row["key"])) is not None:
            faults += _against_receipt(row, receipt)
            findings.held[
                "a row against its receipt, with the checksums of its files"
            ] += not faults
        elif row["logged"]:
            faults.append(f"{receipts.FILE} has no line for it")
        else:
            findings.unchecked["a row against its receipt: an earlier version wrote none"] += 1
        if row["status"] == "wrong":
            findings.remarks["a row that is stored as wrong, and so counts for nothing"] += 1
        else:
            faults += _against_itself(row, traces[row["key"]])
            faults += [refuted[row["key"]]] if row["key"] in refuted else []
        for words in faults:
            findings.fault(row, words)
        if row["status"] in PROOFS and row["certificate"] != CHECKED:
            findings.unchecked["a claim of optimal or infeasible: it has no certificate"] += 1
    set_aside = CsvFile(folder / "superseded.csv", COLUMNS, False).rows
    for key in sorted(
        issued.keys() - seen - {row["key"].removesuffix(RETIRED) for row in set_aside}
    ):
        findings.faults.append(
            f"{folder / 'runs.csv'} lacks the row of {StoredRow(folder, 0, issued[key]).title}. It "
            "was deleted, or the grid was killed as it stored it"
        )
    return issued


def check_packed_files(folder: Path, origins: Origins, findings: Findings, done: set[Path]) -> None:
    """The parts of a study share their files, and `done` has those that were checked."""
    for name, packed in origins.packed.items():
        if (path := (folder / name).resolve()) not in done:
            done.add(path)
            if path.is_file() and checksum(path) == packed:
                findings.held["a file of the study against its checksum"] += 1
            else:
                findings.faults.append(f"{path} is missing, or has changed since it was packed")


def _refutations(folder: Path) -> dict[str, str]:
    runs = loaded_quietly(folder)
    wrong = runs[runs["status"] == "wrong"]
    return dict(zip(wrong["key"], wrong["message"], strict=True))


def _against_receipt(row: StoredRow, receipt: Row) -> Iterator[str]:
    yield from receipts.edits(row.cells, receipt)
    for name, kind in _FILES.items():
        file, expected = kind.find(row.folder, row["key"]), receipt[f"{name}_checksum"]
        if expected and file is not None and checksum(file) != expected:
            yield f"its {name} is not the file that was stored"
        elif expected and file is None:
            yield f"its {name} is missing"


def _against_itself(row: StoredRow, trace: list[Row]) -> Iterator[str]:
    stated = Stated.of(row.cells)
    exact = replace(stated, tolerance=0)
    solution = RunFile.SOLUTION.find(row.folder, row["key"])
    is_answer = stated.status in ("optimal", "feasible")
    if not all(math.isfinite(own or 0) for own in (stated.objective, stated.tolerance)):
        yield "its objective or tolerance is no finite number"
        return
    if solution is None and is_answer and row["answer"] != UNCHECKED_ANSWER:
        yield "its solution is missing"
    if stated.status in ("infeasible", "unknown") and (solution or stated.objective is not None):
        yield f"it says {stated.status}, but has a solution"
    if stated.status == "optimal" and (
        stated.objective is None
        or stated.bound is None
        or stated.gain(stated.bound, stated.objective)
    ):
        yield f"it says {stated}, but its bound does not meet its objective"
    if row["certificate"] == REJECTED:
        yield "its certificate was rejected, but it is not stored as wrong"
    if row["certificate"] == CHECKED and not RunFile.CERTIFICATE.find(row.folder, row["key"]):
        yield "its certificate is missing"
    witnesses = [
        ("objective", "its trace ends at", _last(trace, "objective"), stated.objective),
        ("bound", "its trace ends at", _last(trace, "bound"), stated.bound),
        (
            "objective",
            "its solution has",
            _shown_objective(solution),
            stated.objective,
        ),
    ]
    for name, source, value, own in witnesses:
        if value is not None and (own is None or exact.gain(value, own)):
            yield f"{source} the {name} {value:.15g}, but the row says {stated}"


def _last(trace: list[Row], column: str) -> float | None:
    try:
        return next((float(point[column]) for point in reversed(trace) if point.get(column)), None)
    except ValueError as error:
        raise InputError(f"traces.csv: {column} must be a number: {error}") from None


def _shown_objective(solution: Path | None) -> float | None:
    """Those of a study's functions, and many of MiniZinc, hold their objective."""
    if solution is None:
        return None
    with suppress(ValueError, TypeError, KeyError, RecursionError, AttributeError, OverflowError):
        fields = json.loads(read_text(solution, InputError))
        is_studys = fields.keys() - {"objectives"} == {"values", "objective"}
        return float(fields["objective" if is_studys else "_objective"])
    return None
