"""Makes a problem of a user's functions and values, which travel to each run."""

from __future__ import annotations

import importlib
import inspect
import math
import pickle
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from cparena.backends import (
    Assignment,
    Backend,
    Model,
    ModelError,
    known_backends,
    load_backend,
    register_backend,
)
from cparena.backends.modelling.listings import named_values
from cparena.experiments.harness.entrants.open_problem import OpenProblem, as_solution
from cparena.experiments.harness.plugins import Plugin
from cparena.experiments.harness.spec import Instance
from cparena.experiments.storage.digests import digest
from cparena.experiments.studies.fingerprints import Walk, fingerprint
from cparena.experiments.studies.parcels import pack
from cparena.experiments.studies.showing import conditions_of
from cparena.models import Decoding, Solution, Source, Violation, register_problem
from cparena.models.files.plain_json import plain

Checker = Callable[[Any, Any], Any]

# Imported only if used, or all runs would depend on the engine.
_CUSTOM = "cparena.backends.native.custom"
_MOST_WORDS = 1000


@dataclass(frozen=True)
class PackedInstance(Instance):
    """Its text only identifies it."""

    parcel: bytes
    words: tuple[str, ...]  # that may name its files
    released_text: str  # as version 0.2 identified it, if that is asked for

    @classmethod
    def of(
        cls, name: str, value: Any, family: str, files: Sequence[Path], keep_stored: bool
    ) -> PackedInstance:
        """`files` are those that its words name, where they count as its content."""
        parcel = pack(value, f"the instance {name}")
        text = (walk := Walk(reads_paths=True)).digest([value, files] if files else value)
        released = fingerprint(value, as_released=True) if keep_stored else ""
        words = tuple(sorted(walk.words)[:_MOST_WORDS])
        return cls(name, text, parcel, words, released, family=family)

    def value(self) -> Any:
        return pickle.loads(self.parcel)


class _Part(NamedTuple):
    """A model, a backend, or what all runs share."""

    version: str
    released: str
    paths: tuple[str, ...]

    @classmethod
    def of(cls, value: Any, keep_stored: bool) -> _Part:
        version = (walk := Walk()).digest(value)
        released = fingerprint(value, as_released=True) if keep_stored else ""
        return cls(version, released, tuple(sorted(walk.paths)))


@dataclass(frozen=True)
class FunctionPlugin(Plugin):
    """Each model and backend has its own version, so that an edit repeats only its runs."""

    parcel: bytes = b""
    shared: _Part = _Part("", "", ())  # noqa: RUF009 (it is immutable)
    models: tuple[tuple[str, _Part], ...] = ()
    backends: tuple[tuple[str, _Part], ...] = ()

    @classmethod
    def of(
        cls,
        problem: str,
        functions: Mapping[str, Any],
        check: Checker | None,
        backends: Mapping[str, type[Backend]],
        keep_stored: bool = False,
    ) -> FunctionPlugin:
        """Backends and propagators that this process has registered go along."""
        registered = [name for name, info in known_backends().items() if not info.target]
        backends = {name: load_backend(name) for name in registered} | dict(backends)
        propagators = dict(getattr(sys.modules.get(_CUSTOM), "REGISTERED", {}))
        contents = problem, dict(functions), check, backends, propagators
        return cls(
            Source(f"<{problem}>", ""),
            parcel=pack(contents, "a model or the checker"),
            shared=_Part.of([check, set(propagators.items()), sys.version_info[:2]], keep_stored),
            models=tuple((name, _Part.of(own, keep_stored)) for name, own in functions.items()),
            backends=tuple((name, _Part.of(own, keep_stored)) for name, own in backends.items()),
        )

    def version_for(self, model: str, backend: str, as_released: bool = False) -> str:
        parts = self.shared, dict(self.models).get(model), dict(self.backends).get(backend)
        shared, *own = (part and (part.released if as_released else part.version) for part in parts)
        return digest([digest([shared]), *own])

    def paths_of(self, model: str, backend: str) -> tuple[str, ...]:
        parts = self.shared, dict(self.models).get(model), dict(self.backends).get(backend)
        return tuple(path for part in parts if part for path in part.paths)

    def load(self) -> None:
        name, functions, check, backends, propagators = pickle.loads(self.parcel)
        for label, backend in backends.items():
            register_backend(label, backend)
        if propagators:
            importlib.import_module(_CUSTOM).REGISTERED.update(propagators)
        problem = OpenProblem(
            name=name,
            summary="a study from Python",
            read=_unpack,
            check=partial(_objective, check),
            formulations={label: _formulation(own) for label, own in functions.items()},
            sense="model",
            measure=None if check is None else partial(_first_objective, check),
        )
        register_problem(problem)


@dataclass(frozen=True)
class _Instance:
    for_model: Any
    for_checker: Any  # a copy, since a model may change the one that it gets


def _unpack(source: PackedInstance) -> _Instance:
    return _Instance(source.value(), source.value())


def _formulation(function: Callable[..., Any]) -> Callable[..., Decoding]:
    """The solution is what the function returns, with values in it, or else all variables."""

    def fill(m: Model, instance: _Instance, **options: Any) -> Decoding:
        shown = function(m, instance.for_model, **options)
        is_empty = not (m.variables or m.constraints) and m.objective is None
        if is_empty or (isinstance(shown, Model) and shown is not m):
            raise ModelError("the function must fill the model that it gets, not make its own")
        if shown is m:
            shown = None

        def decode(value: Assignment) -> Solution:
            values = _by_name(value.values) if shown is None else plain(value[shown])
            return as_solution(values, *(value[m.objectives] or [None]))

        def conditions(solution: Solution) -> Iterator[Any]:
            own = _by_name({x: x for x in m.variables}) if shown is None else shown
            yield from conditions_of(own, solution["values"])
            claimed = solution.get("objectives", [solution["objective"]] * bool(m.objectives))
            yield from conditions_of(m.objectives, claimed)

        return Decoding(decode, conditions=conditions)

    # Any parameter after the first two is an option.
    options = list(inspect.signature(function).parameters.values())[2:]
    named = [p for p in options if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    fill.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [p.replace(kind=p.KEYWORD_ONLY) for p in named]
    )
    return fill


def _by_name(values: Mapping[Any, Any]) -> dict[str, Any]:
    """Where a name occurs more than once, it has the list of its values."""
    found: dict[str, list[Any]] = {}
    for name, value in named_values(values):
        found.setdefault(name, []).append(value)
    return {name: own if len(own) > 1 else own[0] for name, own in found.items()}


def _objective(check: Checker | None, instance: _Instance, solution: Solution) -> float | None:
    """The model's constraints have been tested already, as for every solve."""
    found = [] if check is None else _measure(check, instance, solution["values"])
    several = solution.get("objectives", [])
    for claim, value in zip(several[1:], found[1:], strict=False):
        if not math.isclose(claim, value, rel_tol=1e-9, abs_tol=1e-9):
            raise Violation(f"the model's objectives are {several}, but the checker's {found}")
    claimed: float | None = solution["objective"]
    return found[0] if found and claimed is not None else claimed


def _first_objective(check: Checker, instance: _Instance, values: Any) -> float | None:
    return next(iter(_measure(check, instance, values)), None)


def _measure(check: Checker, instance: _Instance, values: Any) -> list[float]:
    """The objectives that the checker knows, in order of priority."""
    try:
        verdict = plain(check(instance.for_checker, values))
    except AssertionError as error:
        raise Violation(str(error) or "an assertion failed") from None
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[:2][-1]
        error.add_note(f"in the checker, line {place.lineno}")
        raise
    if verdict is False:
        raise Violation("it gave False")
    if verdict is True or verdict is None:
        return []
    numbers = list(verdict) if isinstance(verdict, list | tuple) else [verdict]
    if not numbers or any(type(own) not in (int, float) for own in numbers):
        raise TypeError(
            f"a checker gives a number, a bool or None, or a list of objectives, not {verdict!r}"
        )
    return numbers
