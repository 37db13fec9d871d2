"""`reads.csv`: what the runs of a folder have read. A row of `runs.csv` names up to three sets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import TypeAlias

from cparena.experiments.storage.columns import READS_COLUMNS
from cparena.experiments.storage.csv_file import unprotect
from cparena.experiments.storage.digests import digest

FILE = "reads.csv"
COLUMNS = READS_COLUMNS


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


def sets_of(rows: Iterable[Mapping[str, str]]) -> dict[str, Reads]:
    """By their keys. One that was cut short or edited is left out."""
    found: dict[str, Reads] = defaultdict(dict)
    for row in rows:
        found[row["key"]][row["kind"], unprotect(row["name"])] = row["state"]
    return {key: reads for key, reads in found.items() if key == key_of(reads)}


def key_of(reads: Reads) -> str:
    return digest(sorted(reads.items()))
