"""A CSV file that survives a kill or a full disk: a row is there whole, or not at all."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cparena.backends.files import write_whole
from cparena.experiments.storage.spreadsheets import plain_csv
from cparena.models import InputError

Row = dict[str, str]

# Without one of these, resuming would repeat runs, or add rows that mean something else.
_NEEDED = (
    "problem", "instance", "model", "backend", "seed", "status", "objective", "bound", "seconds",
    "sense", "time_limit", "instance_hash", "source_version", "solver_version",
)  # fmt: skip
_FORMULA = re.compile(r"\s*[=+\-@']")


def protect(text: str) -> str:
    """One line of text that no spreadsheet runs as a formula. `unprotect` undoes the guard."""
    line = re.sub(r"[\x00-\x1f\x85\u2028\u2029]+", " ", text).encode(errors="replace").decode()
    return f"'{line}" if _FORMULA.match(line) else line


def unprotect(cell: str) -> str:
    return cell.removeprefix("'")


def as_cells(values: Mapping[str, Any]) -> Row:
    def cell(name: str, value: Any) -> str:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return ""
        if isinstance(value, float) and name.endswith(("seconds", "_mb")):
            return f"{value:.6f}" if name.endswith("seconds") else f"{value:.1f}"
        return protect(value) if isinstance(value, str) else str(value)

    return {name: cell(name, value) for name, value in values.items()}


class CsvFile:
    def __init__(self, path: Path, columns: Sequence[str], is_writable: bool = True) -> None:
        """Load the file, without a last line that was cut short, and add the missing columns."""
        self.path = path
        content = path.read_bytes() if path.exists() else b""
        whole = plain_csv(path) if content else ""
        try:
            header, *lines = list(csv.reader(io.StringIO(whole))) or [[]]
            filled = (line for line in lines if any(map(str.strip, line)))
            self.rows = [dict(zip(header, line, strict=True)) for line in filled]
        except (ValueError, csv.Error):
            header = ["?"]
        if header and "key" not in header:
            cause = (
                "its rows differ in length" if header == ["?"] else "the column 'key' is missing"
            )
            raise InputError(
                f"{path}: another program has changed it: {cause}. Restore it, or use a new --out"
            )
        self.columns = list(dict.fromkeys([*header, *columns]))
        lacked = [name for name in columns if name not in header] if self.rows else []
        for row in self.rows if lacked else ():
            row |= dict.fromkeys(lacked, "")
        for name in (name for name in lacked if name in _NEEDED):
            raise InputError(f"{path}, line 1: the column {name!r} is missing. Restore its name")
        if is_writable and (self.columns != header or whole.encode() != content):
            self.replace(self.rows)

    def replace(self, rows: list[Row]) -> None:
        self.columns = list(dict.fromkeys([*self.columns, *(name for row in rows for name in row)]))
        write_whole(
            self.path, self._text([dict(zip(self.columns, self.columns, strict=True)), *rows])
        )
        self.rows = rows

    def append(self, rows: list[Row]) -> None:
        if not all(row.keys() <= set(self.columns) for row in rows):
            self.columns = list(dict.fromkeys([*self.columns, *(n for row in rows for n in row)]))
            self.replace(self.rows)
        content = memoryview(self._text(rows).encode())
        with self.path.open("ab", buffering=0) as file:
            size = file.tell()
            try:
                while content:
                    content = content[file.write(content) :]
                os.fsync(file.fileno())
            except BaseException:
                file.truncate(size)
                raise
        self.rows += rows

    def _text(self, rows: Iterable[Row]) -> str:
        text = io.StringIO()
        csv.DictWriter(text, self.columns, extrasaction="ignore", lineterminator="\n").writerows(
            rows
        )
        return text.getvalue()
