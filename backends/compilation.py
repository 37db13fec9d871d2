"""Decides whether the hot modules run compiled. The build reads this file too."""

import hashlib
import os
import sys
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, FileFinder, SourceFileLoader
from pathlib import Path

PACKAGE = Path(__file__).parent
STAMP = f"build{EXTENSION_SUFFIXES[0]}.sha256"
SHARED = "_shared"  # the extension with the code that all the others need
_HEADERS = ("bits", "events", "facts")
UNCOMPILED_WARNING = (
    "the native engine is running uncompiled, so its timings are not comparable. "
    "Install a C compiler and build it with `make install`."
)


def _declarations() -> list[Path]:
    """Those of the engine, of the checker, and of the heuristics in `models`."""
    return sorted([*PACKAGE.rglob("*.pxd"), *(PACKAGE.parent / "models").rglob("*.pxd")])


def hot_modules() -> list[Path]:
    """Every module with a `.pxd`, except those that hold only C macros and constants."""
    return [path.with_suffix(".py") for path in _declarations() if path.stem not in _HEADERS]


def source_digest() -> str:
    digest = hashlib.sha256()
    for path in [*hot_modules(), *_declarations()]:
        digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def choose_modules() -> bool:
    """Use the extensions only if all were built from today's sources, and say whether so.

    A stale extension would hide an edit, and compiled classes cannot derive from plain ones.
    """
    stamp = PACKAGE / STAMP
    modules = hot_modules()
    if (
        not os.environ.get("CPARENA_UNCOMPILED")
        and stamp.exists()
        and stamp.read_text() == source_digest()
        and all(module.with_suffix(EXTENSION_SUFFIXES[0]).exists() for module in modules)
        and (PACKAGE / f"{SHARED}{EXTENSION_SUFFIXES[0]}").exists()
    ):
        return True
    for folder in {str(module.parent) for module in modules}:
        sys.path_importer_cache[folder] = FileFinder(folder, (SourceFileLoader, [".py"]))
    return False
