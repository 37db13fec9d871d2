"""Whose code is asking, when a run opens or looks for something."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from types import FrameType

import _cparena_aliases
from cparena.experiments.harness.dependencies import places

# As the beginnings of paths.
OURS = (f"{places.ROOT}{os.sep}", _cparena_aliases.__file__)
INSTALLED = tuple(f"{folder}{os.sep}" for folder in places.INSTALLED)
LIBRARIES = tuple(f"{folder}{os.sep}" for folder in places.LIBRARIES)

# What the first open, and the second look for, is no input of the run.
READERS = ("linecache", "inspect", "tempfile", "importlib.metadata")
SEARCHERS = (*READERS, "importlib._bootstrap", "zipimport")


def callers() -> Iterator[FrameType]:
    """From the nearest, up to the first that is not in Python's own library."""
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        if frame.f_globals.get("__package__") != __package__:
            yield frame
            file = frame.f_code.co_filename
            if file.startswith(LIBRARIES) or not file.startswith((*INSTALLED, "<frozen")):
                return
        frame = frame.f_back


def is_asked_by(folders: tuple[str, ...]) -> bool:
    return [*callers()][-1].f_code.co_filename.startswith(folders)


def is_asked_by_user() -> bool:
    return not is_asked_by((*INSTALLED, *OURS))


def is_machinery(modules: tuple[str, ...] = SEARCHERS) -> bool:
    return any(
        frame.f_globals.get("__name__", "").startswith(modules)
        or frame.f_code is shutil.which.__code__
        for frame in callers()
    )
