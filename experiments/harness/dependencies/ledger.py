"""Stores what each run has read, and finds what of it has changed since."""

from __future__ import annotations

from pathlib import Path

from cparena.experiments.harness.dependencies.states import States
from cparena.experiments.storage.csv_file import CsvFile, as_cells, unprotect
from cparena.experiments.storage.reads import (
    COLUMNS,
    DATA,
    FILE,
    USERS_CODE,
    VERSIONS,
    Dependency,
    Reads,
    key_of,
    sets_of,
)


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
                keys.append(key := key_of(own))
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
