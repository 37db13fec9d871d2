"""The state that each dependency is in now, as a short word."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from cparena.backends import NotInstalled
from cparena.backends.solving.minizinc_program import find_minizinc, minizinc_version
from cparena.experiments.harness.dependencies.code import code_digest
from cparena.experiments.harness.dependencies.places import LIBRARIES, ROOT
from cparena.experiments.storage.digests import digest
from cparena.experiments.storage.reads import VERSIONS, Dependency, Kind

ABSENT = "absent"
_SOURCE = (".py", ".pxd")


def search_path() -> list[str]:
    """Where a run looks for modules. The current folder comes last, so as to hide no library."""
    return [*filter(None, sys.path), str(ROOT.parent), *[str(Path.cwd())] * ("" in sys.path)]


def locate(module: str, folders: Sequence[str | Path]) -> Path | None:
    """Its source, found without importing anything."""
    stems = (Path(folder, *module.split(".")) for folder in folders)
    files = (file for stem in stems for file in (stem / "__init__.py", Path(f"{stem}.py")))
    return next(filter(Path.is_file, files), None)


def stamp(path: str | Path) -> list[int] | None:
    """It changes whenever the file or folder is written to, and ends in the time of that."""
    try:
        facts = Path(path).stat()
    except (OSError, ValueError):
        return None
    return [facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns]


class States:
    """For one grid. A file is read again only once its stamp has changed."""

    def __init__(self) -> None:
        self._search_path = search_path()
        self._versions: dict[Dependency, str] = {}
        self._contents: dict[Path, tuple[list[int] | None, str]] = {}

    def of(self, dependency: Dependency) -> str:
        if (state := self._versions.get(dependency)) is None:
            try:
                state = self._now(*dependency)
            except (FileNotFoundError, NotADirectoryError, NotInstalled):
                state = ABSENT
            except (OSError, ValueError):
                state = "unreadable"
            if dependency[0] in VERSIONS:
                self._versions[dependency] = state
        return state

    def _now(self, kind: str, name: str) -> str:
        match kind:
            case Kind.CPARENA if name.endswith("*"):
                files = ROOT.joinpath(*name.split(".")[:-1]).iterdir()
                return digest({x.name: self._content(x) for x in files if x.suffix in _SOURCE})
            case Kind.CPARENA | Kind.MODULE:
                file = locate(name, [ROOT] if kind == Kind.CPARENA else self._search_path)
                return ABSENT if file is None else self._content(file)
            case Kind.LIBRARY:
                return self._library(name)
            case Kind.MINIZINC:
                return digest([minizinc_version(), self._content(Path(find_minizinc()))])
            case Kind.SOLVER:
                return self._tree(ROOT / name)
            case Kind.TREE:
                return self._tree(Path(name))
            case Kind.PROGRAM:
                return self._content(Path(shutil.which(name) or name))
            case Kind.LISTING:
                return digest(sorted({x.name for x in Path(name).iterdir()} - {"__pycache__"}))
            case Kind.PRESENCE:
                size = Path(name).stat().st_size
                is_sized = Path(name).is_file() and not name.endswith(".py")
                return digest([Path(name).is_dir(), size * is_sized])
            case Kind.VARIABLE:
                return digest(os.environ[name]) if name in os.environ else ABSENT
        return self._content(Path(name))

    def _content(self, path: Path) -> str:
        if not path.is_file():  # reading a pipe would wait, and take what it holds
            return digest(path.stat().st_mode)
        now = stamp(path)
        if self._contents.get(path, [None])[0] != now:
            if path.suffix == ".py":
                found = code_digest(path.read_text(encoding="utf-8", errors="backslashreplace"))
            elif path.suffix == ".pxd":
                found = digest(re.sub(r"\s*#.*", "", path.read_text(encoding="utf-8")).rstrip())
            else:
                with path.open("rb") as file:
                    found = digest(hashlib.file_digest(file, "sha256").hexdigest())
            self._contents[path] = now, found
        return self._contents[path][1]

    def _tree(self, path: Path) -> str:
        if not path.is_dir():
            return self._content(path)
        files = (x for x in path.rglob("*") if x.is_file() and "__pycache__" not in x.parts)
        return digest({file.relative_to(path).as_posix(): self._content(file) for file in files})

    def _library(self, name: str) -> str:
        """By the checksums that its installer has recorded, which are alike on all machines."""
        start = re.compile(rf"^{re.escape(name)}[/.].*,sha.*", re.MULTILINE)
        records = (text for text in self._records if f"\n{name}" in text)
        if lines := [line for text in records for line in start.findall(text)]:
            return digest(sorted(lines))
        places = [folder / own for folder in LIBRARIES for own in (name, f"{name}.py")]
        return next((self._tree(place) for place in places if place.exists()), ABSENT)

    @cached_property
    def _records(self) -> list[str]:
        texts = []
        for file in (file for folder in LIBRARIES for file in folder.glob("*.dist-info/RECORD")):
            with suppress(OSError):
                texts.append("\n" + file.read_text(encoding="utf-8", errors="replace"))
        return texts
