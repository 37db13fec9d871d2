"""Fills the column `certificate`, once all the runs of a grid are stored.

So it disturbs no timing, and whatever cuts it short loses no run.
"""

from __future__ import annotations

import json
import os
import shutil
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Any, Literal

from cparena.experiments.console import progress
from cparena.experiments.harness.certificates.errands import errand
from cparena.experiments.harness.certificates.evidence import Evidence, Handover, Stated, Verdict
from cparena.experiments.harness.executors import run_all
from cparena.experiments.harness.folder import PENDING, Folder
from cparena.experiments.harness.spec import Record, RunSpec
from cparena.experiments.storage.columns import CHECKED, REJECTED
from cparena.experiments.storage.csv_file import Row, as_cells
from cparena.experiments.storage.run_files import RunFile, checksum

_UNFINISHED = "certifying did not finish"  # `retry` takes it up again
_BETWEEN_WRITES = 2.0  # seconds, since each rewrites the table


@dataclass
class _Claimant:
    spec: RunSpec
    key: str
    evidence: Evidence
    is_own: bool  # whether the run wrote its certificate itself
    checksum: str  # of its certificate, if it has one
    seconds: float = 0

    @property
    def question(self) -> Hashable:
        """Solvers and seeds that claim the same of one model need only one proof and one check."""
        handover, spec = self.evidence.handover, self.spec
        marks = handover and (*handover.size, *handover.marks)
        claim = self.evidence.stated, self.is_own, self.checksum
        return spec.instance, spec.model.label, marks, claim


def certify_rows(
    folder: Folder, specs: Sequence[RunSpec], jobs: int, scheduler: str | None, retry: bool
) -> None:
    rows = {row["key"]: row for row in folder.runs.rows}
    stored = ((spec, rows[folder.keys[spec.key]]) for spec in specs if spec.certify)
    due = [
        (spec, row)
        for spec, row in stored
        if row["status"] != "wrong"
        if (note := row["certificate_note"]) == PENDING or (retry and note.startswith(_UNFINISHED))
    ]
    if due:
        with closing(_Certifying(folder, jobs, scheduler)) as certifying:
            certifying.run(due)


class _Certifying:
    def __init__(self, folder: Folder, jobs: int, scheduler: str | None) -> None:
        self._folder, self._jobs, self._scheduler = folder, jobs, scheduler
        self._changes: dict[str, Row] = {}
        self._last_written = monotonic()
        self._to_check: list[_Claimant] = []

    def run(self, due: list[tuple[RunSpec, Row]]) -> None:
        to_prove = []
        for spec, row in due:
            own = self._claimant(spec, row)
            if own.checksum and own.checksum == checksum(self._file(own)):
                self._to_check.append(own)
            elif own.is_own or own.evidence.handover is None:
                self._settle(own, certificate_note="its files were lost before they were checked")
            else:
                to_prove.append(own)
        self._do("prove", to_prove, "claims given to native", self._take_proof)
        self._do("examine", self._to_check, "certificates checked", self._take_verdict)

    def _claimant(self, spec: RunSpec, row: Row) -> _Claimant:
        """By its receipt, so that no edited cell is certified."""
        key, handover = row["key"], None
        receipt = self._folder.receipts.by_key.get(key, row)
        with suppress(OSError, ValueError, TypeError):
            text = RunFile.HANDOVER.path(self._folder.path, key).read_bytes()
            handover = Handover(*json.loads(text))
        evidence = Evidence(Stated.of(receipt), spec.time_limit, handover=handover)
        is_own = handover.has_certificate if handover else receipt["logged"].lower() == "true"
        return _Claimant(spec, key, evidence, is_own, receipt.get("certificate_checksum", ""))

    def _file(self, own: _Claimant) -> Path | None:
        return RunFile.CERTIFICATE.find(self._folder.path.absolute(), own.key)

    def _do(
        self,
        stage: Literal["prove", "examine"],
        claimants: list[_Claimant],
        unit: str,
        take: Callable[[list[_Claimant], Record], None],
    ) -> None:
        alike: dict[Hashable, list[_Claimant]] = defaultdict(list)
        for own in claimants:
            alike[own.question].append(own)
        groups, waiting = {}, []
        for group in alike.values():
            file = self._file(group[0]) if stage == "examine" else None
            waiting.append(
                errand(group[0].spec, stage, replace(group[0].evidence, certificate=file))
            )
            groups[id(waiting[-1])] = group
        if not waiting:
            return
        finished = run_all(waiting, self._jobs, self._scheduler)
        with closing(finished), progress(len(groups), unit) as advance:
            for spec, record in finished:
                for own in groups[id(spec)]:
                    own.seconds += record.columns.get("seconds", 0)
                take(groups[id(spec)], record)
                if monotonic() - self._last_written > _BETWEEN_WRITES:
                    self._write()
                advance()

    def _take_proof(self, group: list[_Claimant], record: Record) -> None:
        if record.certificate is None:
            for own in group:
                self._conclude(own, record.columns)
            return
        first, *others = (RunFile.CERTIFICATE.path(self._folder.path, own.key) for own in group)
        self._folder.keep_certificate(group[0].key, record.certificate)
        for path in others:
            path.unlink(missing_ok=True)
            try:
                os.link(first, path)
            except OSError:  # this file system has no links
                shutil.copyfile(first, path)
        written = checksum(first)
        for own in group:
            own.checksum = written
            self._changes[own.key] = {"certificate_checksum": written}
        self._to_check += group

    def _take_verdict(self, group: list[_Claimant], record: Record) -> None:
        columns = record.columns
        for own in group:
            if columns["status"] == Verdict.HOLDS:
                note = "" if own.is_own else "native proved it afterwards"
                self._settle(
                    own, certificate=CHECKED, certificate_note=note, premises=columns["premises"],
                    scale=columns["units"].scale, exact_objective=columns["units"].is_exact,
                )  # fmt: skip
            elif columns["status"] == Verdict.FAILS and not own.is_own:
                # The fault is native's, and no reason to call another solver wrong.
                words = f"Native tried to prove a claim afterwards, but {columns['message']}"[:500]
                self._settle(own, certificate_note=words, warning=words)
            else:
                self._conclude(own, columns)

    def _conclude(self, own: _Claimant, columns: dict[str, Any]) -> None:
        status, words = columns["status"], columns["message"][:500]
        if status == Verdict.FAILS:
            self._settle(
                own, certificate=REJECTED, certificate_note=words, status="wrong", message=words
            )
        elif status in (Verdict.OPEN, "unsupported"):
            self._settle(own, certificate_note=words)
        else:
            self._settle(own, certificate_note=f"{_UNFINISHED}: {words}")

    def _settle(self, own: _Claimant, **cells: Any) -> None:
        cells["certifying_seconds"] = float(own.seconds)
        self._changes[own.key] = self._changes.get(own.key, {}) | as_cells(cells)

    def _write(self) -> None:
        changes, self._changes = self._changes, {}
        self._folder.amend(changes)
        for key, cells in changes.items():
            if not cells.get("certificate_note", _UNFINISHED).startswith(_UNFINISHED):
                RunFile.HANDOVER.path(self._folder.path, key).unlink(missing_ok=True)
        self._last_written = monotonic()

    def close(self) -> None:
        self._write()
