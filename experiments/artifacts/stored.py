"""The result folders below a path, and their rows as they stand in `runs.csv`."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cparena.experiments.storage import origins
from cparena.experiments.storage.columns import COLUMNS
from cparena.experiments.storage.csv_file import CsvFile, Row, unprotect
from cparena.experiments.storage.loading import load_runs
from cparena.models import InputError

_DEPTHS = ("", "*/", "*/*/", "*/*/*/")  # an artifact's `results`, a study, and a part of it


def result_folders(top: Path) -> list[Path]:
    """An experiment that measures by itself has one without `runs.csv`."""
    if not top.is_dir():
        raise InputError(f"{top}: it is no folder" + ". Unpack it first" * (top.suffix == ".zip"))
    marks = ("runs.csv", "receipts.csv", origins.FILE)
    found = {file.parent for depth in _DEPTHS for mark in marks for file in top.glob(depth + mark)}
    if not found:
        raise InputError(f"{top}: it holds no results; `cparena run` writes them")
    return sorted(found)


def has_runs(folder: Path) -> bool:
    return any((folder / name).exists() for name in ("runs.csv", "receipts.csv"))


@dataclass(frozen=True)
class StoredRow:
    folder: Path  # absolute
    line: int
    cells: Row

    def __getitem__(self, column: str) -> str:
        return unprotect(self.cells[column]).strip()

    @property
    def id(self) -> str:
        return f"{self.folder}:{self.line}"

    @property
    def title(self) -> str:
        return f"{self['model']} on {self['backend']}, {self['instance']}, seed {self['seed']}"


def stored_rows(folder: Path) -> list[StoredRow]:
    rows = CsvFile(folder / "runs.csv", COLUMNS, False).rows
    return [StoredRow(folder.resolve(), line, cells) for line, cells in enumerate(rows, 2)]


def loaded_quietly(folder: Path) -> pd.DataFrame:
    """For a caller that reports edits in its own way."""
    with warnings.catch_warnings(action="ignore"):
        return load_runs(folder)
