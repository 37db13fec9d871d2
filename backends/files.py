"""Reading text as people save it, and writing a file whole or not at all."""

from __future__ import annotations

import codecs
import gzip
import json
import os
import zlib
from pathlib import Path

MAX_BYTES = 256 * 2**20

_GZIP = b"\x1f\x8b"
_WINDOWS_1252 = "cparena.windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    return error.object[error.start : error.end].decode("cp1252"), error.end


# For bytes that are not UTF-8. Libraries that guess an encoding misread some valid UTF-8.
codecs.register_error(_WINDOWS_1252, _as_windows_1252)


def read_text(path: str | Path, error: type[Exception], most: int = MAX_BYTES) -> str:
    """A file that gzip has packed is unpacked, whatever its name. A fault raises `error`."""
    try:
        with Path(path).open("rb") as file:
            packed = file.peek(2).startswith(_GZIP)
            fits = Path(path).stat().st_size <= most
            stream = gzip.GzipFile(fileobj=file) if packed else file
            content = stream.read(most + 1) if fits else b""
    except (gzip.BadGzipFile, EOFError, zlib.error) as cause:
        raise error(f"{path}: the gzip file is damaged or cut short: {cause}") from None
    except OSError as cause:
        raise error(f"{path}: cannot be read: {cause.strerror}") from None
    if not fits or len(content) > most:
        state = ", once unpacked" if packed and fits else ""
        raise error(f"{path}: larger than the limit of {most >> 20} MB{state}")
    return decode(str(path), content, error)


def decode(name: str, content: bytes, error: type[Exception]) -> str:
    """With `\\n` line ends."""
    try:
        text = content.decode(json.detect_encoding(content), _WINDOWS_1252)
    except UnicodeError:
        text = None
    if text is None or "\0" in text:
        raise error(f"{name}: not text in UTF-8, UTF-16 or Windows-1252")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def draft_of(path: Path) -> Path:
    """Beside it, since only a move within one file system replaces a file in one step."""
    return path.with_name(f".{path.name}.partial")


def write_whole(path: Path, content: str | bytes) -> None:
    write_together({path: content})


def write_together(contents: dict[Path, str | bytes]) -> None:
    """No earlier file is replaced until all the new ones are on the disk."""
    drafts = {}
    try:
        for named, content in contents.items():
            raw = content.encode() if isinstance(content, str) else content
            if named.exists() and not named.is_file():  # such as /dev/stdout
                named.write_bytes(raw)
                continue
            path = named.resolve()  # a link stays a link
            drafts[path] = draft_of(path)
            with drafts[path].open("wb") as file:
                file.write(raw)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
