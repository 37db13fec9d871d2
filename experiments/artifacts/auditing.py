"""`cparena audit`. Without `run_code`, it treats all that the folder holds as data."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from pathlib import Path

from cparena.backends import CertificateError, CheckUnfinished, check_certificate
from cparena.experiments.artifacts.bookkeeping import check_books, check_packed_files
from cparena.experiments.artifacts.checks import Check, Ruling, carry_out, unfinished
from cparena.experiments.artifacts.findings import Findings
from cparena.experiments.artifacts.replaying import Request, commands_of, replay
from cparena.experiments.artifacts.stored import StoredRow, has_runs, result_folders, stored_rows
from cparena.experiments.harness.certificates.errands import checking_seconds
from cparena.experiments.harness.certificates.evidence import Stated, Units, Verdict, premises_cell
from cparena.experiments.harness.spec import Choice, RunSpec
from cparena.experiments.storage.columns import CHECKED, UNCHECKED_ANSWER
from cparena.experiments.storage.csv_file import Row
from cparena.experiments.storage.instance_copies import read_copy
from cparena.experiments.storage.origins import Origins
from cparena.experiments.storage.run_files import RunFile, checksum
from cparena.models import HEURISTIC, InputError, Source, get_problem
from cparena.models.registry import BUILT_IN

_HELD = {
    RunFile.SOLUTION: "a solution and its objective, by the problem's checker or its model",
    RunFile.CERTIFICATE: "a certificate, against its row and its model",
}


def audit_results(
    top: Path, run_code: bool, script: Path | None, seconds: float | None, jobs: int
) -> Findings:
    audit, folders = _Audit(seconds, jobs), result_folders(top)
    checks = [check for folder in folders for check in audit.read(folder)]
    left = audit.distinct(checks)
    if run_code:
        left = audit.with_users_code(left, folders, script)
    audit.without_a_model(audit.with_our_problems(left))
    return audit.findings


class _Audit:
    def __init__(self, seconds: float | None, jobs: int) -> None:
        self.findings, self._seconds, self._jobs = Findings(), seconds, jobs
        self._receipts: dict[Path, dict[str, Row]] = {}
        self._packed: set[Path] = set()
        self._cause = "it needs --run-code"  # why a model or a checker is not at hand
        self._alike: dict[tuple[str, RunFile], list[Check]] = {}
        self._copies: dict[tuple[Path, str], tuple[Source, dict[str, object]] | None] = {}

    def read(self, folder: Path) -> list[Check]:
        """Does all that needs no checker, and gives the rest."""
        findings = self.findings
        try:
            check_packed_files(folder, Origins.read(folder), findings, self._packed)
            if not has_runs(folder):
                findings.unchecked["a folder of an experiment that stores no runs.csv"] += 1
                return []
            findings.row_count += len(rows := stored_rows(folder))
            self._receipts[folder.resolve()] = check_books(folder, rows, findings)
        except InputError as error:
            findings.faults.append(str(error))
            return []
        return [check for row in rows if row["status"] != "wrong" for check in self._checks(row)]

    def _checks(self, row: StoredRow) -> Iterator[Check]:
        if row["answer"] == UNCHECKED_ANSWER:
            self.findings.unchecked["a program's answer: its run had no check either"] += 1
        elif file := RunFile.SOLUTION.find(row.folder, row["key"]):
            yield Check(row, RunFile.SOLUTION, file)
        if row["certificate"] == CHECKED and (
            file := RunFile.CERTIFICATE.find(row.folder, row["key"])
        ):
            yield Check(row, RunFile.CERTIFICATE, file)

    def distinct(self, checks: list[Check]) -> list[Check]:
        """Solvers and seeds often share a solution or a certificate."""
        groups: dict[Hashable, list[Check]] = defaultdict(list)
        for check in checks:
            row, names = check.row, ("problem", "instance", "instance_hash", "model", "model_name")
            about = row.folder, *(row[name] for name in names), row["model_options"]
            groups[check.kind, checksum(check.file), about, Stated.of(row.cells)].append(check)
        self._alike = {(own[0].row.id, own[0].kind): own for own in groups.values()}
        return [own[0] for own in groups.values()]

    def with_our_problems(self, checks: list[Check]) -> list[Check]:
        """Gives the checks that need more than our code and the folder's copy of the instance."""
        paired = [(check, self._our_spec(check)) for check in checks]
        ready = [(check, spec) for check, spec in paired if spec is not None]
        for check, ruling in carry_out(ready, self._jobs, self._seconds):
            self._take(check, ruling, _HELD[check.kind])
        return [check for check, spec in paired if spec is None]

    def _our_spec(self, check: Check) -> RunSpec | None:
        row = check.row
        if row["problem"] not in BUILT_IN or (copy := self._copy(row)) is None:
            return None
        (source, reading), known = copy, get_problem(row["problem"]).formulations.items()
        formulations = [name for name, own in known if own.__module__.startswith("cparena.models.")]
        if row["problem"] == "flatzinc":  # another name or an option would start MiniZinc
            source, reading = Source(f"{source.name}.fzn", source.text), {}
        name, options = row["model_name"], None
        with suppress(ValueError, RecursionError):
            options = json.loads(row["model_options"])
        if name not in formulations or not isinstance(options, dict):
            if check.kind is RunFile.CERTIFICATE:
                return None
            name, options = formulations[0], {}  # the checker is the same for all
        return RunSpec(
            row["problem"], row["instance"], row["instance_hash"], source, reading,
            Choice(name, name, options), Choice(HEURISTIC, HEURISTIC, {}), 0, check.run_limit, 0,
            (), "", "",
        )  # fmt: skip

    def _copy(self, row: StoredRow) -> tuple[Source, dict[str, object]] | None:
        if (place := (row.folder, row["instance_hash"])) not in self._copies:
            self._copies[place] = None
            try:
                self._copies[place] = read_copy(*place)
            except InputError as error:
                self.findings.faults.append(str(error))
        return self._copies[place]

    def with_users_code(
        self, checks: list[Check], folders: list[Path], script: Path | None
    ) -> list[Check]:
        """Gives the checks of rows that none of the study's commands plans."""
        failures, changed = [], set[str]()
        try:
            commands = commands_of(folders, script)
        except InputError as error:
            commands, failures = [], [str(error)]
        for command in commands:
            if checks:
                answer = replay(command, Request(folders, checks, self._jobs, self._seconds))
                failures += filter(None, [answer.failure])
                changed |= answer.stale
                for place, ruling in answer.rulings.items():
                    self._take(checks[place], ruling, _HELD[checks[place].kind])
                checks = [own for place, own in enumerate(checks) if place not in answer.rulings]
        self.findings.faults += failures if checks else []
        self._cause = "the study's command fails" if failures else "the study no longer plans it"
        for check in checks:
            for own in self._alike[check.row.id, check.kind]:
                if check.row.id in changed:
                    self.findings.fault(own.row, "its instance or its model's options have changed")
                elif self._our_spec(check) is not None:
                    words = f"that the folder's copy is the study's instance: {self._cause}"
                    self.findings.unchecked[words] += 1
        return checks

    def without_a_model(self, checks: list[Check]) -> None:
        cause = self._cause
        for check in checks:
            count = len(self._alike[check.row.id, check.kind])
            if check.kind is RunFile.SOLUTION:
                self.findings.unchecked[f"a solution by its checker and model: {cause}"] += count
            else:
                self._take(check, self._by_itself(check), "a certificate, against its row")
                words = f"that a certificate is about the study's model: {cause}"
                self.findings.unchecked[words] += count

    def _by_itself(self, check: Check) -> Ruling:
        receipt = self._receipts[check.row.folder].get(check.row["key"], {})
        units, seconds = Units(), self._seconds or checking_seconds(check.run_limit)
        with suppress(KeyError, ValueError):
            units = Units(
                float(receipt["scale"]) or 1, receipt["exact_objective"].lower() != "false"
            )
        try:
            claim = check_certificate(check.file, time_limit=seconds)
        except CheckUnfinished as error:
            return unfinished(check, str(error))
        except CertificateError as error:
            return Ruling(Verdict.FAILS, f"its certificate is rejected: {error}")
        if cause := Stated.of(check.row.cells).shortfall(claim, units):
            return Ruling(Verdict.FAILS, f"its certificate is rejected: {cause}")
        return Ruling(Verdict.HOLDS, premises=premises_cell(claim.premises))

    def _take(self, first: Check, ruling: Ruling, held: str) -> None:
        findings = self.findings
        for row, kind, _ in self._alike[first.row.id, first.kind]:
            if ruling.verdict == Verdict.FAILS:
                findings.fault(row, ruling.words)
            elif ruling.verdict == Verdict.OPEN:
                findings.unchecked[f"a {kind.name.lower()}: {ruling.words}"] += 1
            elif ruling.premises and not row["premises"]:
                findings.fault(row, f"it hides that its certificate rests on {ruling.premises}")
            else:
                findings.held[held] += 1
                findings.remarks["a certificate that holds only if its `premises` do"] += bool(
                    ruling.premises
                )
