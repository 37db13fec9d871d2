"""A model with its data and all that it includes, as clean text that can go to any machine."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from cparena.backends.files import read_text
from cparena.backends.formats.flatzinc.document import FormatError
from cparena.backends.formats.flatzinc.parser import refuse_json
from cparena.backends.formats.minizinc.scanning import included, items

_KINDS = (".mzn", ".dzn", ".json", ".mzc", ".mpc")
_STRING_OR_COMMENT = re.compile(r"""("(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')|%[^\n]*+|(?s:/\*.*?\*/)""")


def file_kind(path: Path) -> str:
    """Its suffix in lower case, and not that of gzip."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


class SourceFile(NamedTuple):
    name: str  # as the user knows it
    text: str


@dataclass(frozen=True)
class Sources:
    """`files` are by their places in a folder for the compiler, and `given` are its arguments."""

    files: dict[str, SourceFile]
    given: tuple[str, ...]

    @classmethod
    def open(cls, model: str | Path, data: Iterable[str | Path] = ()) -> Sources:
        return cls({}, ()).with_files([model, *data])

    def with_text(self, name: str, data: str) -> Sources:
        """With data in JSON that no file holds."""
        place = "given/data.json"
        return Sources(self.files | {place: SourceFile(name, data)}, (*self.given, place))

    def with_files(self, paths: Iterable[str | Path]) -> Sources:
        gathering, given = _Gathering(self.files), list(self.given)
        for path in map(Path, paths):
            if (kind := file_kind(path)) not in _KINDS:
                raise FormatError(
                    f"{path}: MiniZinc tells its files by their names. End it in .mzn for a model, "
                    "and in .dzn or .json for data"
                )
            if not path.is_file():
                raise FormatError(f"{path}: there is no such file")
            given.append(gathering.add(path, path.name + kind * (path.suffix != kind)))
        return Sources(gathering.files, tuple(given))

    @property
    def name(self) -> str:
        return self.files[self.given[0]].name

    @property
    def model_texts(self) -> list[str]:
        return [text for place, (_, text) in self.files.items() if _is_model(place)]

    def rewritten(self, change: Callable[[str], str]) -> Sources:
        """With this change to each file of the model."""
        files = {
            place: file._replace(text=change(file.text)) if _is_model(place) else file
            for place, file in self.files.items()
        }
        return Sources(files, self.given)

    def essence(self) -> str:
        """It is the same for sources that differ only in comments, indentation and names."""
        texts = [
            text if _is_model(place) else _STRING_OR_COMMENT.sub(r"\1 ", text)
            for place, (_, text) in self.files.items()
        ]
        lines = (line.strip() for line in "\n%\n".join(texts).split("\n"))
        return "\n".join(re.sub(r"  +", " ", x) if '"' not in x else x for x in lines if x)

    def write(self, folder: Path) -> None:
        for place, (_, text) in self.files.items():
            (folder / place).parent.mkdir(exist_ok=True)
            (folder / place).write_text(text, encoding="utf-8")

    def in_users_terms(self, message: str, folder: Path) -> str:
        """The compiler's message on one line, with the files named as the user knows them."""
        places = "|".join(map(re.escape, sorted(self.files, key=len, reverse=True)))
        message = re.sub(
            rf"(?:{re.escape(str(folder.resolve()))}/)?({places})",
            lambda found: self.files[found[1]].name,
            message,
        )
        return " ".join(line.strip() for line in message.splitlines() if line.strip(" ^"))[-1500:]


def _is_model(place: str) -> bool:
    return not place.endswith((".dzn", ".json", ".mpc"))


class _Gathering:
    """Files that share a folder still do, so that MiniZinc's own library hides the same ones."""

    def __init__(self, files: dict[str, SourceFile]) -> None:
        self.files = dict(files)
        self._folders = {
            Path(file.name).parent.resolve(): place.partition("/")[0]
            for place, file in files.items()
        }

    def add(self, path: Path, name: str) -> str:
        folder = self._folders.setdefault(path.parent.resolve(), f"folder{len(self._folders)}")
        if (place := f"{folder}/{name}") not in self.files:
            text = read_text(path, FormatError)
            self.files[place] = SourceFile(str(path), text)
            if _is_model(place):
                text = "".join(self._redirected(item, path, folder) for item in items(text))
                self.files[place] = SourceFile(str(path), text)
            elif place.endswith(".mpc"):  # settings, which may name more files
                text = re.sub(r'"([^"]+)"', lambda found: self._named(found[1], path), text)
                self.files[place] = SourceFile(str(path), text)
            else:
                refuse_json(text, str(path))
        return place

    def _named(self, word: str, settings: Path) -> str:
        path = settings.parent / word
        is_file = file_kind(path) in _KINDS and path.is_file()
        return f'"../{self.add(path, path.name)}"' if is_file else f'"{word}"'

    def _redirected(self, item: str, includer: Path, folder: str) -> str:
        if (parts := included(item)) is None:
            return item
        before, name, after = parts
        if not (path := includer.resolve().parent / name).is_file():
            return item
        place = self.add(path, path.name)
        return item if place == f"{folder}/{name}" else f"{before}../{place}{after}"
