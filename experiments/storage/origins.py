"""`origin.json`: the commands that have filled a folder, for `pack` and `audit`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from cparena.backends.files import read_text, write_whole
from cparena.models import InputError

FILE = "origin.json"
_MOST_COMMANDS = 20


class Invocation(BaseModel, frozen=True):
    """`target` is a command of `cparena`, an experiment, or the user's script, module or notebook.

    The arguments of the first two lack `--out`.
    """

    kind: Literal["cparena", "experiment", "script", "module", "notebook"]
    target: str
    arguments: tuple[str, ...] = ()

    @property
    def is_ours(self) -> bool:
        return self.kind in ("cparena", "experiment")

    @property
    def words(self) -> list[str]:
        start = {
            "cparena": ["cparena", self.target],
            "experiment": ["python", "-m", f"cparena.experiments.{self.target}"],
            "script": ["python", self.target],
            "module": ["python", "-m", self.target],
            "notebook": ["ipython", self.target],
        }
        return [*start[self.kind], *self.arguments]


class Origin(BaseModel, frozen=True):
    """Its paths start from the result folder, but for `home`."""

    invocation: Invocation
    place: str  # the working folder
    home: str  # the same, where it was at the time
    search_path: tuple[str, ...] = ()  # further folders with the user's modules
    data: str | None = None  # packed benchmark sets
    is_packed: bool = False

    def working_folder(self, folder: Path) -> Path:
        """The results may have moved with their project, or alone."""
        near, own = Path(os.path.normpath(folder.resolve() / self.place)), self.invocation
        names = own.arguments[:1] if own.kind == "cparena" else [own.target]
        is_near = any(not Path(name).is_absolute() and (near / name).is_file() for name in names)
        return (
            near if self.is_packed or is_near or not Path(self.home).is_dir() else Path(self.home)
        )


class Origins(BaseModel):
    commands: list[Origin] = []  # the latest last
    packed: dict[str, str] = {}  # in an artifact: the checksums of the study's files

    @classmethod
    def read(cls, folder: Path) -> Origins:
        if not (file := folder / FILE).is_file():
            return cls()
        try:
            return cls.model_validate_json(read_text(file, InputError))
        except ValidationError:
            raise InputError(f"{file}: it is damaged, or was not written by cparena") from None

    @property
    def text(self) -> str:
        return self.model_dump_json(indent=1, exclude_defaults=True) + "\n"


def record_origin(folder: Path, invocation: Invocation | None) -> None:
    if invocation is None:
        return
    try:
        known = Origins.read(folder)
    except InputError:  # no run depends on it
        known = Origins()
    given = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    place, *paths = (os.path.relpath(own, folder.resolve()) for own in (".", *given))
    new = Origin(invocation=invocation, place=place, home=str(Path.cwd()), search_path=tuple(paths))
    if known.commands[-1:] != [new]:
        known.commands = [*(own for own in known.commands if own != new), new][-_MOST_COMMANDS:]
        write_whole(folder / FILE, known.text)
