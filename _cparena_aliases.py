"""Keeps the released names `backends`, `models` and `experiments`, where a user has not taken them.

Python runs this file as it starts, through a `.pth` file, so it imports nothing that is slow.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, NamespaceLoader, PathFinder
from types import CodeType, ModuleType

SHORT_NAMES = ("backends", "experiments", "models")
# The files by which pickles of version 0.1 name classes, and where those classes are found.
_MOVED = {
    f"backends.{file}": f"backends{place}"
    for place, files in {
        "": "backend deadline enumeration errors lowering model registry relaxation result search",
        ".constraints": "constraints.absolute constraints.base constraints.linear",
        ".modelling.expressions": "expressions",
        ".modelling.sequences": "sequences",
    }.items()
    for file in files.split()
}


def _long_name(short_name: str) -> str:
    return f"cparena.{_MOVED.get(short_name, short_name)}"


def ours(short_name: str) -> ModuleType:
    return import_module(_long_name(short_name))


def stand_aside(name: str) -> None:
    """For a package that Python has found by its short name, in a checkout not installed."""
    if name in SHORT_NAMES:
        sys.modules[name] = ours(name)


class _Alias:
    """A loader that gives the very module of the long name."""

    def __init__(self, real: ModuleSpec) -> None:
        self._real = real

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = ours(module.__name__)

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        return self._real.loader.get_code(self._real.name)  # type: ignore[union-attr, no-any-return]


class _SharedFolder(NamespaceLoader):
    """A user's folder without `__init__.py` may hold only data, so it has our names too."""

    def exec_module(self, module: ModuleType) -> None:
        def attribute(name: str) -> object:
            is_public = name == "__all__" or not name.startswith("_")
            if not (is_public and hasattr(ours(module.__name__), name)):
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            if isinstance(value := getattr(ours(module.__name__), name), ModuleType):
                return import_module(f"{module.__name__}.{name}")  # the user's goes first
            return value

        vars(module).update(__getattr__=attribute, __file__=None)


def _users_folders(name: str) -> list[str]:
    """Not a checkout of ours, nor the folder of our command, where PySAT puts a `models.py`."""
    marks = {folder: os.path.join(folder, "cparena") for folder in map(str, sys.path)}
    return [
        folder
        for folder, mark in marks.items()
        if not (os.path.islink(os.path.join(mark, name)) or os.path.isfile(mark))
    ]


def _real_spec(name: str) -> ModuleSpec | None:
    from importlib.util import find_spec

    try:
        return find_spec(_long_name(name))
    except ModuleNotFoundError as error:
        if (error.name or "").startswith("cparena."):
            return None
        raise


class _Finder:
    @staticmethod
    def find_spec(name: str, path: list[str] | None, target: object = None) -> ModuleSpec | None:
        if name == "cparena":  # or a clone with this name would hide `make install`
            return PathFinder.find_spec(name, [*sys.path, os.path.dirname(__file__)])
        if name.partition(".")[0] not in SHORT_NAMES:
            return None
        parent = sys.modules.get(package := name.rpartition(".")[0])
        theirs = None
        if parent is None or isinstance(getattr(parent, "__loader__", None), _SharedFolder):
            theirs = PathFinder.find_spec(name, path or _users_folders(name))
        elif parent.__name__ == package:  # a package that is all the user's
            return None
        if theirs is not None and theirs.origin is not None:
            return theirs
        if theirs is not None and (parent is None or _real_spec(name)):
            folders = theirs.submodule_search_locations or []
            theirs.loader = _SharedFolder(name, folders, lambda *_: None)
            return theirs
        if (real := _real_spec(name)) is None:
            return theirs
        alias = ModuleSpec(name, _Alias(real), origin=real.origin)  # type: ignore[arg-type]
        alias.submodule_search_locations = real.submodule_search_locations
        return alias


sys.meta_path.insert(0, _Finder)  # type: ignore[arg-type]
