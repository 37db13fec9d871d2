"""The data behind the report's table by instance: each run, with its solution and its log."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from cparena.experiments.report.weights import column
from cparena.experiments.storage.columns import FAILURES

# The page holds this much text, in bytes. Past that it links to the files.
_MOST_FOR_ONE = 50_000
_MOST_FOR_ALL = 10_000_000
_STARVED = "it was starved of processor time"
COLUMNS = [
    "instance", "method", "seed", "status", "solved", "seconds", "objective", "bound", "message",
]  # fmt: skip


class Attachments:
    """Finds a run's files by listing their folder, so that no text of a row can name a path."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._room = _MOST_FOR_ALL
        self._listings: dict[tuple[str, str], dict[str, os.DirEntry[str]]] = {}

    def find(self, folder: str, kind: str, key: str) -> dict[str, str] | None:
        if (folder, kind) not in self._listings:
            self._listings[folder, kind] = _listing(Path(folder) / kind)
        if (entry := self._listings[folder, kind].get(key)) is None:
            return None
        found = {"link": quote(Path(os.path.relpath(entry.path, self._out)).as_posix())}
        with suppress(OSError):
            if (size := entry.stat().st_size) <= min(_MOST_FOR_ONE, self._room):
                self._room -= size
                found["text"] = Path(entry.path).read_text("utf-8", errors="replace")
        return found


def _listing(folder: Path) -> dict[str, os.DirEntry[str]]:
    """Without links, which could bring any file of this machine into a page that is sent on."""
    if folder.is_symlink() or not folder.is_dir():
        return {}
    with os.scandir(folder) as entries:
        return {Path(e.name).stem: e for e in entries if e.is_file(follow_symlinks=False)}


def by_instance(runs: pd.DataFrame, attachments: Attachments) -> dict[str, Any]:
    """For the page's script. The runs that went wrong get their files into the page first."""
    runs = runs.sort_values("status", key=lambda s: ~s.isin(FAILURES), kind="stable")
    places = list(zip(runs.get("result_folder", [""] * len(runs)), runs["key"], strict=True))
    table = runs[COLUMNS].replace([float("inf"), -float("inf")], None).astype(object)
    columns = {name: table[name].where(table[name].notna(), None).tolist() for name in COLUMNS}
    for place in np.flatnonzero(column(runs, "starved", False)):
        columns["message"][place] = "; ".join(filter(None, [columns["message"][place], _STARVED]))
    for name, kind in (("log", "logs"), ("solution", "solutions")):
        columns[name] = [attachments.find(folder, kind, key) for folder, key in places]
    return columns
