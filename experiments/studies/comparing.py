"""The three ways to get a study: from functions, from a config, and from a folder."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cparena.backends import Backend, Model, OptionError
from cparena.experiments.harness.config import ConfigArguments, ConfigFile, default_folder
from cparena.experiments.harness.grid import run_grid
from cparena.experiments.harness.plan import make_plan
from cparena.experiments.harness.presets import DEFAULT
from cparena.experiments.harness.resuming import Policy
from cparena.experiments.storage.loading import load_runs
from cparena.experiments.studies.functions import Checker, FunctionPlugin, PackedInstance
from cparena.experiments.studies.study import Study
from cparena.models import InputError

Builder = Callable[..., Any]


def compare(
    models: Mapping[str, Builder | Mapping[str, Any]] | Iterable[Builder] | Builder,
    instances: Mapping[Any, Any] | Iterable[Any],
    backends: Iterable[str | type[Backend] | Mapping[str, Any]] | str = ("native", "cpsat"),
    seeds: Iterable[int] | int = (0,),
    time_limit: float = 60,
    out: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    *,
    check: Checker | None = None,
    name: str = "study",
    memory_limit_mb: int = 8192,
    verify: str | None = None,
    retry: bool = False,
    keep_stored: bool = False,
) -> Study:
    """Run each model on each instance, backend and seed. The same call resumes.

    A model is a function `(m, instance)` that fills `m`, or a dictionary with that `function`
    and its options. All must be models of one problem, since each run's claims are held against
    the others' solutions. `check(instance, solution)` rejects a solution by raising
    `AssertionError` or `Violation`, or by giving False. A number that it gives is the objective.

    A stored run is done again if any code or data that it used has changed. `retry` also repeats
    those that ended in an `error`. `keep_stored` accepts other versions of cparena and the solvers.
    """
    if isinstance(models, Model):
        raise OptionError("models: give a function `(m, instance)` that fills `m`, not a Model")
    functions, entries = {}, []
    for label, given in _by_name(models, lambda own: getattr(own, "__name__", repr(own))).items():
        options = dict(given) if isinstance(given, Mapping) else {"function": given}
        functions[label] = options.pop("function", None)
        if not callable(functions[label]):
            raise OptionError(
                f"models: {label} must be a function, or a dictionary with `function`"
            )
        entries.append(_plain(options) | {"name": label})
    solvers = [backends] if isinstance(backends, str | type | Mapping) else list(backends)
    tables = [own if isinstance(own, Mapping) else {"name": own} for own in solvers]
    classes = {kind.__name__: kind for own in tables if isinstance(kind := own.get("name"), type)}
    config = ConfigArguments(
        problem=name,
        models=entries,
        backends=[_plain({k: _name_of(k, v) for k, v in own.items()}) for own in tables],
        seeds=_plain(seeds),
        time_limit=_plain(time_limit),
        memory_limit_mb=memory_limit_mb,
        verify=verify,
    )
    packed = {
        label: PackedInstance.of(label, value, keep_stored)
        for label, value in _by_name(instances, str).items()
    }
    if not packed:
        raise OptionError("instances: there are none")
    plugin = FunctionPlugin.of(name, functions, check, classes, keep_stored)
    folder = Path("results") / name if out is None else Path(out)
    plan = make_plan(config, [plugin], packed, keep_stored)
    policy = Policy(retry, keep_stored)
    return Study([folder], run_grid(plan, folder, _checked_jobs(jobs), scheduler, policy))


def run(
    config: str | Path,
    out: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    preset: str = DEFAULT,
    *,
    retry: bool = False,
    keep_stored: bool = False,
) -> Study:
    """Run a config, as `cparena run` does."""
    folder = default_folder(Path(config), preset) if out is None else Path(out)
    plans = {
        folder / part: make_plan(f, keep_stored=keep_stored)
        for part, f in ConfigFile.parts(config, preset).items()
    }
    jobs, policy = _checked_jobs(jobs), Policy(retry, keep_stored)
    runs = [run_grid(plan, own, jobs, scheduler, policy) for own, plan in plans.items()]
    return Study(list(plans), pd.concat(runs, ignore_index=True))


def load(folder: str | Path, *more: str | Path) -> Study:
    """The runs that these folders hold. A folder of a config with parts gives all its parts."""
    found = []
    for path in map(Path, [folder, *more]):
        parts = [] if (path / "runs.csv").exists() else sorted(path.glob("*/runs.csv"))
        found += [part.parent for part in parts] or [path]
    if (runs := load_runs(*found)).empty:
        raise InputError(f"{folder}: it holds no runs yet")
    return Study(found, runs)


def _name_of(key: str, value: Any) -> Any:
    return value.__name__ if key == "name" and isinstance(value, type) else value


def _by_name(given: Any, name_of: Callable[[Any], str]) -> dict[str, Any]:
    if isinstance(given, Mapping):
        pairs = [(str(name), value) for name, value in given.items()]
    else:
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        pairs = [(name_of(value), value) for value in (given if is_list else [given])]
        if any(len(name) > 80 or " at 0x" in name for name, _ in pairs):
            raise OptionError("give each model and instance a short name, in a dictionary")
    if len(named := dict(pairs)) < len(pairs):
        raise OptionError("two models or instances have one name: name them in a dictionary")
    return named


def _plain(value: Any) -> Any:
    """Ranges, tuples and NumPy's values become what a config file would hold."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(map(_plain, value))
    if not isinstance(value, str | int | float | None):
        raise OptionError(f"an option must be a number, a word or a list of them, not {value!r}")
    return value


def _checked_jobs(jobs: int) -> int:
    if not isinstance(jobs, Integral) or jobs < 1:
        raise OptionError(f"jobs must be a whole number from 1, not {jobs!r}")
    return operator.index(jobs)
