"""Which of the files that a study reads go into its archive, and where."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from platformdirs import user_cache_path

from cparena.experiments.artifacts.inputs import files_below
from cparena.experiments.artifacts.replaying import Answer, Command
from cparena.experiments.datasets import data_folder
from cparena.experiments.harness.dependencies.places import INSTALLED, ROOT

RESULTS, STUDY, DATA = "results", "study", "data"
# What the harness writes, for a result folder that holds the user's own files too.
_OF_RESULTS = (
    "runs.csv", "traces.csv", "reads.csv", "receipts.csv", "superseded.csv", "config.json",
    "environment.json", "origin.json", "tuning.json", "trials.csv", "solutions", "logs",
    "certificates", "instances/*.json.gz", "report",
)  # fmt: skip
_SYSTEM = ("/usr", "/etc", "/bin", "/sbin", "/lib", "/lib64", "/run", "/var/cache", "/System")
_QUOTED = re.compile(r"""["']((?:/|~/|\$\{?\w+\}?/)[^"'\n*?{\[]*)""")
_MOST_SCANNED = 2**20  # bytes of a script or a config


def result_files(top: Path, folders: list[Path], places: Iterable[Path]) -> list[Path]:
    """Without links, which could bring any file of this machine into the archive."""
    if any(place.is_relative_to(top) for place in places):
        tops = [own for folder in folders for name in _OF_RESULTS for own in folder.glob(name)]
    else:
        tops = [top]
    files = (file for own in tops for file in files_below(own))
    return [own for own in files if own == own.resolve() and not _is_hidden(own, top)]


def _is_hidden(path: Path, start: Path) -> bool:
    shared = os.path.commonpath([path, start])
    return any(part.startswith(".") for part in path.relative_to(shared).parts)


class Layout:
    """`study/` mirrors the smallest folder that holds it all, so that relative paths still work."""

    def __init__(self, replays: dict[Command, Answer], included: list[Path], results: set[Path]):
        self._places = [command.place for command in replays]
        self._data = Path(os.path.abspath(data_folder()))  # noqa: PTH100 (as a run spells it)
        answers = replays.values()
        self._outs = {out for own in answers for out in own.outs}
        read = {file for own in answers for file in own.files if file.resolve() not in results}
        ours = {file for file in read if file.is_file() and self._is_users(file)}
        self.hidden = {own for own in ours if all(_is_hidden(own, x) for x in self._places)}
        self.hidden -= {*included, *(own for own in ours if own.is_relative_to(self._data))}
        self.files = sorted(ours - self.hidden | {*included})
        self.hidden = {own for own in self.hidden if any(map(own.is_relative_to, self._places))}
        self.sets = {own for own in self.files if self._is_of_a_set(own)}
        study = [own for own in self.files if own not in self.sets]
        modules = {root for own in answers for root in own.module_roots}
        self.module_roots = sorted(x for x in modules if any(y.is_relative_to(x) for y in study))
        folders = [*self._places, *self.module_roots, *(own.parent for own in study)]
        folders += self._outs  # or a script's `../results` would be the packed ones
        self.root = Path(os.path.commonpath(folders))
        listed = (x for own in answers for x in own.listed if self._is_users(x) and x.is_dir())
        listed = (x for x in listed if x.is_relative_to(self.root) and not _is_hidden(x, self.root))
        self.folders = sorted({*self._places, *listed})

    def _is_of_a_set(self, file: Path) -> bool:
        """A project may itself lie among the sets."""
        return file.is_relative_to(self._data) and not any(
            place.is_relative_to(self._data) and file.is_relative_to(place)
            for place in self._places
        )

    def _is_users(self, path: Path) -> bool:
        if path.is_relative_to(self._data):
            return True
        outs = (x for x in self._outs if not any(own.is_relative_to(x) for own in self._places))
        others = [*INSTALLED, ROOT, user_cache_path("cparena"), Path(sys.prefix, "bin"), *outs]
        if not any(map(path.is_relative_to, self._places)):
            others += map(Path, _SYSTEM)
        return not any(map(path.is_relative_to, others))

    def name(self, path: Path) -> PurePosixPath:
        if path in self.sets:
            return PurePosixPath(DATA, *path.relative_to(self._data).parts)
        return PurePosixPath(STUDY, *path.relative_to(self.root).parts)

    def portable(self, word: str, place: Path) -> str:
        """An argument of a command, with an absolute path made relative."""
        flag, equals, name = word.rpartition("=") if word.startswith("-") else ("", "", word)
        if (path := Path(os.path.normpath(name))).is_absolute() and path.is_relative_to(self.root):
            name = os.path.relpath(path, place)
            name = f"./{name}" if name.startswith("-") else name
        return flag + equals + name

    def fixed_paths(self, file: Path) -> dict[str, Path]:
        """The words in a script or a config that name packed files by their place here."""
        if file.suffix not in (".py", ".toml") or file.stat().st_size > _MOST_SCANNED:
            return {}
        found = {}
        for word in _QUOTED.findall(file.read_text(encoding="utf-8", errors="replace")):
            word = word.rpartition("/")[0] + "/"
            path = Path(os.path.normpath(os.path.expandvars(os.path.expanduser(word))))  # noqa: PTH111
            is_of_sets = word.lstrip("${").startswith("CPARENA_DATA")
            if word != "/" and not is_of_sets and any(x.is_relative_to(path) for x in self.files):
                found[word] = path
        return found

    def portable_config(self, file: Path) -> bytes:
        """Its paths start from its own folder, so they can be made relative."""
        content = file.read_bytes()
        for word, path in sorted(self.fixed_paths(file).items(), reverse=True):
            if path.is_relative_to(self._data) and self.sets:
                there = PurePosixPath(DATA, *path.relative_to(self._data).parts)
            else:
                there = PurePosixPath(STUDY, os.path.relpath(path, self.root))
            relative = os.path.relpath(there, self.name(file).parent)
            for quote in "\"'":
                content = content.replace(f"{quote}{word}".encode(), f"{quote}{relative}/".encode())
        return content
