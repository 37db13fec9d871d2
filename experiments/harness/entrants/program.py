"""A `Command` as the harness plans it: with its options, its files, and then an instance."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from cparena.backends import OptionError
from cparena.experiments.harness.dependencies.recording import is_code
from cparena.experiments.harness.entrants.cargo import Cargo, below
from cparena.experiments.harness.entrants.command import (
    SENSES,
    Command,
    Parser,
    as_word,
    check_placeholders,
    filled,
    placeholders,
)
from cparena.experiments.harness.spec import Instance
from cparena.experiments.storage.digests import digest
from cparena.models import Source
from cparena.models.files import to_json
from cparena.models.problem import Sense

OWN_KEYS = ("run", "sense", "parse", "files")


class Launch(NamedTuple):
    words: list[str]
    folder: Path
    input: Path | None  # for a command without {instance}
    others: list[str]  # the words that may name files which have not come along


@dataclass(frozen=True)
class Program:
    words: tuple[str, ...]
    options: dict[str, Any]
    sense: Sense | None
    parse: Parser | str | None
    folder: Path  # absolute; relative paths start here
    code: dict[str, Cargo]  # by the word that names it, the program first
    files: tuple[Cargo, ...]
    instance: str = ""  # the word for it, or the name of its text
    instance_file: Cargo | None = None
    instance_text: str | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any], folder: Path, parser: Parser | None) -> Program:
        command = Command(**{key: options[key] for key in OWN_KEYS if key in options})
        own = {key.lower(): value for key, value in options.items() if key not in OWN_KEYS}
        check_placeholders(command.words, own)
        folder, (first, *rest) = folder.absolute(), filled(command.words, own)
        code = {first: _program(first, folder)}
        for name in (word.rpartition("=")[2] if word[:1] == "-" else word for word in rest):
            if os.path.isfile(folder / name) and is_code(folder / name):  # noqa: PTH113 (any word)
                code[name] = Cargo.of(folder / name)
        files: list[Path] = []
        for path in (folder / name for name in command.files):
            if not path.exists():
                raise OptionError(f"files: there is no {path}")
            files += sorted(path.rglob("*")) if path.is_dir() else [path]
        kept = (path for path in files if path.is_file() and "__pycache__" not in path.parts)
        sense = SENSES[command.sense] if command.sense else None
        parse = parser or options.get("parse")
        return cls(tuple(command.words), own, sense, parse, folder, code, (*map(Cargo.of, kept),))

    @property
    def version(self) -> str:
        files = [(own.path.name, own.version) for own in (*self.code.values(), *self.files)]
        return digest([files, self.parse.version if isinstance(self.parse, Parser) else None])

    @property
    def is_told_its_limit(self) -> bool:
        return "time_limit" in placeholders(self.words)

    @property
    def size(self) -> int:
        cargo = filter(None, (*self.code.values(), *self.files, self.instance_file))
        return sum(len(own.content or b"") for own in cargo) + len(self.instance_text or "")

    def on(self, instance: Source) -> Program:
        """A file goes by its name, a number or a word as it is, and all else in a new file."""
        name = re.sub(r"[^\w.-]+", "_", instance.name)[-100:].strip(".") or "instance"
        if not isinstance(instance, Instance):
            return replace(self, instance=name, instance_text=instance.text)
        value = instance.value()
        if isinstance(value, str | Path) and os.path.isfile(value):  # noqa: PTH113 (any word)
            return replace(self, instance=as_word(value), instance_file=Cargo.of(Path(value)))
        if isinstance(value, Path) and not value.is_dir():
            raise OptionError(f"instances: there is no file {value}")
        if isinstance(value, str | Path | int | float) and "instance" in placeholders(self.words):
            return replace(self, instance=as_word(value))
        try:
            text = value if isinstance(value, str) else to_json(value)
        except TypeError as error:
            raise OptionError(
                f"a program cannot get the instance {instance.name}: {error}"
            ) from None
        return replace(self, instance=f"{name}.json", instance_text=f"{text}\n")

    def launch(self, scratch: Path, seed: int, time_limit: float) -> Launch:
        """What is not here as it was planned is written below `scratch`."""
        folder, moved, instance = self.folder, {}, self.instance
        lacked = [own for own in (*self.code.values(), *self.files) if not own.is_here()]
        if lacked:
            moved = {word: str(own.copy_below(scratch)) for word, own in self.code.items()}
            for own in self.files:
                own.copy_below(scratch)
        if any(own in self.files for own in lacked) or not folder.is_dir():
            (folder := below(scratch, folder)).mkdir(parents=True, exist_ok=True)
        if self.instance_text is not None:
            (scratch / instance).write_text(self.instance_text, encoding="utf-8")
            instance = str(scratch / instance)
        elif (file := self.instance_file) and (not file.is_here() or folder != self.folder):
            instance = str(file.copy_below(scratch))
        limit = int(time_limit) if time_limit == int(time_limit) else time_limit
        values = self.options | {"instance": instance, "seed": seed, "time_limit": limit}
        first, *rest = filled(self.words, values)
        program = moved.get(first, str(self.code[first].path))
        words = [program, *(_redirected(word, moved) for word in rest)]
        others = [word for word in rest if word.rpartition("=")[2] not in (*self.code, instance)]
        is_named = "instance" in placeholders(self.words)
        return Launch(words, folder, None if is_named else folder / instance, others)


def _redirected(word: str, moved: Mapping[str, str]) -> str:
    flag, equals, name = word.rpartition("=") if word[:1] == "-" else ("", "", word)
    return flag + equals + moved.get(name, name)


def _program(word: str, folder: Path) -> Cargo:
    if os.sep not in word:
        if (found := shutil.which(word)) is None:
            hint = f". For the file in {folder}, write ./{word}" * (folder / word).is_file()
            raise OptionError(f"there is no program {word!r} on PATH{hint}")
        return Cargo.of(Path(found), travels=False)
    if not (path := folder / Path(word).expanduser()).is_file():
        raise OptionError(f"there is no program {word!r} in {folder}")
    if not os.access(path, os.X_OK):
        raise OptionError(f"{path} cannot be started: use chmod +x, or name its interpreter first")
    return Cargo.of(path)
