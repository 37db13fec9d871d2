"""Watches a run's process: what it imports, opens, lists, looks for and starts.

It notes only names and stamps. Reading the contents would count in the run's time.
"""

from __future__ import annotations

import importlib.util
import json
import os
import shlex
import shutil
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from cparena.experiments.harness.dependencies.callers import (
    INSTALLED,
    LIBRARIES,
    OURS,
    READERS,
    callers,
    is_asked_by,
    is_asked_by_user,
    is_machinery,
)
from cparena.experiments.harness.dependencies.places import ROOT
from cparena.experiments.harness.dependencies.states import locate, search_path, stamp
from cparena.experiments.storage.reads import Kind

# These stand where a kind would.
WRITTEN = "written"
ARGUMENT = "argument"  # a file on a command line, which the program may read or write

_NO_DATA = ("/proc/", "/sys/", "/dev/")
_SET_BY_US = ("TMPDIR", "PYTHONPATH", "PYTHONHASHSEED", "OPENBLAS_NUM_THREADS")
_MIXED = ("backends.mip", "experiments")
_ALONE = ("backends.native", "backends.compilation")  # which every run imports
_SCRIPTS = (".py", ".sh", ".jar", ".jl", ".js", ".mjs", ".pl", ".r", ".rb", ".lua", ".awk")


def is_code(file: Path) -> bool:
    return file.suffix.lower() in _SCRIPTS or os.access(file, os.X_OK)


def _part_of_ours(module: str) -> str:
    """All the modules of its folder, unless those serve different runs."""
    module = module.removeprefix("cparena.")
    if module in _ALONE or module.startswith(_MIXED):
        return module
    is_package = ROOT.joinpath(*module.split(".")).is_dir()
    return f"{module if is_package else module.rpartition('.')[0]}.*"


class _FromSource(SourceFileLoader):
    """Python trusts its cached bytecode after an edit of equal length within one second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class Recorder:
    """`notes` has a line of JSON for each dependency: its kind, name, path and stamp."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self._seen: set[tuple[str, str]] = set()
        self._write: Callable[[str], object] = self.notes.append
        self._is_installed = self._is_on = False
        self._busy: set[int] = set()  # threads
        self._ignored = (*_NO_DATA, *INSTALLED, *OURS)

    @contextmanager
    def recording(self) -> Iterator[None]:
        """For a worker's imports, which each of its runs inherits."""
        self._switch_on()
        try:
            yield
        finally:
            self._is_on = False

    @contextmanager
    def unseen(self) -> Iterator[None]:
        self._busy.add(thread := threading.get_ident())
        try:
            yield
        finally:
            self._busy.remove(thread)

    def record_run(self, scratch: Path, file: Path) -> None:
        """From now on, and in any forked child. The file outlives a kill."""
        log = os.open(file, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        self._write = lambda line: os.write(log, f"{line}\n".encode())
        self._ignored += (f"{scratch}{os.sep}", f"{scratch.resolve()}{os.sep}")
        self._switch_on()

    def _switch_on(self) -> None:
        if not self._is_installed:
            self._is_installed, self._home, self._search_path = True, Path.cwd(), search_path()
            for name in [*sys.modules]:
                if name.startswith(("cparena.backends", "cparena.models")):
                    self._note(Kind.CPARENA, _part_of_ours(name))
            self._note(Kind.CPARENA, "*")
            if "numpy" in sys.modules:  # its random numbers can change with its version
                self._note(Kind.LIBRARY, "numpy")
            sys.addaudithook(self._hook())
            sys.meta_path.insert(0, self)
            self._watch_stat()
            self._watch_environment()
        self._is_on = True

    def _note(self, kind: str, name: str, path: str = "") -> None:
        if (kind, name) not in self._seen:
            self._seen.add((kind, name))
            self._write(json.dumps([kind, name, path, stamp(path) if path else None]))

    def _note_path(self, kind: str, given: Any, folder: Any = None) -> None:
        """A relative name stays so, and a project can be moved."""
        if not isinstance(given, int):
            path = Path(os.fsdecode(folder or ""), os.fsdecode(given))
            if not f"{(full := os.path.abspath(path))}{os.sep}".startswith(self._ignored):  # noqa: PTH100
                name = full if path.is_absolute() else os.path.relpath(full, self._home)
                self._note(kind, name, full)

    def _aside(self, work: Callable[..., None], *arguments: Any) -> None:
        """What we look at ourselves is not the run's, and a bad argument is not ours to report."""
        if self._is_on and threading.get_ident() not in self._busy:
            with self.unseen(), suppress(TypeError, ValueError):
                work(*arguments)

    def _hook(self) -> Callable[[str, tuple[Any, ...]], None]:
        handlers: dict[str, Callable[..., None]] = {
            "open": self._on_open,
            "os.listdir": self._on_listing,
            "os.scandir": self._on_listing,
            "sqlite3.connect": lambda name: self._note_path(Kind.FILE, name),
            "ctypes.dlopen": lambda name: self._note_path(Kind.CODE, name) if "/" in name else None,
            "subprocess.Popen": lambda program, words, cwd, _: self._on_start(program, words, cwd),
            "os.exec": lambda program, words, _: self._on_start(program, words),
            "os.posix_spawn": lambda program, words, _: self._on_start(program, words),
            "os.system": lambda command: self._on_start("sh", ["sh", "-c", command]),
            "cparena.depends": self._on_announcement,
        }

        def hook(event: str, arguments: tuple[Any, ...]) -> None:
            if event in handlers:
                self._aside(handlers[event], *arguments)

        return hook

    def _on_announcement(self, kind: str, name: str) -> None:
        if name.startswith(OURS):
            self._note(kind, name.removeprefix(f"{ROOT}{os.sep}"))
        else:
            self._note(kind, name, name if kind == Kind.SOLVER else "")

    def _on_open(self, given: Any, _: Any, flags: int) -> None:
        if isinstance(given, int):
            return
        name = os.fsdecode(given)
        if flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND):
            self._note_path(WRITTEN, name)
        elif name.endswith(".pyc") and "__pycache__" in name:  # of a module that is loaded by path
            self._note_code(importlib.util.source_from_cache(name))
        elif name.endswith(".py") and self._is_loaded_by_path():
            self._note_code(name)
        elif not is_machinery(READERS):
            self._note_path(Kind.FILE, name)

    def _is_loaded_by_path(self) -> bool:
        codes = [frame.f_code for frame in callers()]
        return any(code.co_name in ("get_code", "run_path") for code in codes)

    def _note_code(self, file: str) -> None:
        path = Path(file).absolute()
        is_inside = path.is_relative_to(self._home) and Path.cwd() == self._home
        self._note_path(Kind.CODE, path.relative_to(self._home) if is_inside else path)

    def _on_listing(self, folder: Any) -> None:
        if not is_machinery():
            self._note_path(Kind.LISTING, folder or ".")

    def _on_start(self, program: Any, words: Any, folder: Any = None) -> None:
        """We cannot see what a program reads, and so take the files that its command names."""
        if is_asked_by(OURS):
            return
        words = [
            os.fsdecode(word) for word in (words if isinstance(words, list | tuple) else [words])
        ]
        programs = [os.fsdecode(program or words[0])]
        if words[1:2] == ["-c"] and words[0].endswith("sh"):
            words = [*shlex.shlex(words[2], posix=True, punctuation_chars=True)]
            ends = ("", ";", "|", "&&", "||")
            programs = [
                word for last, word in zip(["", *words], words, strict=False) if last in ends
            ]
        for name in programs:
            if os.sep in name:
                self._note_path(Kind.PROGRAM, name, folder)
            elif found := shutil.which(name):
                self._note(Kind.PROGRAM, name, found)
        self._on_arguments([word for word in words if word not in programs], folder)

    def note_arguments(self, words: Sequence[str], folder: Path) -> None:
        """Of a program that we start for the user."""
        self._aside(self._on_arguments, words, None if folder == Path.cwd() else folder)

    def _on_arguments(self, words: Sequence[str], folder: Any) -> None:
        for word in (word.rpartition("=")[2] for word in words):
            path = Path(os.fsdecode(folder or ""), word)
            if (facts := stamp(path)) and path.is_file():
                self._note_path(Kind.PROGRAM if is_code(path) else ARGUMENT, path)
            elif facts and word and path.is_dir() and not self._home.is_relative_to(path.resolve()):
                self._note_path(Kind.TREE, path)

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        """As the first of the finders, it asks the others, and notes what they find."""
        others = (own for own in sys.meta_path if own is not self and hasattr(own, "find_spec"))
        spec = next(filter(None, (own.find_spec(name, path, target) for own in others)), None)
        self._aside(self._on_import, name, spec)
        return spec

    def _on_import(self, name: str, spec: ModuleSpec | None) -> None:
        file = spec.origin if spec is not None and spec.has_location else None
        if spec is None and is_asked_by_user():
            self._note(Kind.MODULE, name)
        elif spec is None or file is None:
            return
        elif file.startswith(OURS):
            self._note(Kind.CPARENA, _part_of_ours(name))
        elif (real := os.path.realpath(file)).startswith(LIBRARIES):
            self._note(Kind.LIBRARY, name.partition(".")[0])
        elif not real.startswith(INSTALLED):
            if locate(name, self._search_path) == Path(file):
                self._note(Kind.MODULE, name, file)
                self._seen |= {
                    (Kind.CODE, own) for own in (file, os.path.relpath(file, self._home))
                }
            else:
                self._note_code(file)
            if type(spec.loader) is SourceFileLoader:
                spec.loader = _FromSource(name, file)

    def _watch_stat(self) -> None:
        """Python has no event for `exists`."""
        real = os.stat

        def note(path: Any) -> None:
            if not is_machinery():
                self._note_path(Kind.PRESENCE, path)

        def stat(path: Any, **options: Any) -> os.stat_result:
            if options.get("dir_fd") is None:
                self._aside(note, path)
            return real(path, **options)

        os.stat = stat

    def _watch_environment(self) -> None:
        kind: Any = type(os.environ)
        real = kind.__getitem__

        def note(name: str) -> None:
            codes = [frame.f_code for frame in callers()]
            is_by_name = name in codes[-1].co_consts or codes[0].co_name in (
                "get",
                "expandvars",
            )
            if is_by_name and name not in _SET_BY_US and is_asked_by_user():  # and not a copy
                self._note(Kind.VARIABLE, name)

        def get(variables: Any, name: str) -> Any:
            self._aside(note, name)
            return real(variables, name)

        kind.__getitem__ = get


RECORDER = Recorder()
