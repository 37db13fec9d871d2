"""The file of a certificate, which appears whole or not at all."""

from __future__ import annotations

import hashlib
import json
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from cparena.backends.files import draft_of

DEFAULT_LIMIT = 2 * 2**30  # bytes
INTERRUPTED = "it was interrupted while it was written"
_BATCH = 2000  # records
_BETWEEN_RECORDS = re.compile(r',(?=\["[a-z])')  # no other list begins with a word

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Records:
    """Takes the lines of a certificate. By itself it keeps only their digest."""

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.steps: Callable[[], bytes] = (
            bytes  # those that a solver has written since it was asked
        )
        self.obstacle: str | None = None  # why it was given up
        self._waiting: list[tuple[Any, ...]] = []

    def record(self, *fields: Any) -> None:
        self.drain()
        self._waiting.append(fields)
        if len(self._waiting) == _BATCH:
            self.write(b"")

    def drain(self) -> None:
        try:
            if steps := self.steps():
                self.write(steps)
        except BaseException:
            self.give_up(INTERRUPTED)
            raise

    def write(self, text: bytes) -> None:
        """Whole lines, after the records that wait."""
        waiting, self._waiting = self._waiting, []
        if waiting:  # one call for all is several times as quick
            text = _BETWEEN_RECORDS.sub("\n", _encode(waiting)[1:-1]).encode() + b"\n" + text
        self._take(text)

    def _take(self, text: bytes) -> None:
        self.digest.update(text)

    def give_up(self, obstacle: str) -> None:
        self.obstacle = self.obstacle or obstacle


class CertificateFile(Records):
    def __init__(self, path: Path, limit: int) -> None:
        super().__init__()
        if path.exists() and not path.is_file():
            raise OSError(f"{path} is not a file, so it cannot take a certificate")
        self.path, self.limit = path.resolve(), limit
        self._draft = draft_of(self.path)
        try:
            self._file = self._draft.open("wb", buffering=0)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        self._size = self._checksum = 0

    def _take(self, text: bytes) -> None:
        self._size += len(text)
        if self._size > self.limit:
            self.give_up(f"it passed the limit of {self.limit:,} bytes, `certificate_limit`")
        if self.obstacle is None:
            try:
                rest = memoryview(text)
                while rest:
                    rest = rest[self._file.write(rest) :]
            except OSError as error:
                self.give_up(f"it could not be written: {error.strerror}")
            except BaseException:
                self.give_up(INTERRUPTED)
                raise
            self._checksum = zlib.crc32(text, self._checksum)

    def give_up(self, obstacle: str) -> None:
        super().give_up(obstacle)
        self.discard()

    def discard(self) -> None:
        self._file.close()
        self._draft.unlink(missing_ok=True)

    def finish(self) -> None:
        """If it was given up, an older file of its name goes, so that it is not taken for it."""
        self.write(self.steps())
        self._take(b'["checksum","%08x"]\n' % self._checksum)
        self._file.close()
        if self.obstacle is None:
            self._draft.replace(self.path)
        else:
            with suppress(OSError):
                self.path.unlink()
