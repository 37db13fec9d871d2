"""Packs a user's objects with their code, since a run may have no access to it."""

from __future__ import annotations

import functools
import io
import pickle
import sys
from contextlib import suppress
from functools import cache
from importlib.machinery import NamespaceLoader
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from cparena.backends import OptionError
from cparena.experiments.harness.dependencies.places import INSTALLED


def is_users(module: ModuleType | None) -> bool:
    """Whether it is a script, a notebook or a Python file beside them, and no library."""
    name, file = getattr(module, "__name__", "__main__"), getattr(module, "__file__", None)
    if name == "__main__" or name.startswith("cparena_plugin_"):
        return True
    if name.partition(".")[0] in ("cparena", "_cparena_aliases"):
        return False
    if isinstance(file, str):
        return file.endswith(".py") and _is_loose(file)
    is_folder = isinstance(getattr(module, "__loader__", None), NamespaceLoader)  # no __init__.py
    return is_folder and all(map(_is_loose, getattr(module, "__path__", ())))


@cache
def _is_loose(place: str) -> bool:
    return not any(map(Path(place).resolve().is_relative_to, INSTALLED))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """Python would send only the name of a cached function."""
        is_cached = isinstance(value, functools._lru_cache_wrapper)
        if is_cached and is_users(sys.modules.get(value.__module__)):
            own = {k: v for k, v in vars(value).items() if k != "cache_parameters"}
            return _cached, (value.__wrapped__, value.cache_parameters()), own
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _dumps(value: object) -> bytes:
    _Pickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


def pack(value: object, what: str) -> bytes:
    """Where a module of the user's cannot be packed, the run imports it instead."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType and name == module.__name__ and is_users(module)
        if name not in registered
    ]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        with suppress(pickle.PicklingError, TypeError):
            return _dumps(value)
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps(value)
    except (pickle.PicklingError, TypeError) as error:
        raise OptionError(f"{what} uses something that cannot be sent to a run: {error}") from None
