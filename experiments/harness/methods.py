"""The methods of a config: each setting of its models, on each backend that it can use."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from cparena.backends import NotInstalled, OptionError, known_backends, load_backend, unknown_name
from cparena.experiments.harness.config import ConfigFile, Entry
from cparena.experiments.harness.entrants.minizinc import MiniZincModel
from cparena.experiments.harness.entrants.open_problem import OpenProblem
from cparena.experiments.harness.entrants.program import Program
from cparena.experiments.harness.spec import Choice
from cparena.models import HEURISTIC, Problem
from cparena.models.problem import check_options, option_parameters
from cparena.models.solving import check_backend_or_heuristic

Entrant = Program | MiniZincModel | None
_NO_SOLVER = Choice(HEURISTIC, HEURISTIC, {})


class Listed(NamedTuple):
    entry: Entry
    choice: Choice  # one of the entry's settings
    entrant: Entrant


class Method(NamedTuple):
    model: Choice
    backend: Choice
    entrant: Entrant


def is_file(entry: Entry) -> bool:
    """Whether the model has the keys of a program, or of a MiniZinc file."""
    return not {"run", "mzn"}.isdisjoint(next(entry.settings())[1])


def find_methods(file: ConfigFile, problem: Problem[Any], notes: list[str]) -> list[Method]:
    config = file.config

    def check_model(name: str, options: dict[str, Any]) -> Entrant:
        return _entrant(file, problem, name, options)

    models = _choices(file, "models", config.models, check_model, notes)
    if not config.backends and not all(isinstance(own.entrant, Program) for own in models):
        raise file.error("backends", "this key is missing")
    backends = _choices(file, "backends", config.backends, check_backend_or_heuristic, notes)
    if config.verify is not None:
        with blaming(file, "verify"):
            load_backend(config.verify)
        for place, own in enumerate(backends):
            options = {"verify": config.verify} | own.choice.options
            backends[place] = own._replace(choice=replace(own.choice, options=options))
    kinds = {type(own.entrant) for own in models}
    if MiniZincModel in kinds and type(None) in kinds and not isinstance(problem, OpenProblem):
        raise file.error("models", "some name their `mzn` and some do not: give each its own")
    if not (methods := list(_pairs(file, problem, models, backends))):
        raise file.error("models", "no model lists any of these backends")
    return methods


def _entrant(
    file: ConfigFile, problem: Problem[Any], name: str, options: dict[str, Any]
) -> Entrant:
    """A problem's own model keeps its own options, whatever their names."""
    is_own = name in problem.formulations
    takes_mzn = isinstance(problem, OpenProblem) or "mzn" in option_parameters(problem.read)
    if not is_own and ("run" in options or name == "command"):
        if "run" not in options:
            raise OptionError('a command needs its words, as in run = ["./walk", "{instance}"]')
        return Program.of(options, file.folder, file.parsers.get(name))
    if "mzn" in options and takes_mzn and (not is_own or problem.name == "flatzinc"):
        return MiniZincModel.of(name, options, file.folder, file.config.read.get("data", ()))
    check_options(problem.formulation(name), options, name)
    return None


def _pairs(
    file: ConfigFile, problem: Problem[Any], models: list[Listed], backends: list[Listed]
) -> Iterator[Method]:
    labels = [entry.label for entry in file.config.backends if entry.label]
    labels += [own.choice.label for own in backends]
    known = {*known_backends(), HEURISTIC, *labels}
    for entry, model, entrant in models:
        for name in set(entry.backends or ()) - known:
            index = file.config.models.index(entry)
            raise file.error(f"models[{index}]", unknown_name("backend", name, known))
        if isinstance(entrant, Program):
            yield Method(model, _NO_SOLVER, entrant)
            continue
        is_heuristic, taken = entrant is None and problem.is_heuristic(model.name), set()
        for origin, listed, _ in backends:
            backend = _as_heuristic(listed) if is_heuristic and listed.name == "native" else listed
            names = {listed.name, listed.label, origin.label, backend.name}
            wanted = entry.backends is None or names & set(entry.backends)
            if (
                wanted
                and backend.label not in taken
                and (is_heuristic or backend.name != HEURISTIC)
            ):
                taken.add(backend.label)
                yield Method(model, backend, entrant)


def _as_heuristic(native: Choice) -> Choice:
    """A config may give `native` for a heuristic, but the engine takes no part in its runs."""
    return Choice(
        HEURISTIC, HEURISTIC if native.label == "native" else native.label, native.options
    )


@contextmanager
def blaming(file: ConfigFile, key: str) -> Iterator[None]:
    try:
        yield
    except OptionError as error:
        raise file.error(key, str(error)) from None


def _choices(
    file: ConfigFile,
    key: str,
    entries: list[Entry],
    check: Callable[[str, dict[str, Any]], Entrant],
    notes: list[str],
) -> list[Listed]:
    choices: dict[str, Listed] = {}
    for index, entry in enumerate(entries):
        with blaming(file, f"{key}[{index}]"):
            if key == "backends" and entry.backends is not None:
                raise OptionError("only a model can list `backends`")
            for label, options in entry.settings():
                try:
                    entrant = check(entry.name, options)
                except NotInstalled as error:
                    if not entry.optional:
                        raise
                    notes.append(f"Skipped: {error}")
                    break
                if label in choices:
                    raise OptionError(f"{label!r} occurs twice: give each a different `label`")
                choices[label] = Listed(entry, Choice(entry.name, label, options), entrant)
    if entries and not choices:
        raise file.error(key, "none of them is installed")
    return list(choices.values())
