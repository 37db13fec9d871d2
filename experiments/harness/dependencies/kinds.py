"""The kinds of thing that a run can depend on."""

from __future__ import annotations

import site
import sysconfig
from enum import StrEnum
from pathlib import Path
from typing import TypeAlias

ROOT = Path(__file__).parents[3]  # the package `cparena`


def _folders(*names: str) -> tuple[Path, ...]:
    return tuple({Path(name).resolve() for name in names})


LIBRARIES = _folders(
    *map(sysconfig.get_path, ("purelib", "platlib")),
    *site.getsitepackages(),
    site.getusersitepackages(),
)
INSTALLED = (*LIBRARIES, *_folders(*map(sysconfig.get_path, ("stdlib", "platstdlib"))))


class Kind(StrEnum):
    CPARENA = "cparena"  # a module by its name within `cparena`, or with `.*` all of a folder
    LIBRARY = "library"  # an installed package
    MINIZINC = "minizinc"  # the compiler that would be used now
    SOLVER = "solver"  # a file or folder of a solver behind MiniZinc, or our library for it
    MODULE = "module"  # the user's, by its name on the search path
    CODE = "code"  # the user's, by its path
    PROGRAM = "program"  # by its path, or by its name on PATH
    FILE = "file"
    TREE = "tree"  # a folder with all that is in it
    LISTING = "listing"  # the names in a folder
    PRESENCE = "presence"  # whether there is such a file or folder
    VARIABLE = "variable"  # of the environment


VERSIONS = frozenset([Kind.CPARENA, Kind.LIBRARY, Kind.MINIZINC, Kind.SOLVER])  # not the user's
USERS_CODE = frozenset([Kind.MODULE, Kind.CODE, Kind.PROGRAM])
DATA = frozenset(Kind) - VERSIONS - USERS_CODE

Dependency: TypeAlias = tuple[str, str]  # a kind and a name
Reads: TypeAlias = dict[Dependency, str]  # each with its state
