"""Python files that register a user's own problems, formulations and backends."""

from __future__ import annotations

import ast
import importlib.abc
import importlib.util
import linecache
import pkgutil
import re
import sys
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from _cparena_aliases import SHORT_NAMES
from cparena.experiments.harness.dependencies.code import code_digest
from cparena.experiments.storage.digests import digest
from cparena.models import InputError, Source


class Helper(NamedTuple):
    """A module beside a plugin."""

    module: str
    is_package: bool
    source: Source


@dataclass(frozen=True)
class Plugin:
    """It travels as text, with the files that it imports, since a cluster may share no files."""

    source: Source
    helpers: tuple[Helper, ...] = ()

    @classmethod
    def open(cls, path: str | Path) -> Plugin:
        source, folder = Source.open(path), Path(path).parent
        found: dict[str, list[Helper]] = {}
        waiting = [source]
        while waiting:
            for name in sorted(set(_imported_names(waiting.pop())) - found.keys()):
                found[name] = list(_beside(folder, name))
                waiting += [helper.source for helper in found[name]]
        return cls(source, tuple(helper for own in found.values() for helper in own))

    @cached_property
    def version(self) -> str:
        helpers = ((own.module, code_digest(own.source.text)) for own in self.helpers)
        return digest([code_digest(self.source.text), *helpers])

    @cached_property
    def text_version(self) -> str:
        return digest([self.source.text, *((h.module, h.source.text) for h in self.helpers)])

    def version_for(self, model: str, backend: str, as_released: bool = False) -> str | None:
        """A digest of all the outside code that such a run is given, if the plugin knows it."""
        return None

    def paths_of(self, model: str, backend: str) -> tuple[str, ...]:
        """The files that such a run's code holds as values."""
        return ()

    def load(self) -> None:
        _load(self)


def _imported_names(source: Source) -> Iterator[str]:
    """Also those inside functions, and those that `import_module` is given as a literal."""
    try:
        tree = ast.parse(source.text)
    except (SyntaxError, ValueError):
        return  # running it gives the message
    for path in _dotted_paths(tree):
        if not _is_ours(path):  # a released plugin may say `models` for ours, beside a `models.py`
            yield path.partition(".")[0]


def _dotted_paths(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=names):
                for own in names:
                    uses = rf"\b{re.escape(own.asname or own.name)}(\.\w+)"
                    used = re.findall(uses, ast.unparse(tree)) if own.name in SHORT_NAMES else ()
                    yield from (own.name + attribute for attribute in ("", *used))
            case ast.ImportFrom(module=str(name), names=names, level=0):
                yield from (f"{name}.{own.name}" for own in names)
            case ast.Call(func=function, args=[ast.Constant(value=str(name)), *_]):
                if ast.unparse(function).endswith(("import_module", "__import__")):
                    yield name


def _is_ours(path: str) -> bool:
    if path.partition(".")[0] not in SHORT_NAMES:
        return False
    try:
        pkgutil.resolve_name(f"cparena.{path.removesuffix('.*')}")
    except (ImportError, AttributeError, ValueError):
        return False
    return True


def _beside(folder: Path, name: str) -> Iterator[Helper]:
    """The module, or all of the package. One that is installed elsewhere goes first."""
    single, package = folder / f"{name}.py", folder / name
    if name == "cparena" or not name.isidentifier() or not (single.is_file() or package.is_dir()):
        return
    if _is_installed_elsewhere(name, folder):
        return
    if single.is_file() and not (package / "__init__.py").is_file():
        yield Helper(name, False, Source.open(single))
        return
    files = [path for path in sorted(package.rglob("*.py")) if path.name != "__init__.py"]
    packages = {parent for path in package.rglob("*.py") for parent in path.parents}
    for path in sorted(parent for parent in packages if parent.is_relative_to(package)):
        start = path / "__init__.py"
        source = Source.open(start) if start.is_file() else Source(str(start), "")
        yield Helper(".".join(path.relative_to(folder).parts), True, source)
    for path in files:
        module = ".".join(path.relative_to(folder).with_suffix("").parts)
        yield Helper(module, False, Source.open(path))


def _is_installed_elsewhere(name: str, folder: Path) -> bool:
    if name in _importer.helpers or name in SHORT_NAMES:
        return False
    try:
        spec = importlib.util.find_spec(name)
    except ValueError:  # a module without a spec, such as __main__
        return True
    if spec is None:
        return False
    places = [*(spec.submodule_search_locations or ()), spec.origin or ""]
    return not any(place and Path(place).resolve().parent == folder.resolve() for place in places)


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self) -> None:
        self.helpers: dict[str, Helper] = {}

    def serve(self, helpers: Iterable[Helper]) -> None:
        """If any has changed since it was imported, all are imported afresh."""
        new = {helper.module: helper for helper in helpers}
        is_edited = any(self.helpers.get(name, helper) != helper for name, helper in new.items())
        for name in new:
            if is_edited or getattr(sys.modules.get(name), "__name__", "") == f"cparena.{name}":
                sys.modules.pop(name, None)
        self.helpers |= new
        if new and self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def find_spec(self, fullname: str, *_: object) -> ModuleSpec | None:
        helper = self.helpers.get(fullname)
        return None if helper is None else ModuleSpec(fullname, self, is_package=helper.is_package)

    def exec_module(self, module: ModuleType) -> None:
        _execute(self.helpers[module.__name__].source, module)


_importer = _Importer()
_loaded: dict[str, Plugin] = {}  # by the name of its file


def load_plugins(plugins: Iterable[Plugin]) -> None:
    """Run each once, and again if it has changed."""
    listed, sources = list(plugins), dict[str, Source]()
    for name, _, source in (helper for plugin in listed for helper in plugin.helpers):
        if sources.setdefault(name, source).text != source.text:
            raise InputError(f"{sources[name].name} and {source.name} are both imported as {name}")
    for plugin in listed:
        if _loaded.get(plugin.source.name) != plugin:
            plugin.load()
            _loaded[plugin.source.name] = plugin


def _load(plugin: Plugin) -> None:
    _importer.serve(plugin.helpers)
    name = f"cparena_plugin_{plugin.text_version}"
    sys.modules[name] = module = ModuleType(name)
    try:
        _execute(plugin.source, module)
    except Exception as error:
        del sys.modules[name]
        own = {source.name: source for source in [plugin.source, *(h[2] for h in plugin.helpers)]}
        places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        places += [(error.filename or "", error.lineno)] if isinstance(error, SyntaxError) else []
        file, line = [(plugin.source.name, 1), *(p for p in places if p[0] in own)][-1]
        raise own[file].error(line or 1, f"{type(error).__name__}: {error}") from None


def _execute(source: Source, module: ModuleType) -> None:
    linecache.cache[source.name] = (0, None, source.text.splitlines(True), source.name)
    exec(compile(source.text, source.name, "exec"), vars(module))
