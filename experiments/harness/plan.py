"""From a config to its runs. Every mistake is found here, before any run starts."""

from __future__ import annotations

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cparena.backends import load_backend
from cparena.experiments.harness.config import ConfigFile
from cparena.experiments.harness.entrants import open_problem
from cparena.experiments.harness.entrants.judging import sense_of
from cparena.experiments.harness.entrants.minizinc import MiniZincModel
from cparena.experiments.harness.entrants.program import Program
from cparena.experiments.harness.environment import solver_version, source_version
from cparena.experiments.harness.instances import find_instances
from cparena.experiments.harness.job import Columns, describe
from cparena.experiments.harness.methods import Entrant, Method, blaming, find_methods, is_file
from cparena.experiments.harness.plugins import Plugin, load_plugins
from cparena.experiments.harness.spec import Instance, RunSpec
from cparena.experiments.storage.best_known import best_known_values
from cparena.experiments.storage.digests import digest
from cparena.experiments.storage.origins import Invocation
from cparena.models import HEURISTIC, Problem, Source, get_problem
from cparena.models.problem import Uncompiled, check_options


@dataclass(frozen=True)
class Plan:
    runs: list[RunSpec]
    resolved: dict[str, Any]  # the config, with its defaults and the instances that it found
    notes: list[str]
    invocation: Invocation | None = None  # what makes this plan again


class _Versions(NamedTuple):
    source: str
    solver: str
    released: str  # the user's part of the source, as version 0.2 saw it
    paths: tuple[str, ...]

    @classmethod
    def of(
        cls, problem: str, method: Method, plugins: Sequence[Plugin], is_kept: bool
    ) -> _Versions:
        model, backend, entrant = method
        names, files = (problem, model.name, backend.name), entrant.version if entrant else ""
        options = backend.options if entrant else model.options | backend.options
        words = [own for own in options.values() if type(own) is str]
        return cls(
            source_version(*names, plugins, False, files),
            solver_version(backend.name, backend.options),
            source_version(*names, plugins, True, files).partition("+")[2] if is_kept else "",
            (*words, *(path for own in plugins for path in own.paths_of(*names[1:]))),
        )


class _Given(NamedTuple):
    """What the runs of one method get of an instance."""

    source: Source
    options: dict[str, Any]  # of the reader
    description: Columns
    entrant: Entrant


def make_plan(
    file: ConfigFile,
    supplied: Sequence[Plugin] = (),
    instances: Mapping[str, Source] | None = None,
    keep_stored: bool = False,
) -> Plan:
    """`supplied` plugins join those of the config, and `instances` take the place of its own.

    With `keep_stored`, the runs also get the digests that version 0.2 gave them.
    """
    config, notes = file.config, list[str]()
    problem, plugins = load_problem(file, supplied)
    with blaming(file, "read"):
        check_options(problem.read, config.read, f"reading {problem.name}")
    methods = find_methods(file, problem, notes)
    versions = [_Versions.of(problem.name, own, plugins, keep_stored) for own in methods]
    instances = instances or find_instances(file, problem)
    labels = _labels(file, instances)
    seeds, grid = list(dict.fromkeys(config.seeds)), uuid.uuid4().hex
    megabytes = config.certificate_limit_mb if config.certify else None
    limit = None if megabytes is None else max(round(megabytes * 2**20), 1)
    runs, hashes, caveats = [], {}, list[str]()
    for name, source in instances.items():
        hashes[name], given = _give(file, problem, source, methods)
        if text := given[0].description.get("caveats"):
            caveats.append(f"{name}: {text}")
        old_text = getattr(source, "released_text", None)
        old_hash = digest([old_text, config.read]) if old_text else hashes[name]
        for method, own, (prepared, options, description, entrant) in zip(
            methods, versions, given, strict=True
        ):
            first = RunSpec(
                problem.name, name, hashes[name], prepared, options, method.model, method.backend,
                seeds[0], config.time_limit, config.memory_limit_mb, plugins, own.source,
                own.solver, description, (old_hash, own.released) if keep_stored else None,
                (getattr(source, "words", ()), own.paths), grid, entrant=entrant,
                labels=labels[name], certify=config.certify, certificate_limit=limit,
                logs=config.certify and _writes_certificates(problem, method),
            )  # fmt: skip
            runs += [replace(first, seed=seed) for seed in seeds]
    resolved = config.model_dump(exclude={"best_known"}) | {
        "problem": problem.name,
        "best_known": {
            k: own["best_known"] for k, own in labels.items() if own["best_known"] is not None
        },
        "models": list({own.model.label: vars(own.model) for own in methods}.values()),
        "backends": list({own.backend.label: vars(own.backend) for own in methods}.values()),
        "instance_hashes": hashes,
    }
    if copies := len(hashes) - len(set(hashes.values())):
        notes.append(f"{copies} of the instances repeat another, and count as it in statistics.")
    return Plan(runs, resolved, notes + caveats, file.invocation)


def _writes_certificates(problem: Problem[Any], method: Method) -> bool:
    model, backend, entrant = method
    if backend.name == HEURISTIC or (entrant is None and problem.is_heuristic(model.name)):
        return False
    return load_backend(backend.name).writes_certificates()


def load_problem(
    file: ConfigFile, supplied: Sequence[Plugin]
) -> tuple[Problem[Any], tuple[Plugin, ...]]:
    config = file.config
    if config.problem is None:
        with blaming(file, "models"):
            are_files = all(map(is_file, config.models))
        if not are_files:
            raise file.error("problem", "this key is missing")
        supplied = (*supplied, open_problem.Unnamed())
    plugins = (*(Plugin.open(file.folder / name) for name in config.plugins), *supplied)
    load_plugins(plugins)
    with blaming(file, "problem"):
        return get_problem(open_problem.NAME if config.problem is None else config.problem), plugins


def _labels(file: ConfigFile, instances: Mapping[str, Source]) -> dict[str, Columns]:
    families = {
        name: own.family if isinstance(own, Instance) else name.rpartition("/")[0]
        for name, own in instances.items()
    }
    with blaming(file, "best_known"):
        known = best_known_values(file.config.best_known, file.folder, families)
    return {name: {"family": families[name], "best_known": known.get(name)} for name in instances}


def _give(
    file: ConfigFile, problem: Problem[Any], source: Source, methods: list[Method]
) -> tuple[str, list[_Given]]:
    """The digest of the instance, and what each method gets."""
    models = {
        id(own.entrant): own.entrant for own in methods if isinstance(own.entrant, MiniZincModel)
    }
    with blaming(file, "instances"):
        with_data = {key: own.on(source) for key, own in models.items()}
    prepared, options = source, file.config.read
    identity = [source.text, options]
    if with_data and not isinstance(problem, open_problem.OpenProblem):
        prepared, options = next(iter(with_data.values())), {}  # it checks a program's solutions
    elif (prepare := problem.gather or problem.prepare) is not None:
        prepared, options = prepare(source, file.folder, **options), {}
        identity = [prepared.text, options]
    is_read = not isinstance(prepared, Uncompiled)
    instance = problem.read(prepared, **options) if is_read else None
    names = [own.model.name for own in methods]
    described = describe(problem, instance, names) if is_read else {}
    given = []
    for model, _, entrant in methods:
        description = described.get(model.name, {"sense": "model"})
        if isinstance(entrant, MiniZincModel):
            own = replace(entrant, instance=source)
            given.append(_Given(with_data[id(entrant)], {}, {"sense": "model"}, own))
            continue
        if isinstance(entrant, Program):
            description = description | (
                {"sense": sense_of(entrant, problem, instance)} if is_read else {}
            )
            with blaming(file, "instances"):
                entrant = entrant.on(source)
        given.append(_Given(prepared, options, description, entrant))
    return digest(identity), given
