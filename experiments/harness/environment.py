"""The machine and the versions behind a result."""

from __future__ import annotations

import inspect
import os
import platform
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from cparena import backends, models
from cparena.backends import known_backends, load_backend
from cparena.backends.native import COMPILED
from cparena.backends.solving.minizinc_program import find_solver
from cparena.experiments.harness.plugins import Plugin
from cparena.experiments.storage.digests import digest
from cparena.models import HEURISTIC, get_problem

_BACKENDS = Path(backends.__file__).parent
_MODELS = Path(models.__file__).parent


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def machine() -> str:
    """The hardware, and not the host: equal nodes of a cluster count as one machine."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(x for x in lines if x.startswith("model name")).partition(":")[2].strip()
    memory = round(psutil.virtual_memory().total / 2**30)
    return f"{processor}, {os.cpu_count()} cores, {memory} GB, {platform.system()}"


@cache
def _files_digest(root: Path, pattern: str) -> str:
    paths = [p for p in sorted(root.glob(pattern)) if p.suffix in (".py", ".pxd")]
    return digest([p.read_text(encoding="utf-8") for p in paths])


def source_version(
    problem: str,
    model: str,
    backend: str,
    plugins: Sequence[Plugin],
    as_released: bool = False,
    files: str = "",
) -> str:
    """A digest of our source, then after a plus one of the outside code that a run is given.

    With `as_released`, the second is that of version 0.2, in which comments count too.
    `files` is the digest of a model that is a file.
    """
    ours = [
        _files_digest(_MODELS, pattern)
        for pattern in ("*", "files/*", "heuristics/*", f"{problem}/**/*")
    ]
    version = digest([_files_digest(_BACKENDS, "**/*"), *ours])
    for plugin in plugins:
        if (whole := plugin.version_for(model, backend, as_released)) is not None:
            return f"{version}+{digest([whole, files]) if files else whole}"
    outside = [files] if files else []
    found = get_problem(problem)
    solver = [] if backend == HEURISTIC else [load_backend(backend)]
    for code in (found.read, found.check, *([] if files else [found.formulation(model)]), *solver):
        file = Path(getattr(inspect.getmodule(code), "__file__", None) or "")
        if not {_BACKENDS, _MODELS} & set(file.parents):
            # A plugin may wrap code from elsewhere. What is imported, a run records by itself.
            outside += [own.text_version if as_released else own.version for own in plugins]
            if as_released and file.is_file():
                outside.append(_files_digest(file.parent, file.name))
    return f"{version}+{digest(outside)}" if outside else version


def is_built_in(backend: str) -> bool:
    return backend == HEURISTIC or known_backends()[backend].target.startswith("cparena.backends.")


def solver_version(backend: str, options: Mapping[str, Any] | None = None) -> str:
    backend = "native" if backend == HEURISTIC else backend  # they are compiled together
    info = known_backends()[backend]
    if backend == "minizinc" and is_built_in(backend):
        solver = find_solver((options or {}).get("solver", ""))
        return f"minizinc {info.version}, {solver['id']} {solver['version']}"
    engine = ("compiled" if COMPILED else "uncompiled") if backend == "native" else ""
    return f"{info.distribution} {info.version} {engine}".strip()


def _commit() -> str | None:
    root = _BACKENDS.parents[1]
    if not (root / ".git").exists():
        return None
    with suppress(OSError, subprocess.SubprocessError):
        git = ["git", "--no-optional-locks", "-C", str(root)]  # or a kill leaves the index locked
        commit = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
        status = [*git, "status", "--porcelain", "--", "backends", "models", "experiments"]
        return commit + ("-modified" if subprocess.check_output(status) else "")
    return None


def describe_environment(with_programs: bool = False) -> dict[str, Any]:
    """Programs such as MiniZinc must be started to learn their versions, so that is on request."""
    versions = {"python": platform.python_version()}
    if with_programs:
        backends_here = (info for info in known_backends().values() if info.installed)
        versions |= {info.distribution: info.version for info in backends_here}
    for name in {"cparena", *(info.distribution for info in known_backends().values())}:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return {
        "machine": machine(),
        "platform": sys.platform,
        "versions": dict(sorted(versions.items())),
        "commit": _commit(),
        "engine_compiled": COMPILED,
    }
