"""`reads.csv`: what the runs of a folder have read. A row of `runs.csv` names up to three sets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from cparena.experiments.harness.csv_file import CsvFile, as_cells, unprotect
from cparena.experiments.harness.dependencies.kinds import (
    DATA,
    USERS_CODE,
    VERSIONS,
    Dependency,
    Reads,
)
from cparena.experiments.harness.dependencies.states import States
from cparena.experiments.harness.digests import digest

FILE = "reads.csv"
COLUMNS = ("key", "kind", "name", "state")


def sets_of(rows: Iterable[Mapping[str, str]]) -> dict[str, Reads]:
    """By their keys. One that was cut short or edited is left out."""
    found: dict[str, Reads] = defaultdict(dict)
    for row in rows:
        found[row["key"]][row["kind"], unprotect(row["name"])] = row["state"]
    return {key: reads for key, reads in found.items() if key == _key(reads)}


def _key(reads: Reads) -> str:
    return digest(sorted(reads.items()))


class Ledger:
    def __init__(self, folder: Path, is_writable: bool = True) -> None:
        self._file = CsvFile(folder / FILE, COLUMNS, is_writable)
        self._sets = sets_of(self._file.rows)
        self._states = States()
        self._changes: dict[str, list[Dependency]] = {}

    def store(self, reads: Reads) -> str:
        """Gives the row's cell. Most runs share their sets of versions and of code."""
        keys = []
        for kinds in (VERSIONS, USERS_CODE, DATA):
            cells = [
                as_cells({"kind": kind, "name": name, "state": state})
                for (kind, name), state in sorted(reads.items())
                if kind in kinds
            ]
            own = {(row["kind"], unprotect(row["name"])): row["state"] for row in cells}
            if own:
                keys.append(key := _key(own))
                if key not in self._sets:
                    self._file.append([row | {"key": key} for row in cells])
                    self._sets[key] = own
        return " ".join(keys)

    def changes(self, cell: str) -> list[Dependency]:
        """What is no longer as the run found it."""
        return [dependency for key in cell.split() for dependency in self._changes_in(key)]

    def _changes_in(self, key: str) -> list[Dependency]:
        if key not in self._changes:
            reads = self._sets.get(key, {("file", FILE): ""})
            self._changes[key] = [own for own in reads if self._states.of(own) != reads[own]]
        return self._changes[key]
