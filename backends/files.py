"""Reading text as people save it, and writing a file whole or not at all."""

from __future__ import annotations

import codecs
import gzip
import os
import zlib
from pathlib import Path

MAX_BYTES = 256 * 2**20

_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            text = text.lstrip("\ufeff").rstrip("\x1a")
            return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    raise error(f"{name}: not text in UTF-8, UTF-16 or Windows-1252")


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    # Without a mark, UTF-16 shows in the zero half of its first character.
    if content[1:2] == b"\0":
        return ["utf-16-le"]
    return ["utf-16-be"] if content[:1] == b"\0" else ["utf-8", "cp1252"]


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
            drafts[path] = path.with_name(f".{path.name}.partial")
            with drafts[path].open("wb") as file:
                file.write(raw)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
