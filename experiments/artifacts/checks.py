"""The checks of an audit that need a checker, each in a process of its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from cparena.backends.files import read_text
from cparena.experiments.artifacts.stored import StoredRow
from cparena.experiments.harness.certificates.errands import errand
from cparena.experiments.harness.certificates.evidence import Evidence, Stated, Verdict
from cparena.experiments.harness.executors import run_locally
from cparena.experiments.harness.spec import RunSpec
from cparena.experiments.storage.run_files import RunFile
from cparena.models import InputError

_DEFAULT_LIMIT = 60.0


class Check(NamedTuple):
    row: StoredRow
    kind: RunFile  # a solution or a certificate
    file: Path

    @property
    def run_limit(self) -> float:
        limit = float(self.row["time_limit"] or 0)
        return limit if 0 < limit <= 1e8 else _DEFAULT_LIMIT


class Ruling(NamedTuple):
    verdict: str
    words: str = ""
    premises: str = ""


def carry_out(
    checks: Sequence[tuple[Check, RunSpec]], jobs: int, seconds: float | None
) -> Iterator[tuple[Check, Ruling]]:
    """Each on the model and the instance of its spec."""
    asked, waiting = {}, []
    for check, spec in checks:
        is_solution = check.kind is RunFile.SOLUTION
        try:
            text = read_text(check.file, InputError) if is_solution else None
        except InputError as error:
            yield check, Ruling(Verdict.FAILS, str(error))
            continue
        stated = Stated.of(check.row.cells)
        evidence = Evidence(stated, check.run_limit, text, None if is_solution else check.file)
        waiting.append(errand(spec, "examine", evidence, seconds))
        asked[id(waiting[-1])] = check
    with closing(run_locally(waiting, jobs)) as finished:
        for spec, record in finished:
            yield asked[id(spec)], _ruling(asked[id(spec)], record.columns)


def _ruling(check: Check, columns: dict[str, Any]) -> Ruling:
    """A check that breaks off confirms nothing, so it fails. Only one that declines does not."""
    status, words = columns["status"], columns["message"]
    if status == Verdict.HOLDS and "unchecked" in columns:
        return Ruling(Verdict.OPEN, columns["unchecked"])
    if status in (Verdict.HOLDS, Verdict.FAILS):
        return Ruling(status, words, columns.get("premises", ""))
    return unfinished(check, words)


def unfinished(check: Check, cause: str) -> Ruling:
    return Ruling(Verdict.FAILS, f"its {check.kind.name.lower()} could not be confirmed: {cause}")
