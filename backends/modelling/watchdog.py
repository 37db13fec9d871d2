"""Stops Python code that has run past its deadline without a look at the clock.

Building and lowering run users' own loops, so no set of checks of ours can cover them.
"""

from __future__ import annotations

import ctypes
import os
import sys
import threading
from time import monotonic, sleep
from types import FrameType

from cparena.backends.modelling.collector import tidying_seconds
from cparena.backends.modelling.errors import TimeUp

_PATIENCE = 0.1  # seconds past the deadline, in which the code may stop by itself
_BEAT = 0.05

# An exception at any point would leave half a module, a held lock or a stray process.
_NEVER_INSIDE = (
    "importlib", "threading", "queue", "subprocess", "multiprocessing", "tempfile",
    "cparena.backends.solving.workers", __name__,
)  # fmt: skip

_lock = threading.Lock()
_watched: list[Watchdog] = []
_is_running = False


class Watchdog:
    """One thread serves all watchdogs, and ends when there are none."""

    def __init__(self, end: float) -> None:
        self.end = end + _PATIENCE

    def __enter__(self) -> None:
        global _is_running
        self.thread, self.frame = threading.get_ident(), sys._getframe(1)
        with _lock:
            _watched.append(self)
            must_start, _is_running = not _is_running, True
        if must_start:
            threading.Thread(target=_watch, name="cparena-watchdog", daemon=True).start()

    def __exit__(self, *_: object) -> None:
        with _lock:
            if self in _watched:
                _watched.remove(self)

    def can_interrupt(self) -> bool:
        """Only while the thread is inside the block, which it may have left by our exception."""
        frame: FrameType | None = sys._current_frames().get(self.thread)
        while frame is not None and frame is not self.frame:
            if frame.f_globals.get("__name__", "").startswith(_NEVER_INSIDE):
                return False
            frame = frame.f_back
        return frame is not None


def _watch() -> None:
    global _is_running
    while True:
        sleep(_BEAT)
        with _lock:
            if not _watched:
                _is_running = False
                return
            done_at = monotonic() + tidying_seconds()
            for dog in [dog for dog in _watched if done_at > dog.end and dog.can_interrupt()]:
                _watched.remove(dog)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(dog.thread), ctypes.py_object(TimeUp)
                )


def _forget() -> None:
    """A forked child has no such thread, and may have got the lock while it was held."""
    global _lock, _is_running
    _lock, _is_running = threading.Lock(), False
    _watched.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
