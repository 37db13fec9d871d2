"""The arguments of `compare` and `tune`, as the config and the instances that a plan takes."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cparena.backends import Model, OptionError
from cparena.experiments.harness.config import ConfigArguments, ConfigFile
from cparena.experiments.harness.entrants.command import Command, Parser
from cparena.experiments.harness.instances import file_families, file_names
from cparena.experiments.harness.invocations import running_script
from cparena.experiments.harness.plugins import Plugin
from cparena.experiments.studies.fingerprints import fingerprint
from cparena.experiments.studies.functions import Checker, FunctionPlugin, PackedInstance
from cparena.experiments.studies.parcels import pack
from cparena.models import Source

_LONGEST_NAME = 80


class Setup(NamedTuple):
    """The first arguments of `make_plan`."""

    file: ConfigFile
    supplied: tuple[Plugin, ...] = ()
    instances: Mapping[str, Source] | None = None


def set_up(
    models: Any,
    instances: Any,
    backends: Any,
    check: Checker | None,
    folder: Path,
    keep_stored: bool,
    **keys: Any,
) -> Setup:
    """`keys` are those of a config."""
    if isinstance(models, Model):
        raise OptionError("models: give a function `(m, instance)` that fills `m`, not a Model")
    functions: dict[str, Any] = {}
    parsers: dict[str, Parser] = {}
    entries = [
        _entry(label, given, functions, parsers)
        for label, given in _by_name(models, _model_name).items()
    ]
    solvers = [backends] if isinstance(backends, str | type | Mapping) else list(backends)
    tables = [own if isinstance(own, Mapping) else {"name": own} for own in solvers]
    classes = {kind.__name__: kind for own in tables if isinstance(kind := own.get("name"), type)}
    file = ConfigArguments(
        models=entries,
        backends=[as_config({k: _name_of(k, v) for k, v in own.items()}) for own in tables],
        **keys | {key: as_config(keys[key]) for key in ("seeds", "time_limit")},
    )
    file.parsers, file.invocation = parsers, running_script()
    packed = _packed(instances, len(functions) < len(entries), folder, keep_stored)
    plugin = FunctionPlugin.of(keys["problem"], functions, check, classes, keep_stored)
    return Setup(file, (plugin,), packed)


def _entry(
    label: str, given: Any, functions: dict[str, Any], parsers: dict[str, Parser]
) -> dict[str, Any]:
    options = dict(given) if isinstance(given, Mapping) else {"function": given}
    model = options.pop("function", None)
    if callable(model):
        functions[label] = model
    elif isinstance(model, Command):
        own = {"run": model.run, "sense": model.sense, "files": model.files, "parse": model.parse}
        if callable(model.parse):
            parcel = pack(own.pop("parse"), f"the `parse` of {label}")
            parsers[label] = Parser(parcel, fingerprint(model.parse))
        for key in own.keys() & options.keys():
            raise OptionError(f"models: {label} cannot have an option named {key!r}")
        options |= {key: getattr(value, "pattern", value) for key, value in own.items() if value}
    elif isinstance(model, Path) or (isinstance(model, str) and ".mzn" in model.lower()):
        options["mzn"] = model
    elif model is not None or options.keys().isdisjoint(["mzn", "run"]):
        raise OptionError(
            f"models: {label} must be a function, a .mzn file, a Command, or a dictionary with "
            "one as its `function`"
        )
    return {**as_config(options), "name": label}


def _model_name(model: Any) -> str:
    if isinstance(model, Command):  # after an interpreter, its script
        files = [word for word in model.words[1:2] if Path(word).suffix[1:].isalpha()]
        return Path([*files, *model.words][0]).stem
    if isinstance(model, str | Path):
        return Path(model).stem
    return str(getattr(model, "__name__", repr(model)))


def _packed(
    given: Any, has_files_as_models: bool, folder: Path, keep_stored: bool
) -> dict[str, PackedInstance]:
    if not isinstance(given, Mapping):
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        given = list(given) if is_list else [given]
    values = list(given.values()) if isinstance(given, Mapping) else given
    paths = {str(own): Path(own) for own in values if _is_file(own)}
    families = file_families(paths.values())
    names = {} if given is not values else _short_names(paths, has_files_as_models, folder)
    packed = {}
    for name, value in _by_name(given, lambda own: names.get(str(own), str(own))).items():
        family = "" if given is values and _is_file(value) else name.rpartition("/")[0]
        family = family or (families[Path(value)] if _is_file(value) else "")
        words = value if isinstance(value, list | tuple) else [value]
        files = [Path(x) for x in words if has_files_as_models and type(x) is str and _is_file(x)]
        packed[name] = PackedInstance.of(name, value, family, files, keep_stored)
    if not packed:
        raise OptionError("instances: there are none")
    return packed


def _is_file(value: Any) -> bool:
    return isinstance(value, str | Path) and os.path.isfile(value)  # noqa: PTH113 (any text)


def _short_names(paths: dict[str, Path], are_wanted: bool, folder: Path) -> dict[str, str]:
    """A study of functions alone names a file by its path. A folder keeps the names that it has."""
    short = file_names(paths.values())
    stored: set[str] = set()
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = set(json.loads((folder / "config.json").read_bytes())["instance_hashes"])
    are_wanted = are_wanted or not stored.isdisjoint(short.values())
    is_too_long = any(len(word) > _LONGEST_NAME for word in paths)
    if is_too_long or (are_wanted and stored.isdisjoint(paths)):
        return {word: short[path] for word, path in paths.items()}
    return {}


def _name_of(key: str, value: Any) -> Any:
    return value.__name__ if key == "name" and isinstance(value, type) else value


def _by_name(given: Any, name_of: Callable[[Any], str]) -> dict[str, Any]:
    if isinstance(given, Mapping):
        pairs = [(str(name), value) for name, value in given.items()]
    else:
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        pairs = [(name_of(value), value) for value in (given if is_list else [given])]
        if any(len(name) > _LONGEST_NAME or " at 0x" in name for name, _ in pairs):
            raise OptionError("give each model and instance a short name, in a dictionary")
    if len(named := dict(pairs)) < len(pairs):
        raise OptionError("two models or instances have one name: name them in a dictionary")
    return named


def as_config(value: Any) -> Any:
    """Ranges, tuples, paths and NumPy's values become what a config file would hold."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, Mapping):
        return {key: as_config(entry) for key, entry in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(map(as_config, value))
    if not isinstance(value, str | int | float | None):
        raise OptionError(f"an option must be a number, a word or a list of them, not {value!r}")
    return value
