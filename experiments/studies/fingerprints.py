"""A digest of a function or a value that changes with its meaning, and with nothing else.

A pickle will not do: it holds line numbers and the names of notebook cells, and orders sets anew
in each process.
"""

from __future__ import annotations

import copyreg
import dataclasses
import dis
import functools
import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import (
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    ModuleType,
)
from typing import Any

import numpy as np

from cparena.experiments.studies.bytecode import behaviour, working_steps
from cparena.experiments.studies.parcels import is_users

_ATOMS = (type(None), type(...), bool, int, float, complex, str, bytes, range)
# What Python itself adds to a class or a module.
_BOOKKEEPING = frozenset([
    "__abstractmethods__", "__annotations__", "__builtins__", "__cached__", "__dataclass_params__",
    "__doc__", "__file__", "__firstlineno__", "__loader__", "__module__", "__orig_bases__",
    "__parameters__", "__path__", "__slotnames__", "__spec__", "__warningregistry__", "_abc_impl",
])  # fmt: skip
_LAZY_HINTS = frozenset(["__annotate__", "__annotate_func__", "__annotations_cache__"])
_OF_A_WRAPPER = (*functools.WRAPPER_ASSIGNMENTS, "__wrapped__", "cache_parameters")
_OF_A_FIELD = ("name", "default", "default_factory", "init", "compare", "hash", "kw_only")
_FILE_NAME = re.compile(r"[^\0\n]{0,255}[./][^\0\n]{1,100}")


def fingerprint(value: object, as_released: bool = False) -> str:
    """For a function, it covers the values and the user's own code that the function refers to.

    With `as_released` it is that of version 0.2, in which docstrings and hints count too.
    """
    return Walk(as_released=as_released).digest(value)


class Walk:
    """`paths` and `words` are what it has met that may name a file."""

    def __init__(self, reads_paths: bool = False, as_released: bool = False) -> None:
        self._reads_paths, self._as_released = reads_paths or as_released, as_released
        self.paths: set[str] = set()
        self.words: set[str] = set()
        self._open: dict[int, int] = {}  # the depth of each object that is being read
        self._done: dict[int, tuple[object, str]] = {}  # holds each, so that its id stays its own

    def digest(self, value: Any) -> str:
        if type(value) in _ATOMS:
            if type(value) is str and _FILE_NAME.fullmatch(value):
                self.words.add(value)
            return hex(value) if type(value) is int else repr(value)
        if id(value) in self._open:
            return f"<{len(self._open) - self._open[id(value)]} up>"
        if id(value) not in self._done:
            self._open[id(value)] = len(self._open)
            if isinstance(value, set | frozenset):
                words = sorted(map(self.digest, value))
            else:
                words = [self.digest(part) for part in self._parts(value)]
            del self._open[id(value)]
            text = ",".join([type(value).__qualname__, *words]).encode(errors="backslashreplace")
            self._done[id(value)] = value, hashlib.sha256(text).hexdigest()
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> Iterator[Any]:
        if isinstance(value, Path):
            self.paths.add(str(value))
            is_read = self._reads_paths and value.is_file()
            yield from (value.as_posix(), value.read_bytes() if is_read else None)
        elif self._as_released:
            yield from _plain_parts(value, as_released=True)
        elif isinstance(value, CodeType):
            yield from behaviour(value)
        elif isinstance(value, dataclasses.Field):
            yield from (getattr(value, name) for name in _OF_A_FIELD)
        else:
            yield from _plain_parts(value, as_released=False)
            yield from _attributes(value)


def _attributes(value: Any) -> Iterator[Any]:
    """Those that the user has set on a function, such as `model.limit = 5`."""
    is_function = isinstance(value, FunctionType | functools._lru_cache_wrapper)
    if is_function and is_users(sys.modules.get(value.__module__)):
        own = vars(value).items()
        yield {name: part for name, part in sorted(own) if name not in _OF_A_WRAPPER}


def _plain_parts(value: Any, as_released: bool) -> Iterator[Any]:
    if type(value) in (list, tuple):
        yield from value
    elif type(value) in (dict, MappingProxyType):
        yield from (part for pair in value.items() for part in pair)
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names, value.co_exceptiontable)
        yield from (value.co_varnames, value.co_freevars, value.co_argcount)
    elif isinstance(value, FunctionType | type | ModuleType):
        yield from _definition(value, as_released)
    elif isinstance(value, np.ndarray):
        yield from (value.shape, value.tolist() if value.dtype == object else value.tobytes())
        yield str(value.dtype)
    elif (pd := sys.modules.get("pandas")) and isinstance(value, pd.DataFrame | pd.Series):
        yield from (value.to_csv(), str(value.dtypes))  # its inner layout varies
    elif isinstance(value, Enum):
        yield from (value.name, value.value)
    elif isinstance(value, property):
        yield from (value.fget, value.fset)
    elif isinstance(value, functools.cached_property):
        yield value.func
    elif hasattr(value, "__wrapped__"):  # such as a cached function, or a static method
        yield value.__wrapped__
    elif not isinstance(value, GetSetDescriptorType | MemberDescriptorType):
        yield from _state(value)


def _state(value: Any) -> Iterator[Any]:
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    except TypeError:  # such as a lock, in a module that is imported and not packed
        return
    for part in [recipe] if isinstance(recipe, str) else recipe:
        yield list(part) if isinstance(part, Iterator) else part


def _definition(value: Any, as_released: bool) -> Iterator[Any]:
    """A library's is known by its name."""
    is_module = isinstance(value, ModuleType)
    name = value.__name__ if is_module else value.__qualname__
    own = is_users(value if is_module else sys.modules.get(value.__module__))
    if isinstance(value, FunctionType) and (own or "<" in name):
        yield from (value.__code__, value.__defaults__, value.__kwdefaults__)
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # not assigned yet
                yield cell.cell_contents
        for used in sorted(set(_global_names(value.__code__, as_released))) if own else ():
            yield value.__globals__.get(used)
    elif own and name != "__main__":
        yield from () if is_module else (name, value.__bases__)
        idle = _BOOKKEEPING if as_released else _BOOKKEEPING | _LAZY_HINTS
        yield {key: part for key, part in sorted(vars(value).items()) if key not in idle}
    else:
        # Ours go by their released names, which stored keys hold.
        yield (name if is_module else f"{value.__module__}.{name}").removeprefix("cparena.")


def _global_names(code: CodeType, as_released: bool) -> Iterator[str]:
    for step in dis.get_instructions(code) if as_released else working_steps(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _global_names(step.argval, as_released)
