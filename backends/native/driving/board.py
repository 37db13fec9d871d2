"""Shared memory on which one process keeps its latest message. Nobody ever waits for another."""

from __future__ import annotations

import mmap
import pickle
import struct
import zlib
from typing import Generic, TypeVar

T = TypeVar("T")
_HEADER = struct.Struct("qqq")  # the message's number, its length and its checksum


class Board(Generic[T]):
    """Make it before the fork. A reader may miss messages, and never gets half of one."""

    def __init__(self, room: int) -> None:
        self._memory = mmap.mmap(-1, _HEADER.size + room)
        self._number = 0  # of the last that this process has posted or read

    def post(self, message: T) -> None:
        data = pickle.dumps(message)
        self._number += 1
        self._memory[_HEADER.size : _HEADER.size + len(data)] = data
        self._memory[: _HEADER.size] = _HEADER.pack(self._number, len(data), zlib.crc32(data))

    def read(self) -> T | None:
        """None unless there is a new one."""
        number, length, checksum = _HEADER.unpack_from(self._memory)
        if number == self._number or not length:
            return None
        data = self._memory[_HEADER.size : _HEADER.size + length]
        if zlib.crc32(data) != checksum:  # it is being written
            return None
        self._number = number
        message: T = pickle.loads(data)
        return message
