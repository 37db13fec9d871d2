"""The three ways to get a study: from functions, from a config, and from a folder."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from cparena.backends import Backend, OptionError
from cparena.experiments.harness.config import ConfigFile, default_folder
from cparena.experiments.harness.entrants.command import Command
from cparena.experiments.harness.grid import run_grid
from cparena.experiments.harness.plan import make_plan
from cparena.experiments.harness.presets import DEFAULT
from cparena.experiments.harness.resuming import Policy
from cparena.experiments.storage.loading import load_runs, with_best_known
from cparena.experiments.studies.functions import Checker
from cparena.experiments.studies.setups import set_up
from cparena.experiments.studies.study import Study
from cparena.models import InputError

Builder = Callable[..., Any] | Path | str | Command
BestKnown = Mapping[Any, float] | str | Path | None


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
    best_known: BestKnown = None,
    retry_starved: bool = False,
    certify: bool = False,
    certificate_limit_mb: float | None = None,
) -> Study:
    """Run each model on each instance, backend and seed. The same call resumes.

    A model is a function `(m, instance)` that fills `m`, the path of a MiniZinc model, a
    `Command`, or a dictionary with one of those as its `function`, and its options. All must be
    models of one problem, since each run's claims are held against the others' solutions.
    `check(instance, solution)` rejects a solution by raising `AssertionError` or `Violation`, or
    by giving False. A number that it gives is the objective. `best_known` has values by instance,
    or is a CSV file with the columns `instance` and `best_known`.

    A stored run is done again if any code or data that it used has changed. `retry` also repeats
    those that ended in an `error`, and `retry_starved` those that got too little of a processor.
    `keep_stored` accepts other versions of cparena and the solvers.

    With `certify`, each claim gets a checked certificate where it can, of at most
    `certificate_limit_mb`. Logging slows the runs of `native` and `sat`.
    """
    folder = Path("results") / name if out is None else Path(out)
    setup = set_up(
        models, instances, backends, check, folder, keep_stored, problem=name, seeds=seeds,
        time_limit=time_limit, memory_limit_mb=memory_limit_mb, verify=verify,
        best_known=best_known, certify=certify, certificate_limit_mb=certificate_limit_mb,
    )  # fmt: skip
    plan, policy = make_plan(*setup, keep_stored), Policy(retry, keep_stored, retry_starved)
    return Study([folder], run_grid(plan, folder, checked_jobs(jobs), scheduler, policy))


def run(
    config: str | Path,
    out: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    preset: str = DEFAULT,
    *,
    retry: bool = False,
    keep_stored: bool = False,
    retry_starved: bool = False,
    certify: bool = False,
) -> Study:
    """Run a config, as `cparena run` does."""
    folder = default_folder(Path(config), preset) if out is None else Path(out)
    files = ConfigFile.parts(config, preset)
    for file in files.values():
        file.add_flags(certify, keep_stored)
    plans = {folder / part: make_plan(own, keep_stored=keep_stored) for part, own in files.items()}
    jobs, policy = checked_jobs(jobs), Policy(retry, keep_stored, retry_starved)
    runs = [run_grid(plan, own, jobs, scheduler, policy) for own, plan in plans.items()]
    return Study(list(plans), pd.concat(runs, ignore_index=True))


def load(folder: str | Path, *more: str | Path, best_known: BestKnown = None) -> Study:
    """The runs that these folders hold. A folder of a config with parts gives all its parts.

    `best_known`, as for `compare`, takes the place of the stored values.
    """
    found = []
    for path in map(Path, [folder, *more]):
        parts = [] if (path / "runs.csv").exists() else sorted(path.glob("*/runs.csv"))
        found += [part.parent for part in parts] or [path]
    if (runs := load_runs(*found)).empty:
        raise InputError(f"{folder}: it holds no runs yet")
    return Study(found, with_best_known(runs, best_known))


def checked_jobs(jobs: int) -> int:
    if not isinstance(jobs, Integral) or jobs < 1:
        raise OptionError(f"jobs must be a whole number from 1, not {jobs!r}")
    return operator.index(jobs)
