"""Sorts a folder's rows into those that a plan can use and those that it sets aside."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cparena.experiments.harness.dependencies.ledger import Ledger
from cparena.experiments.harness.reuse import Fit, fit, users_part
from cparena.experiments.harness.spec import RunSpec
from cparena.experiments.storage.columns import PROGRAMS
from cparena.experiments.storage.csv_file import Row, protect, unprotect
from cparena.models import HEURISTIC


@dataclass(frozen=True)
class Policy:
    retry: bool = False  # run the rows with the status `error` again
    keep_stored: bool = False  # accept rows from other versions of cparena and the solvers
    retry_starved: bool = False

    def repeats(self, row: Row) -> bool:
        is_starved = row["starved"].lower() == "true"
        return (self.retry and row["status"] == "error") or (self.retry_starved and is_starved)


class Resumption:
    """`current` are the rows of `runs.csv`, and `earlier` those that were set aside before."""

    def __init__(
        self,
        specs: Sequence[RunSpec],
        current: list[Row],
        earlier: list[Row],
        ledger: Ledger,
        policy: Policy,
    ) -> None:
        self.standing: dict[str, Row] = {}  # by the key of the spec
        self.missing: list[RunSpec] = []
        self.stale: dict[str, Fit] = {}  # by the key of the row
        self.retried: set[str] = set()
        self.edited: set[tuple[str, str]] = set()  # the problems and names of instances
        self.same_as: dict[str, str] = {}  # for each version that was accepted, today's
        self.kept_count = 0
        alike: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        for row in [*current, *reversed(earlier)]:
            method = row["problem"], row["model"], row["backend"], row["seed"].removesuffix(".0")
            alike[*method, row["instance"]].append(row)
            alike[*method, row["instance_hash"], ""].append(row)  # a spreadsheet may respell a name
        in_use = {row["key"] for row in current}
        for spec in specs:
            self._choose(spec, alike, in_use, ledger, policy)
        for row in self.standing.values():
            self.stale.pop(row["key"], None)

    def _choose(
        self,
        spec: RunSpec,
        alike: dict[tuple[str, ...], list[Row]],
        in_use: set[str],
        ledger: Ledger,
        policy: Policy,
    ) -> None:
        named = [row for own in _methods(spec) for row in alike[*own, protect(spec.instance)]]
        rows = named or [r for own in _methods(spec) for r in alike[*own, spec.instance_hash, ""]]
        fits = [(fit(row, spec, ledger), row) for row in rows]
        wanted = [Fit.SAME, Fit.OTHER_VERSION] if policy.keep_stored else [Fit.SAME]
        usable = [(own, row) for kind in wanted for own, row in fits if own is kind]
        self.retried |= {row["key"] for _, row in usable if policy.repeats(row)}
        usable = [(own, row) for own, row in usable if not policy.repeats(row)]
        for own, row in fits if named else ():
            if row["key"] in in_use and row["key"] not in self.retried:
                self.stale[row["key"]] = own
                if own in (Fit.EDITED, Fit.UNKNOWN):
                    self.edited.add((row["problem"], row["instance"]))
        if not usable:
            self.missing.append(spec)
            return
        own, self.standing[spec.key] = usable[0]
        if own is Fit.OTHER_VERSION:
            self._note_kept(usable[0][1], spec)

    def _note_kept(self, row: Row, spec: RunSpec) -> None:
        self.kept_count += 1
        self.same_as |= {
            row["instance_hash"]: spec.instance_hash,
            users_part(row["source_version"]): users_part(spec.source_version),
            unprotect(row["solver_version"]).partition(PROGRAMS)[0]: spec.solver_version,
        }


def _methods(spec: RunSpec) -> Iterator[tuple[str, ...]]:
    """Heuristics had the label `native` in older folders."""
    for label in [spec.backend.label, *["native"] * (spec.backend.label == HEURISTIC)]:
        yield protect(spec.problem), protect(spec.model.label), protect(label), str(spec.seed)
