"""A certificate as a stream of whole lines, once it is seen to be whole itself."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, NoReturn

from cparena.backends.checker.errors import CertificateError, CheckUnfinished

MAX_BYTES = 16 * 2**30
MAX_LINE = 64 * 2**20
_OPENING = b'["cparena certificate",'
_ENDING = b'["checksum","%08x"]\n'
_PIECE = 2**20


def pieces(file: BinaryIO, watch: Callable[[], None]) -> Iterator[bytes]:
    """Each ends with a line end. The checksum finds a damaged file, and not a forged one."""
    if file.read(len(_OPENING)) != _OPENING:
        raise CertificateError("it is not a certificate of cparena")
    if (size := file.seek(0, 2)) > MAX_BYTES:
        raise CheckUnfinished(f"it is larger than the limit of {MAX_BYTES >> 30} GB")
    length = file.seek(max(size - len(_ENDING % 0), 0))
    if not (ending := file.read()).startswith(_ENDING[:12]):
        raise CertificateError("it is cut short, or its line ends were changed")
    checksum = 0
    for piece in _lines(file, length):
        watch()
        checksum = zlib.crc32(piece, checksum)
    if ending != _ENDING % checksum:
        raise CertificateError("it is damaged: its checksum does not match")
    yield from _lines(file, length)


def _lines(file: BinaryIO, length: int) -> Iterator[bytes]:
    file.seek(0)
    while (left := length - file.tell()) > 0:
        piece = file.read(min(left, _PIECE))
        if not piece.endswith(b"\n"):
            piece += file.readline(min(left - len(piece), MAX_LINE))
        if len(piece) > MAX_LINE:
            raise CheckUnfinished(f"a line is longer than the limit of {MAX_LINE >> 20} MB")
        if not piece.endswith(b"\n"):
            raise CertificateError("it is damaged: its last line has no end")
        yield piece


def _refuse(number: str) -> NoReturn:
    raise CertificateError(f"{number[:20]} is no whole number")


_DECODER = json.JSONDecoder(parse_float=_refuse, parse_constant=_refuse)


def record(line: bytes) -> list[Any]:
    return _DECODER.decode(line.decode())  # type: ignore[no-any-return]
