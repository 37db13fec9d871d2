"""Compiling MiniZinc for our solver library."""

from __future__ import annotations

import json
import re
import sys
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from backends.formats.flatzinc.document import FormatError
from backends.formats.marks import with_marks
from backends.modelling.marks import REDUNDANT, SYMMETRY_BREAKING
from backends.solving.minizinc_program import run_minizinc
from backends.solving.registry import known_backends

LIBRARY = Path(__file__).parent / "library"  # the constraints that we take whole
_HALF_REIFIED = re.compile(r"constraint \w+_imp\(")
_INCLUDE = re.compile(r'include\s*"([^"]+)"')
_ENDLESS_COMMENT = re.compile(rb"%[^%\r\n]*\r+[^\r\n]")
_MARKS = {
    SYMMETRY_BREAKING: "symmetry_breaking_constraint",
    REDUNDANT: "(redundant|implied)_constraint",
}


def compile_minizinc(model: str | Path, data: Iterable[str | Path] = ()) -> str:
    """FlatZinc for our library, in which each of the model's own variables is an output."""
    files = [Path(file).absolute() for file in (model, *data)]  # so that none looks like a flag
    for file in files:
        if not file.is_file():
            raise FormatError(f"{file}: there is no such file")
        if _ENDLESS_COMMENT.search(file.read_bytes()):
            raise FormatError(
                f"{file}: its lines end in CR alone, so MiniZinc would take all that follows a % "
                "for one comment. Save it with LF or CRLF"
            )
    marks = _marks_in(files)
    text = _compiled(model, files)
    return with_marks(text, marks, partial(_compiled, model, files)) if marks else text


def _compiled(model: str | Path, files: list[Path], *without: str) -> str:
    with tempfile.TemporaryDirectory(prefix="cparena-minizinc-") as folder:
        solver, target = Path(folder) / "cparena.msc", Path(folder) / "model.fzn"
        solver.write_text(solver_description(sys.executable), encoding="utf-8")
        options = ["--no-output-ozn", "--output-mode", "json", "--fzn", str(target)]
        if without:
            options += ["-D", "".join(f"mzn_ignore_{mark}_constraints=true;" for mark in without)]
        done = run_minizinc(["--compile", "--solver", solver, *options, *files])
        if done.returncode or not target.exists():
            lines = [line.strip() for line in done.stderr.splitlines() if line.strip(" ^")]
            raise FormatError(f"{model}: MiniZinc cannot compile it: {' '.join(lines)[-1500:]}")
        return _in_steady_order(target.read_text(encoding="utf-8"))


def _marks_in(files: list[Path]) -> list[str]:
    """In these files and those that they include, unless the model has set MiniZinc's switch."""
    paths, text = [file.resolve() for file in files if file.suffix.lower() == ".mzn"], ""
    for path in paths:
        text += (own := path.read_text(encoding="utf-8", errors="replace"))
        included = ((path.parent / name).resolve() for name in _INCLUDE.findall(own))
        paths += [file for file in included if file.is_file() and file not in paths]
    return [
        mark
        for mark, spelling in _MARKS.items()
        if re.search(spelling, text) and f"mzn_ignore_{mark}" not in text
    ]


def _in_steady_order(text: str) -> str:
    """MiniZinc's half-reified constraints change places each time, and with them a run's key."""
    lines = text.split("\n")
    places = [place for place, line in enumerate(lines) if _HALF_REIFIED.match(line)]
    for place, line in zip(places, sorted(lines[place] for place in places), strict=True):
        lines[place] = line
    return "\n".join(lines)


def solver_description(executable: str) -> str:
    """The content of a `.msc` file."""
    from importlib import metadata  # slow to import

    backends = ":".join(name for name in known_backends() if name != "minizinc")
    return json.dumps(
        {
            "id": "org.cparena.cparena",
            "name": "cparena",
            "description": "Each backend of cparena, with every solution checked",
            "version": metadata.version("cparena"),
            "mznlib": str(LIBRARY),
            "executable": executable,
            "tags": ["cp", "lcg", "int"],
            "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
            "extraFlags": [["--backend", "The solver behind it", f"opt:{backends}", "native"]],
            "supportsMzn": False,
            "supportsFzn": True,
            "needsSolns2Out": True,
        },
        indent=1,
    )
