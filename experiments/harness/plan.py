"""From a config to its runs. Every mistake is found here, before any run starts."""

from __future__ import annotations

import itertools
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cparena.backends import NotInstalled, OptionError, known_backends, load_backend, unknown_name
from cparena.experiments.harness.config import ConfigFile, Entry
from cparena.experiments.harness.environment import solver_version, source_version
from cparena.experiments.harness.instances import find_instances
from cparena.experiments.harness.job import describe
from cparena.experiments.harness.plugins import Plugin, load_plugins
from cparena.experiments.harness.spec import Choice, RunSpec
from cparena.experiments.storage.digests import digest
from cparena.models import HEURISTIC, Problem, Source, get_problem
from cparena.models.problem import Uncompiled, check_options
from cparena.models.solving import check_backend_or_heuristic

Listed = list[tuple[Entry, Choice]]  # each setting, with the entry that it comes from


@dataclass(frozen=True)
class Plan:
    runs: list[RunSpec]
    resolved: dict[str, Any]  # the config, with its defaults and the instances that it found
    notes: list[str]


class _Versions(NamedTuple):
    source: str
    solver: str
    released: str  # the user's part of the source, as version 0.2 saw it
    paths: tuple[str, ...]

    @classmethod
    def of(
        cls, problem: str, model: Choice, backend: Choice, plugins: Sequence[Plugin], is_kept: bool
    ) -> _Versions:
        names = problem, model.name, backend.name
        words = [own for own in (model.options | backend.options).values() if type(own) is str]
        return cls(
            source_version(*names, plugins),
            solver_version(backend.name, backend.options),
            source_version(*names, plugins, True).partition("+")[2] if is_kept else "",
            (*words, *(path for own in plugins for path in own.paths_of(*names[1:]))),
        )


def make_plan(
    file: ConfigFile,
    supplied: Sequence[Plugin] = (),
    instances: Mapping[str, Source] | None = None,
    keep_stored: bool = False,
) -> Plan:
    """`supplied` plugins join those of the config, and `instances` take the place of its own.

    With `keep_stored`, the runs also get the digests that version 0.2 gave them.
    """
    config = file.config
    plugins = (*(Plugin.open(file.folder / name) for name in config.plugins), *supplied)
    load_plugins(plugins)
    with _blaming(file, "problem"):
        problem = get_problem(config.problem)
    with _blaming(file, "read"):
        check_options(problem.read, config.read, f"reading {problem.name}")

    def check_model(name: str, options: dict[str, Any]) -> None:
        check_options(problem.formulation(name), options, name)

    notes: list[str] = []
    models = _choices(file, "models", config.models, check_model, notes)
    backends = _choices(file, "backends", config.backends, check_backend_or_heuristic, notes)
    if config.verify is not None:
        with _blaming(file, "verify"):
            load_backend(config.verify)
        backends = [
            (entry, replace(choice, options={"verify": config.verify} | choice.options))
            for entry, choice in backends
        ]
    pairs = list(_pairs(file, problem, models, backends))
    if not pairs:
        raise file.error("models", "no model lists any of these backends")
    versions = {
        (model.label, backend.label): _Versions.of(
            problem.name, model, backend, plugins, keep_stored
        )
        for model, backend in pairs
    }
    seeds, grid = list(dict.fromkeys(config.seeds)), uuid.uuid4().hex
    runs, hashes, caveats = [], {}, list[str]()
    for name, source in (instances or find_instances(file, problem)).items():
        options = config.read
        if (prepare := problem.gather or problem.prepare) is not None:
            source, options = prepare(source, file.folder, **options), {}
        if isinstance(source, Uncompiled):
            described: dict[str, dict[str, Any]] = {
                own.name: {"sense": "model"} for own, _ in pairs
            }
        else:
            instance = problem.read(source, **options)
            described = describe(problem, instance, [own.name for own, _ in pairs])
            caveats += [f"{name}: {text}" for text in problem.caveats(instance)]
        hashes[name] = digest([source.text, options])
        old_text = getattr(source, "released_text", None)
        old_hash = digest([old_text, options]) if old_text else hashes[name]
        for (model, backend), seed in itertools.product(pairs, seeds):
            own = versions[model.label, backend.label]
            runs.append(RunSpec(
                problem.name, name, hashes[name], source, options, model, backend, seed,
                config.time_limit, config.memory_limit_mb, plugins, own.source, own.solver,
                described[model.name], (old_hash, own.released) if keep_stored else None,
                (getattr(source, "words", ()), own.paths), grid,
            ))  # fmt: skip
    resolved = config.model_dump() | {
        "models": [vars(choice) for _, choice in models],
        "backends": [vars(choice) for _, choice in backends],
        "instance_hashes": hashes,
    }
    if copies := len(hashes) - len(set(hashes.values())):
        notes.append(f"{copies} of the instances repeat another, and count as it in statistics.")
    return Plan(runs, resolved, notes + caveats)


def _pairs(
    file: ConfigFile, problem: Problem[Any], models: Listed, backends: Listed
) -> Iterator[tuple[Choice, Choice]]:
    labels = [entry.label for entry in file.config.backends if entry.label]
    labels += [choice.label for _, choice in backends]
    known = {*known_backends(), HEURISTIC, *labels}
    for entry, model in models:
        for name in set(entry.backends or ()) - known:
            index = file.config.models.index(entry)
            raise file.error(f"models[{index}]", unknown_name("backend", name, known))
        is_heuristic, taken = problem.is_heuristic(model.name), set()
        for origin, listed in backends:
            backend = _as_heuristic(listed) if is_heuristic and listed.name == "native" else listed
            names = {listed.name, listed.label, origin.label, backend.name}
            wanted = entry.backends is None or names & set(entry.backends)
            if (
                wanted
                and backend.label not in taken
                and (is_heuristic or backend.name != HEURISTIC)
            ):
                taken.add(backend.label)
                yield model, backend


def _as_heuristic(native: Choice) -> Choice:
    """A config may give `native` for a heuristic, but the engine takes no part in its runs."""
    return Choice(
        HEURISTIC, HEURISTIC if native.label == "native" else native.label, native.options
    )


@contextmanager
def _blaming(file: ConfigFile, key: str) -> Iterator[None]:
    try:
        yield
    except OptionError as error:
        raise file.error(key, str(error)) from None


def _choices(
    file: ConfigFile,
    key: str,
    entries: list[Entry],
    check: Callable[[str, dict[str, Any]], None],
    notes: list[str],
) -> Listed:
    choices: dict[str, tuple[Entry, Choice]] = {}
    for index, entry in enumerate(entries):
        with _blaming(file, f"{key}[{index}]"):
            if key == "backends" and entry.backends is not None:
                raise OptionError("only a model can list `backends`")
            for label, options in entry.settings():
                try:
                    check(entry.name, options)
                except NotInstalled as error:
                    if not entry.optional:
                        raise
                    notes.append(f"Skipped: {error}")
                    break
                if label in choices:
                    raise OptionError(f"{label!r} occurs twice: give each a different `label`")
                choices[label] = entry, Choice(entry.name, label, options)
    if not choices:
        raise file.error(key, "none of them is installed")
    return list(choices.values())
