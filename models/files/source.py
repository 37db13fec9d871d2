"""Text as people save it, and errors that point into it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from cparena.backends import files

MAX_FILE_BYTES = files.MAX_BYTES
MAX_MAGNITUDE = 1e15  # doubles hold every integer up to here

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class InputError(ValueError):
    """A user's file or argument is broken. The message gives the file, the line and the cause."""


@dataclass(frozen=True)
class Source:
    """The decoded text of a file, with `\\n` line ends."""

    name: str
    text: str

    @classmethod
    def open(cls, path: str | Path) -> Source:
        """A file that gzip has packed is unpacked, whatever its name."""
        return cls(str(path), files.read_text(path, InputError, MAX_FILE_BYTES))

    @classmethod
    def decode(cls, name: str, content: bytes) -> Source:
        return cls(name, files.decode(name, content, InputError))

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")

    def lines(self) -> list[tuple[int, str]]:
        """The lines that are not blank, stripped, with their numbers."""
        stripped = (line.strip() for line in self.text.split("\n"))
        return [(number, line) for number, line in enumerate(stripped, 1) if line]

    @property
    def last_line(self) -> int:
        return self.text.rstrip().count("\n") + 1

    def number(self, word: str, line: int, role: str) -> float:
        """A finite number, as an int where it is whole."""
        word = word.replace("−", "-")
        if not _NUMBER.fullmatch(word):
            raise self.error(line, f"{role} must be a number, not {word[:40]!r}")
        value = float(word)
        if abs(value) > MAX_MAGNITUDE:
            raise self.error(line, f"{role} is {word[:40]}, past the limit of {MAX_MAGNITUDE:g}")
        return int(value) if value.is_integer() else value

    def integer(self, word: str, line: int, role: str) -> int:
        value = self.number(word, line, role)
        if not isinstance(value, int):
            raise self.error(line, f"{role} must be a whole number, not {word[:40]}")
        return value
