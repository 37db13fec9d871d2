"""`receipts.csv`: each row's claims as they were stored, with the checksums of its files.

It shows a slip or an edit by hand. One who forges both tables is found only by the checkers.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from cparena.experiments.storage.columns import IDENTITY
from cparena.experiments.storage.csv_file import CsvFile, Row, unprotect
from cparena.experiments.storage.rounding import NOISE, rounds_to

FILE = "receipts.csv"
COPIED = (
    *IDENTITY, "status", "objective", "bound", "objectives", "tolerance", "sense", "seconds",
    "time_limit", "model_name", "model_options", "backend_name", "backend_options",
    "instance_hash", "proof", "verification", "answer", "certificate", "premises", "logged",
)  # fmt: skip
OWN = ("solution_checksum", "certificate_checksum", "scale", "exact_objective")


class Receipts:
    """The last line of a key holds."""

    def __init__(self, folder: Path, is_writable: bool = True) -> None:
        self._file = CsvFile(folder / FILE, ("key", *COPIED, *OWN), is_writable)
        self.by_key = {row["key"]: row for row in self._file.rows}

    def issue(self, cells: Row) -> None:
        self._add([{name: cells.get(name, "") for name in self._file.columns}])

    def amend(self, changes: Mapping[str, Row]) -> None:
        """Only the given cells, so that no edit of the others is ever made good."""
        self._add(
            [
                old | {name: cell for name, cell in cells.items() if name in old}
                for key, cells in changes.items()
                if (old := self.by_key.get(key))
            ]
        )

    def keep_only(self, keys: Collection[str]) -> None:
        self.by_key = {key: row for key, row in self.by_key.items() if key in keys}
        if len(self.by_key) < len(self._file.rows):
            self._file.replace(list(self.by_key.values()))

    def _add(self, rows: list[Row]) -> None:
        if rows:
            self._file.append(rows)
            self.by_key |= {row["key"]: row for row in rows}


def edits(row: Mapping[Any, Any], receipt: Row) -> Iterator[str]:
    """In words. A column that the table has lost is no edit."""
    for name in COPIED:
        if name in row and row[name] != receipt[name]:
            now, then = _as_text(row[name]), _as_text(receipt[name])
            if not _is_respelt(name, now, then):
                yield f"{name} is {now[:60] or 'empty'}, but was stored as {then[:60] or 'empty'}"


def _as_text(cell: Any) -> str:
    return "" if isinstance(cell, float) and math.isnan(cell) else unprotect(str(cell)).strip()


def _is_respelt(name: str, now: str, then: str) -> bool:
    """As a spreadsheet may have done. It may also have rounded the seconds."""
    try:
        new, old = float(now), float(then)
    except ValueError:
        return now == then or (name == "logged" and now.lower() == then.lower())
    if name == "seconds" and math.isfinite(new):
        return rounds_to(old, new)
    return now == then or abs(new - old) <= min(NOISE * abs(old), 0.25)
