"""Starts a study's own command again, to learn its plans and the files that it reads.

`stand_in.py` is the other side. No stored run is done again, and their folder stays as it is.
"""

from __future__ import annotations

import os
import pickle
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cparena.experiments.artifacts.checks import Check, Ruling
from cparena.experiments.datasets import VARIABLE
from cparena.experiments.harness.dependencies.states import search_path
from cparena.experiments.harness.invocations import of_file
from cparena.experiments.storage.origins import Invocation, Origins
from cparena.models import InputError

_LAST_LINES = 4  # of the output of a command that fails


class Command(NamedTuple):
    """An origin, with its paths as they are on this machine."""

    invocation: Invocation
    place: Path
    home: Path
    search_path: tuple[Path, ...] = ()
    data: Path | None = None


class Request(NamedTuple):
    folders: list[Path]
    checks: list[Check] | None = None  # of an audit. Without them, it looks for what to pack
    jobs: int = 1
    seconds: float | None = None


@dataclass
class Answer:
    failure: str = ""
    rulings: dict[int, Ruling] = field(default_factory=dict)  # by the place of the check
    planned: set[str] = field(default_factory=set)  # the ids of the rows that it stands for
    stale: set[str] = field(default_factory=set)  # of those whose code or data has changed
    changed: set[str] = field(default_factory=set)  # the names of some of that
    has_other_versions: bool = False
    outs: set[Path] = field(default_factory=set)  # the result folders that a script names
    files: set[Path] = field(default_factory=set)
    listed: set[Path] = field(default_factory=set)  # folders
    module_roots: set[Path] = field(default_factory=set)
    libraries: set[str] = field(default_factory=set)  # as they are imported
    programs: set[str] = field(default_factory=set)  # from the PATH
    variables: set[str] = field(default_factory=set)


def commands_of(folders: list[Path], script: Path | None) -> list[Command]:
    """The latest of each folder first. A `script` is started from the current folder."""
    if script is not None:
        if script.suffix.lower() not in (".py", ".ipynb") or not script.is_file():
            raise InputError(f"{script}: it is no Python script and no notebook")
        return [Command(of_file(script), Path.cwd(), Path.cwd())]
    found = []
    for folder in folders:
        for own in reversed(Origins.read(folder).commands):
            paths = tuple((folder / name).resolve() for name in own.search_path)
            data = None if own.data is None else (folder / own.data).resolve()
            place = own.working_folder(folder)
            found.append(Command(own.invocation, place, Path(own.home), paths, data))
    if not found:
        raise InputError(
            f"{folders[0]}: it does not say which command made it. Give the study's --script, or "
            "run its command again with `keep_stored`, which repeats no run"
        )
    return list(dict.fromkeys(found))


def replay(command: Command, request: Request) -> Answer:
    words = shlex.join(command.invocation.words)
    if not command.place.is_dir():
        return Answer(f"`{words}` cannot be started: its folder {command.place} is gone")
    variables = {
        "PYTHONPATH": os.pathsep.join([*map(str, command.search_path), *search_path()]),
        "MPLBACKEND": "Agg",  # so that no window waits for a click
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    if data := command.data or os.environ.get(VARIABLE):
        variables[VARIABLE] = str(Path(data).expanduser().absolute())
    request = request._replace(folders=[folder.resolve() for folder in request.folders])
    with tempfile.TemporaryDirectory(prefix="cparena-replay-") as name:
        (scratch := Path(name)).joinpath("request").write_bytes(pickle.dumps((command, request)))
        with (scratch / "log").open("wb") as log:
            status = subprocess.run(
                [sys.executable, "-P", "-m", f"{__package__}.stand_in", name],
                cwd=command.place, env=os.environ | variables, stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL, stderr=log,
            ).returncode  # fmt: skip
        file = scratch / "answer"
        answer: Answer = pickle.loads(file.read_bytes()) if file.exists() else Answer()
        if status:
            lines = (scratch / "log").read_text(errors="replace").strip().splitlines()
            said = " | ".join(line.strip() for line in lines[-_LAST_LINES:])[-600:]
            answer.failure = f"`{words}` in {command.place} ended with status {status}: {said}"
    return answer
