"""Text as people save it, and errors that point into it."""

from __future__ import annotations

import codecs
import gzip
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

MAX_FILE_BYTES = 256 * 2**20
MAX_MAGNITUDE = 1e15  # doubles hold every integer up to here

_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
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
        try:
            with Path(path).open("rb") as file:
                packed = file.peek(2).startswith(_GZIP)
                fits = Path(path).stat().st_size <= MAX_FILE_BYTES
                stream = gzip.GzipFile(fileobj=file) if packed else file
                content = stream.read(MAX_FILE_BYTES + 1) if fits else b""
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"{path}: the gzip file is damaged or cut short: {error}") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        if not fits or len(content) > MAX_FILE_BYTES:
            state = ", once unpacked" if packed and fits else ""
            raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES >> 20} MB{state}")
        return cls.decode(str(path), content)

    @classmethod
    def decode(cls, name: str, content: bytes) -> Source:
        for encoding in _encodings(content):
            try:
                text = content.decode(encoding)
            except UnicodeError:
                continue
            if "\0" not in text:
                text = text.lstrip("\ufeff").rstrip("\x1a")
                return cls(
                    name, text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
                )
        raise InputError(f"{name}: not text in UTF-8, UTF-16 or Windows-1252")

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


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    # Without a mark, UTF-16 shows in the zero half of its first character.
    if content[1:2] == b"\0":
        return ["utf-16-le"]
    return ["utf-16-be"] if content[:1] == b"\0" else ["utf-8", "cp1252"]
