"""MiniZinc as a program on this machine, and the solvers that it knows."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from backends.modelling.errors import NotInstalled
from backends.solving.workers import die_with_parent

VARIABLE = "CPARENA_MINIZINC"
INSTALLING = "apt install minizinc flatzinc"


def find_minizinc() -> str:
    if (found := shutil.which(os.environ.get(VARIABLE, "minizinc"))) is None:
        raise NotInstalled(
            f"MiniZinc is not installed. On Debian or Ubuntu run: {INSTALLING}. "
            f"Elsewhere, put the program `minizinc` on PATH, or name it in {VARIABLE}"
        )
    return found


def run_minizinc(arguments: Sequence[str | Path]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [find_minizinc(), *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        preexec_fn=die_with_parent if sys.platform == "linux" else None,
    )


@cache
def _answer(program: str, solver_path: str | None, *arguments: str) -> str:
    """The first two parameters only tell the cached answers apart."""
    return run_minizinc(arguments).stdout


def _ask(*arguments: str) -> str:
    return _answer(find_minizinc(), os.environ.get("MZN_SOLVER_PATH"), *arguments)


def minizinc_version() -> str:
    found = re.search(r"version (\d[\d.]*)", _ask("--version"))
    return found[1] if found else "unknown"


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
