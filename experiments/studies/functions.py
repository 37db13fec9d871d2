"""Makes a problem of a user's functions and values, which travel to each run."""

from __future__ import annotations

import inspect
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from backends import (
    Assignment,
    Backend,
    Model,
    ModelError,
    known_backends,
    load_backend,
    register_backend,
)
from backends.modelling.listings import named_values
from backends.native.custom import REGISTERED
from experiments.harness.digests import digest
from experiments.harness.plugins import Plugin
from experiments.studies.fingerprints import fingerprint
from experiments.studies.parcels import pack
from models import Decoding, Problem, Solution, Source, Violation, register_problem
from models.files.plain_json import plain

Checker = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class PackedInstance(Source):
    """Its text only identifies it."""

    parcel: bytes

    @classmethod
    def of(cls, name: str, value: Any) -> PackedInstance:
        parcel = pack(value, f"the instance {name}")
        return cls(name, fingerprint(value), parcel)


@dataclass(frozen=True)
class FunctionPlugin(Plugin):
    """Each model and backend has its own version, so that an edit repeats only its runs."""

    parcel: bytes = b""
    models: tuple[tuple[str, str], ...] = ()
    backends: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(
        cls,
        problem: str,
        functions: Mapping[str, Any],
        check: Checker | None,
        backends: Mapping[str, type[Backend]],
    ) -> FunctionPlugin:
        """Backends and propagators that this process has registered go along."""
        registered = [name for name, info in known_backends().items() if not info.target]
        backends = {name: load_backend(name) for name in registered} | dict(backends)
        contents = problem, dict(functions), check, backends, dict(REGISTERED)
        parcel = pack(contents, "a model or the checker")
        shared = fingerprint([check, set(REGISTERED.items()), sys.version_info[:2]])
        return cls(
            Source(f"<{problem}>", shared),
            parcel=parcel,
            models=tuple((name, fingerprint(own)) for name, own in functions.items()),
            backends=tuple((name, fingerprint(own)) for name, own in backends.items()),
        )

    def version_for(self, model: str, backend: str) -> str:
        return digest([self.version, dict(self.models)[model], dict(self.backends).get(backend)])

    def load(self) -> None:
        name, functions, check, backends, propagators = pickle.loads(self.parcel)
        for label, backend in backends.items():
            register_backend(label, backend)
        REGISTERED.update(propagators)
        problem = Problem(
            name=name,
            summary="a study from Python",
            read=_unpack,
            check=lambda instance, solution: _objective(check, instance, solution),
            formulations={label: _formulation(own) for label, own in functions.items()},
            sense="model",
        )
        register_problem(problem)


@dataclass(frozen=True)
class _Instance:
    for_model: Any
    for_checker: Any  # a copy, since a model may change the one that it gets


def _unpack(source: PackedInstance) -> _Instance:
    return _Instance(pickle.loads(source.parcel), pickle.loads(source.parcel))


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
            values = _all_values(value) if shown is None else plain(value[shown])
            objective = None if m.objective is None else value[m.objective]
            return {"values": values, "objective": objective}

        return Decoding(decode)

    # Any parameter after the first two is an option.
    options = list(inspect.signature(function).parameters.values())[2:]
    named = [p for p in options if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    fill.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [p.replace(kind=p.KEYWORD_ONLY) for p in named]
    )
    return fill


def _all_values(assignment: Assignment) -> dict[str, Any]:
    """Where a name occurs more than once, it has the list of its values."""
    found: dict[str, list[Any]] = {}
    for name, value in named_values(assignment.values):
        found.setdefault(name, []).append(value)
    return {name: own if len(own) > 1 else own[0] for name, own in found.items()}


def _objective(check: Checker | None, instance: _Instance, solution: Solution) -> float | None:
    """The model's constraints have been tested already, as for every solve."""
    try:
        verdict = None if check is None else plain(check(instance.for_checker, solution["values"]))
    except AssertionError as error:
        raise Violation(str(error) or "an assertion failed") from None
    if verdict is False:
        raise Violation("it gave False")
    if not isinstance(verdict, int | float | None):
        raise TypeError(f"a checker gives a number, a bool or None, not {verdict!r}")
    is_measure = verdict is not None and verdict is not True and solution["objective"] is not None
    return verdict if is_measure else solution["objective"]
