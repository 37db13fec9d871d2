"""Which stored rows a plan stands for, also after the study has moved to another folder."""

from __future__ import annotations

import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from cparena.experiments.artifacts.stored import StoredRow
from cparena.experiments.harness.instances import file_names
from cparena.experiments.harness.plan import Plan
from cparena.experiments.harness.spec import RunSpec
from cparena.experiments.storage.csv_file import protect, unprotect
from cparena.experiments.studies.functions import PackedInstance


class Matcher:
    """`home` is where `place`, the working folder, was when the rows were made."""

    def __init__(self, rows: Iterable[StoredRow], place: Path, home: Path) -> None:
        self._place, self._home, self._has_moved = place, home, place != home
        self._rows: dict[tuple[str, ...], list[StoredRow]] = defaultdict(list)
        for row in rows:
            self._rows[row["problem"], row["model"], row["instance"]].append(row)

    def namesakes(self, plan: Plan) -> Iterator[tuple[RunSpec, StoredRow]]:
        """Each run with the rows of its model and instance, on any backend."""
        aliases = self._aliases(plan) if self._has_moved else {}
        for spec in plan.runs:
            for name in dict.fromkeys([spec.instance, *aliases.get(spec.instance, ())]):
                cells = (spec.problem, spec.model.label, name)
                found = self._rows.get(tuple(unprotect(protect(x)).strip() for x in cells), ())
                yield from ((spec, row) for row in found)

    def _aliases(self, plan: Plan) -> dict[str, list[str]]:
        """A file in a list of instances is named by its path, unless that is too long."""
        sources = {spec.instance: own for spec in plan.runs if (own := _packed(spec))}
        values = {name: own.value() for name, own in sources.items()}
        files = {name: Path(own) for name, own in values.items() if isinstance(own, str | Path)}
        short = file_names(files.values())
        return {
            name: [
                short[own],
                str(own),
                os.path.normpath(self._home / os.path.relpath(own, self._place)),
            ]
            for name, own in files.items()
        }

    def is_same_model(self, spec: RunSpec, row: StoredRow) -> bool:
        """The digest of a Python value covers the paths in it, so a move can change that."""
        released = spec.as_released[:1] if spec.as_released else ()
        is_same_data = row["instance_hash"] in (spec.instance_hash, *released)
        options = json.dumps(spec.model.options, sort_keys=True), row["model_options"]
        ours, theirs = (re.sub(r'"[^"]*/', '"', own) for own in options)  # files by their names
        return (is_same_data or (self._has_moved and _packed(spec) is not None)) and ours == theirs


def _packed(spec: RunSpec) -> PackedInstance | None:
    given = spec.source, getattr(spec.entrant, "instance", None)  # the second for MiniZinc
    return next((own for own in given if isinstance(own, PackedInstance)), None)


def is_same_run(spec: RunSpec, row: StoredRow) -> bool:
    """Of a run and one of its namesakes."""
    settings = float(row["seed"]), float(row["time_limit"] or "nan"), bool(row["certificate"])
    backend = unprotect(protect(spec.backend.label)).strip()
    return row["backend"] == backend and settings == (spec.seed, spec.time_limit, spec.certify)
