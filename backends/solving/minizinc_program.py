"""MiniZinc as a program on this machine, and the solvers that it knows."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from cparena.backends.modelling.errors import NotInstalled
from cparena.backends.solving.workers import start_tied

VARIABLE = "CPARENA_MINIZINC"
INSTALLING = "apt install minizinc flatzinc"
_CHAINS_MENDED = [2, 10]  # the version


def find_minizinc() -> str:
    if (found := shutil.which(os.environ.get(VARIABLE, "minizinc"))) is None:
        raise NotInstalled(
            f"MiniZinc is not installed. On Debian or Ubuntu run: {INSTALLING}. "
            f"Elsewhere, put the program `minizinc` on PATH, or name it in {VARIABLE}"
        )
    return found


def announce(kind: str, *names: str | Path) -> None:
    """Tell the harness what this run depends on, where it would not see Python read it."""
    for name in names:
        sys.audit("cparena.depends", kind, str(name))


def announce_solver(solver: Mapping[str, Any]) -> None:
    announce("minizinc", "compiler")
    files = solver.get("extraInfo", {})
    names = (files.get(part, "") for part in ("executable", "configFile", "mznlib"))
    announce("solver", *(name for name in names if Path(name).is_absolute()))


def run_minizinc(
    arguments: Sequence[str | Path], folder: Path | None = None
) -> subprocess.CompletedProcess[str]:
    """It waits in a loop of its own, which an enforced deadline can break."""
    announce("minizinc", "compiler")
    command = [str(Path(find_minizinc()).absolute()), *map(str, arguments)]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        process = start_tied(command, cwd=folder, stdout=out, stderr=errors)
        try:
            while process.poll() is None:
                time.sleep(0.003)
        finally:
            process.kill()
            process.wait()
        out.seek(0)
        errors.seek(0)
        texts = [file.read().decode(errors="replace") for file in (out, errors)]
    return subprocess.CompletedProcess(command, process.returncode, *texts)


@cache
def _answer(circumstances: tuple[object, ...], *arguments: str) -> str:
    return run_minizinc(arguments).stdout


def _ask(*arguments: str) -> str:
    """An answer is kept while the program and the solvers' descriptions stay as they are."""
    path = os.environ.get("MZN_SOLVER_PATH", "")
    folders = [*map(Path, filter(None, path.split(os.pathsep))), Path.home() / ".minizinc/solvers"]
    files = [Path(find_minizinc()), *(Path(word) for word in arguments if word.endswith(".msc"))]
    files += [file for folder in folders for file in folder.glob("*.msc")]
    states = [(file, file.stat().st_ctime_ns) for file in files if file.exists()]
    return _answer((path, *states), *arguments)


def minizinc_version() -> str:
    found = re.search(r"version (\d[\d.]*)", _ask("--version"))
    return found[1] if found else "unknown"


def safe_flags() -> list[str]:
    """They switch off the steps that this version is known to get wrong."""
    version = [int(part) for part in re.findall(r"\d+", minizinc_version())]
    return ["--no-half-reifications", *["--no-chain-compression"] * (version < _CHAINS_MENDED)]


def read_flattened(path: Path) -> str:
    """Without the compiler's header, which names our temporary folder."""
    return re.sub(r"\A(%.*\n)+", "", path.read_text(encoding="utf-8"))


def find_solver(name: str) -> dict[str, Any]:
    """Its description, by id, tag or the path of its `.msc` file. "" is MiniZinc's default."""
    if name.endswith(".msc"):
        name = str(Path(name).expanduser().absolute())
    choice = name or "org.minizinc.mzn-fzn"
    solvers = json.loads(_ask("--solvers-json") or "[]")
    for solver in solvers if not name else ():
        if solver["extraInfo"].get("isDefault"):
            choice = solver["id"]
    try:
        found: dict[str, Any] = json.loads(_ask("--solver-json", choice))
    except ValueError:
        known = ", ".join(solver["id"] for solver in solvers if not solver.get("requiredFlags"))
        raise NotInstalled(
            f"MiniZinc knows no solver {name!r}, only: {known}. Give the path of its .msc file, "
            "or add that file's folder to MZN_SOLVER_PATH"
        ) from None
    return found | {"choice": choice}
