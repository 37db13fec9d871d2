"""Runs what a folder still lacks of a plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import closing, nullcontext
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cparena.backends.compilation import UNCOMPILED_WARNING
from cparena.backends.native import COMPILED
from cparena.experiments.console import note, progress, warn
from cparena.experiments.errors import HarnessError
from cparena.experiments.harness.certificates.certifying import certify_rows
from cparena.experiments.harness.environment import core_count
from cparena.experiments.harness.executors import run_all
from cparena.experiments.harness.folder import Folder, locked, resumption
from cparena.experiments.harness.isolation import GRACE, unenforced
from cparena.experiments.harness.plan import Plan
from cparena.experiments.harness.resuming import Policy, Resumption
from cparena.experiments.harness.reuse import Fit
from cparena.experiments.harness.schedule import Schedule, check_uncompiled
from cparena.experiments.harness.spec import RunSpec
from cparena.experiments.storage.certification import certificate_sentences, logging_warning
from cparena.experiments.storage.columns import FAILURES
from cparena.experiments.storage.loading import load_runs, opposed_senses
from cparena.models import HEURISTIC
from cparena.models.problem import Uncompiled

if TYPE_CHECKING:
    import pandas as pd

_PLAIN = Policy()

# `audit` and `pack` start a study again to learn its plans. If this gives rows, nothing is run.
stand_in: Callable[[Plan, Path], pd.DataFrame | None] | None = None


def describe_cost(plan: Plan, out: Path | None, jobs: int, policy: Policy = _PLAIN) -> str:
    missing = resumption(out, plan, policy).missing if out else plan.runs
    check_uncompiled(missing)
    seconds = -(-len(missing) // jobs) * (plan.runs[0].time_limit + GRACE)
    return (
        f"{len(plan.runs)} runs, {len(missing)} of them still to do. With {jobs} at a time they "
        f"take at most {timedelta(seconds=round(seconds))} (h:mm:ss), if each must be killed "
        f"{GRACE:g} s after its limit."
    ) + " Certifying comes on top of that." * plan.runs[0].certify


def run_grid(
    plan: Plan,
    out: Path,
    jobs: int = 1,
    scheduler: str | None = None,
    policy: Policy = _PLAIN,
    is_quiet: bool = False,
) -> pd.DataFrame:
    """The rows of the plan in its order, after doing those that `out` lacks.

    If it `is_quiet`, it gives warnings only about the runs that it does now.
    """
    if stand_in is not None and (stored := stand_in(plan, out)) is not None:
        return stored
    _warn_about_setup(plan, jobs if scheduler is None else 1)
    if any(isinstance(spec.source, Uncompiled) for spec in plan.runs):
        check_uncompiled(resumption(out, plan, policy).missing)
    try:
        with locked(out):
            folder = Folder(out, plan, policy)
            _tell_of_stored(folder.found, out)
            if folder.found.standing and not is_quiet:
                note(f"{len(folder.found.standing)} of {len(plan.runs)} runs are stored already.")
            _do_missing(folder, jobs, scheduler, is_quiet)
            certify_rows(folder, plan.runs, jobs, scheduler, policy.retry)
            runs = load_runs(out)
            wrong = runs[runs["status"] == "wrong"]
            folder.mark_wrong(dict(zip(wrong["key"], wrong["message"], strict=True)))
    except OSError as error:
        raise HarnessError(
            f"cannot write to {out}: {error.strerror or error}. "
            "The finished runs are safe, and the same command resumes."
        ) from None
    order = {folder.keys[spec.key]: rank for rank, spec in enumerate(plan.runs)}
    planned = runs[runs["key"].isin(order)].sort_values("key", key=lambda keys: keys.map(order))
    if is_quiet:
        _warn_of_rows(
            planned[planned["key"].isin(folder.keys[x.key] for x in folder.found.missing)]
        )
    else:
        if others := len(runs) - len(planned):
            note(f"The folder also holds {others} rows of other configs.")
        _sum_up(planned, policy)
    return planned.reset_index(drop=True)


def _sum_up(runs: pd.DataFrame, policy: Policy) -> None:
    counts = Counter(runs["status"]).most_common()
    note(f"{len(runs)} runs: " + ", ".join(f"{count} {status}" for status, count in counts))
    _warn_of_rows(runs)
    if not policy.retry and (runs["status"] == "error").any():
        note("A row with an error stays stored. `retry`, or --retry, runs it again.")
    for text in [*runs["warning"][runs["warning"] != ""].unique()[:10], *opposed_senses(runs)]:
        warn(text)
    if starved := runs["starved"].sum():
        note(f"{starved} runs got too little of a processor. --retry-starved repeats them.")
    if records := runs["record"].sum():
        note(f"{records} runs beat the best known value. The column `record` marks them.")
    for column in ("proof", "verification"):
        if counts := Counter(runs[column][runs[column] != ""]).most_common():
            note(f"{column.title()}: " + ", ".join(f"{count} {word}" for word, count in counts))
    for sentence in [*certificate_sentences(runs), *logging_warning(runs)]:
        note(sentence)


def _warn_of_rows(runs: pd.DataFrame) -> None:
    for row in runs[runs["status"].isin(FAILURES)].head(10).itertuples():
        warn(f"{row.status!s}: {row.model!s} on {row.backend!s}, {row.instance!s}: {row.message!s}")


def _warn_about_setup(plan: Plan, jobs: int) -> None:
    for line in plan.notes:
        note(line)
    threads = jobs * max(spec.backend.options.get("threads", 1) for spec in plan.runs)
    if threads > core_count():
        warn(
            f"{threads} jobs and threads share {core_count()} cores, so the timings will be unfair."
        )
    if not COMPILED and any(map(_uses_our_code, plan.runs)):
        warn(UNCOMPILED_WARNING)
    for line in unenforced():
        warn(line)


def _uses_our_code(spec: RunSpec) -> bool:
    return spec.backend.name == "native" or (spec.backend.name == HEURISTIC and not spec.entrant)


def _tell_of_stored(found: Resumption, out: Path) -> None:
    causes = Counter(found.stale.values())
    if causes:
        warn(
            f"{causes.total()} earlier rows came from other code, data, options, limits or "
            f"versions. They moved to {out / 'superseded.csv'}."
        )
    if causes[Fit.OTHER_VERSION] or causes[Fit.UNKNOWN]:
        note(
            "`keep_stored`, or --keep-stored, accepts the rows for which only cparena, a library "
            "or a solver has changed."
        )
    if found.kept_count:
        warn(f"{found.kept_count} rows from other versions of cparena or a solver are kept.")


def _do_missing(folder: Folder, jobs: int, scheduler: str | None, is_quiet: bool) -> None:
    if not (specs := folder.found.missing):
        return
    schedule = Schedule(specs)
    finished = run_all(schedule.waiting, jobs, scheduler)
    meter: Any = nullcontext(lambda: None) if is_quiet else progress(len(specs))
    with closing(finished), meter as advance:
        for done in finished:
            for spec, record in schedule.rows_of(*done):
                folder.store(spec, record, None if scheduler else jobs)
                advance()
