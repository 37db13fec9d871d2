"""Backends by name: the built-in ones, and those of the entry point `cparena.backends`."""

from __future__ import annotations

import importlib.util
import pkgutil
import sys
from dataclasses import dataclass
from functools import cache
from typing import Any

from cparena.backends.modelling.errors import NotInstalled, OptionError, unknown_name
from cparena.backends.solving.backend import Backend

ENTRY_POINT = "cparena.backends"

_registered: dict[str, type[Backend]] = {}


@dataclass(frozen=True)
class BackendInfo:
    """What is known of a backend without importing it."""

    name: str
    summary: str
    target: str  # module:class
    library: str  # the module that must be importable
    distribution: str
    requirement: str

    @property
    def installed(self) -> bool:
        return importlib.util.find_spec(self.library) is not None

    @property
    def install_command(self) -> str:
        return f'pip install "{self.requirement}"'

    @property
    def version(self) -> str:
        from importlib import metadata  # slow to import

        try:
            return metadata.version(self.distribution)
        except metadata.PackageNotFoundError:
            return "unknown"


@dataclass(frozen=True)
class _ProgramInfo(BackendInfo):
    """A solver that MiniZinc runs. Its `library` is MiniZinc's name for it."""

    def _solver(self) -> dict[str, Any] | None:
        from cparena.backends.solving.minizinc_program import find_solver  # slow to import

        try:
            return find_solver(self.library)
        except NotInstalled:
            return None

    @property
    def installed(self) -> bool:
        return self._solver() is not None

    @property
    def install_command(self) -> str:
        return self.requirement

    @property
    def version(self) -> str:
        from cparena.backends.solving.minizinc_program import minizinc_version

        if (solver := self._solver()) is None:
            return "unknown"
        return minizinc_version() + (f", {solver['version']}" if self.library else "")


# fmt: off
_BUILT_IN = (
    BackendInfo("native", "our own propagation engine", "cparena.backends.native.backend:Native",
                "cython", "cparena", "cython"),
    BackendInfo("cpsat", "OR-Tools CP-SAT", "cparena.backends.cpsat.backend:CpSat",
                "ortools", "ortools", "ortools>=9.15,<10"),
    BackendInfo("cbc", "MIP on CBC, through PuLP", "cparena.backends.mip.cbc:Cbc",
                "pulp", "pulp", "pulp>=3.3.2,<4"),
    BackendInfo("highs", "MIP on HiGHS", "cparena.backends.mip.highs:Highs",
                "highspy", "highspy", "highspy>=1.16.1"),
    BackendInfo("sat", "SAT on CaDiCaL, through PySAT", "cparena.backends.sat.backend:Sat",
                "pysat", "python-sat", "python-sat[pb]>=1.9.dev24"),
    BackendInfo("choco", "Choco, through pychoco", "cparena.backends.choco.backend:Choco",
                "pychoco", "pychoco", "pychoco>=0.4,<0.5"),
    BackendInfo("scip", "MIP on SCIP, with cuts inside the tree", "cparena.backends.mip.scip:Scip",
                "pyscipopt", "pyscipopt", "pyscipopt>=6.3"),
    BackendInfo("gurobi", "MIP on Gurobi, with cuts inside the tree",
                "cparena.backends.mip.gurobi:Gurobi",
                "gurobipy", "gurobipy", "gurobipy>=13,!=14.0.0"),
    _ProgramInfo("gecode", "Gecode, through MiniZinc", "cparena.backends.external.backend:Gecode",
                 "gecode", "minizinc+gecode", "apt install minizinc flatzinc"),
    _ProgramInfo("chuffed", "Chuffed, through MiniZinc",
                 "cparena.backends.external.backend:Chuffed",
                 "chuffed", "minizinc+chuffed", "install the MiniZinc bundle from minizinc.org"),
    _ProgramInfo("minizinc", "any solver that MiniZinc knows",
                 "cparena.backends.external.backend:MiniZinc",
                 "", "minizinc", "apt install minizinc flatzinc"),
)
# fmt: on
_RESERVED = ("native", "cpsat", "cbc", "highs", "sat", "choco")  # a plugin may have a later name


@cache
def known_backends() -> dict[str, BackendInfo]:
    """Every backend by name, installed or not."""
    from importlib import metadata

    known = {info.name: info for info in _BUILT_IN}
    for entry in metadata.entry_points(group=ENTRY_POINT):
        package = entry.dist.name if entry.dist else entry.module
        library = entry.module.partition(".")[0]
        info = BackendInfo(entry.name, f"from {package}", entry.value, library, package, package)
        if entry.name not in _RESERVED:
            known[entry.name] = info
    return known


def register_backend(name: str, backend: type[Backend]) -> None:
    """Add a backend for this process, as a plugin file does."""
    if name in _RESERVED:
        raise OptionError(f"the name {name!r} belongs to a built-in backend")
    known_backends()[name] = BackendInfo(
        name, "from a plugin", "", "backends", "cparena", "cparena"
    )
    _registered[name] = backend


def installed_backends() -> list[str]:
    """The names of the backends that can run on this machine."""
    return [name for name, info in known_backends().items() if info.installed]


def is_loaded(name: str) -> bool:
    """Whether using the backend would cost no import."""
    return name in _registered or known_backends()[name].target.partition(":")[0] in sys.modules


def load_backend(name: str) -> type[Backend]:
    """Import a backend's class. It raises `NotInstalled` if its solver is missing."""
    if not isinstance(name, str):
        raise OptionError(unknown_name("backend", name, known_backends()))
    if name in _registered:
        return _registered[name]
    info = known_backends().get(name)
    if info is None:
        raise OptionError(unknown_name("backend", name, known_backends()))
    try:
        backend = pkgutil.resolve_name(info.target.partition("[")[0].strip())
    except ModuleNotFoundError as error:
        raise NotInstalled(
            f"the backend {name!r} is not installed ({error}). Run: {info.install_command}"
        ) from None
    if not (isinstance(backend, type) and issubclass(backend, Backend)):
        raise OptionError(f"the backend {name!r} points to {info.target}, which is no Backend")
    return backend
