"""Files that go along with a run, so that it uses what was planned on any machine."""

from __future__ import annotations

import hashlib
import os
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from cparena.experiments.errors import HarnessError
from cparena.experiments.harness.dependencies.states import stamp
from cparena.experiments.storage.digests import digest

_MOST_BYTES = 32 * 2**20
_SYSTEM = (sys.prefix, sys.base_prefix, "/usr/bin", "/bin")  # a copy alone would not run


@dataclass(frozen=True)
class Cargo:
    path: Path  # absolute
    version: str
    content: bytes | None  # None if each machine must have its own
    mode: int

    @classmethod
    def of(cls, path: Path, travels: bool = True) -> Cargo:
        whole = Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps its name)
        return cls._read(whole, travels, tuple(stamp(whole) or ()))

    @classmethod
    @lru_cache(maxsize=16)  # each setting of a sweep asks for the same files
    def _read(cls, path: Path, travels: bool, _: tuple[int, ...]) -> Cargo:
        facts = path.stat()
        is_installed = path.parent.name == "bin" and any(map(path.is_relative_to, _SYSTEM))
        if not travels or is_installed or facts.st_size > _MOST_BYTES:
            return cls(path, _version(path), None, facts.st_mode)
        content = path.read_bytes()
        return cls(path, digest(hashlib.sha256(content).hexdigest()), content, facts.st_mode)

    def is_here(self) -> bool:
        """Raises `HarnessError` if it is not, and has not come along either."""
        try:
            is_same = _version(self.path) == self.version
        except OSError:
            is_same = False
        if not is_same and self.content is None:
            raise HarnessError(f"{self.path} is missing there, or has changed since the planning")
        return is_same

    def copy_below(self, root: Path) -> Path:
        if self.content is None:
            return self.path
        copy = below(root, self.path)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(self.content)
        copy.chmod(self.mode)
        return copy


def below(root: Path, path: Path) -> Path:
    return root / path.relative_to(path.anchor)


def _version(path: Path) -> str:
    with path.open("rb") as file:
        return digest(hashlib.file_digest(file, "sha256").hexdigest())
