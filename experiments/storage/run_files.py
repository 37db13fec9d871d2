"""The files that a folder keeps for each run, under its key."""

from __future__ import annotations

import hashlib
import re
from enum import Enum
from pathlib import Path

RETIRED = "-earlier"  # ends the key of a row that a new run with its key has replaced


class RunFile(Enum):
    SOLUTION = "solutions/{}.json"
    LOG = "logs/{}.log"
    CERTIFICATE = "certificates/{}.cert"
    HANDOVER = "certificates/{}.pending.json"  # from a run to its certifying, which deletes it

    def path(self, folder: Path, key: str) -> Path:
        return folder / self.value.format(key)

    def find(self, folder: Path, key: str) -> Path | None:
        return own_file(folder, self.value, key)


def own_file(folder: Path, pattern: str, key: str) -> Path | None:
    """No cell of a table, and no link, can lead out of the folder."""
    if not re.fullmatch(r"[\w-]{1,100}", key):
        return None
    path = folder / pattern.format(key)
    is_own = path.is_file() and not (path.is_symlink() or path.parent.is_symlink())
    return path if is_own else None


def checksum(path: Path | None) -> str:
    """As `sha256sum` gives it."""
    if path is None:
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
