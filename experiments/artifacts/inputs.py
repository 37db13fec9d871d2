"""What a study reads: as it plans its runs, and in them."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from cparena.experiments.artifacts.replaying import Answer
from cparena.experiments.harness.dependencies.recording import ARGUMENT, RECORDER, WRITTEN
from cparena.experiments.harness.dependencies.states import locate, search_path
from cparena.experiments.harness.plan import Plan
from cparena.experiments.storage.csv_file import CsvFile
from cparena.experiments.storage.reads import COLUMNS, FILE, Kind, sets_of
from cparena.experiments.studies.parcels import is_users


def note_plan(plan: Plan, answer: Answer) -> None:
    """A library or a program may read these unseen."""
    for name in {name for spec in plan.runs for group in spec.named_files for name in group}:
        _note(Kind.FILE, name, answer)


def note_runs(folder: Path, cells: Iterable[str], answer: Answer) -> None:
    """`cells` are of the column `reads`."""
    sets = sets_of(CsvFile(folder / FILE, COLUMNS, False).rows)
    for kind, name in {
        own for cell in {*cells} for key in cell.split() for own in sets.get(key, ())
    }:
        _note(kind, name, answer)


def note_this_process(answer: Answer) -> None:
    written = set()
    for kind, name, path, _ in map(json.loads, RECORDER.notes):
        if kind == WRITTEN:
            written.add(path)
        elif path not in written and kind != Kind.PRESENCE:
            is_named = kind == Kind.MODULE or (kind == Kind.PROGRAM and shutil.which(name) == path)
            _note(kind, name if is_named else path or name, answer)
    for name, module in list(sys.modules.items()):
        if not is_users(module):
            answer.libraries.add(name.partition(".")[0])
        elif isinstance(file := getattr(module, "__file__", None), str) and name != "__main__":
            _note_module(name, Path(file), answer)


def _note(kind: str, name: str, answer: Answer) -> None:
    path = Path(os.path.abspath(name))  # noqa: PTH100 (a link keeps its name)
    if kind == Kind.MODULE:
        if file := locate(name, search_path()):
            _note_module(name, file, answer)
    elif kind == Kind.LIBRARY:
        answer.libraries.add(name)
    elif kind == Kind.VARIABLE:
        answer.variables |= {name} & os.environ.keys()
    elif kind == Kind.MINIZINC:
        answer.programs.add("minizinc")
    elif kind == Kind.PROGRAM and os.sep not in name and shutil.which(name):
        answer.programs.add(name)
    elif kind == Kind.TREE:
        answer.files.update(files_below(path))
    elif kind == Kind.LISTING:
        answer.listed.add(path)
    elif kind in (Kind.FILE, Kind.CODE, Kind.PROGRAM, Kind.PRESENCE, ARGUMENT):
        answer.files |= {path} if os.path.isfile(path) else set()  # noqa: PTH113 (any word)


def _note_module(name: str, file: Path, answer: Answer) -> None:
    answer.files.add(file := Path(os.path.abspath(file)))  # noqa: PTH100
    depth = name.count(".") + (file.name == "__init__.py")
    answer.module_roots.update(file.parents[depth : depth + 1])


def files_below(path: Path) -> list[Path]:
    below = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [own for own in below if own.is_file() and "__pycache__" not in own.parts]
