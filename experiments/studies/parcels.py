"""Packs a user's objects with their code, since a run may have no access to it."""

from __future__ import annotations

import pickle
import site
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType

import cloudpickle

from backends import OptionError
from experiments.harness.plugins import OUR_PACKAGES

_FOLDERS = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
_INSTALLED = [
    Path(folder).resolve()
    for folder in (*_FOLDERS, *site.getsitepackages(), site.getusersitepackages())
]


def is_users(module: ModuleType | None) -> bool:
    """Whether it is a script, a notebook or a Python file beside them, and no library."""
    name, file = getattr(module, "__name__", "__main__"), getattr(module, "__file__", None)
    if name == "__main__" or name.startswith("cparena_plugin_"):
        return True
    return name.partition(".")[0] not in OUR_PACKAGES and isinstance(file, str) and _is_loose(file)


@cache
def _is_loose(file: str) -> bool:
    path = Path(file).resolve()
    return path.suffix == ".py" and not any(map(path.is_relative_to, _INSTALLED))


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
            return bytes(cloudpickle.dumps(value))
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError) as error:
        raise OptionError(f"{what} uses something that cannot be sent to a run: {error}") from None
