"""Whether a stored row stands for a planned run."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum, auto

from cparena.experiments.harness.dependencies.ledger import Ledger
from cparena.experiments.harness.spec import Choice, RunSpec
from cparena.experiments.storage.columns import PROGRAMS
from cparena.experiments.storage.csv_file import Row, unprotect
from cparena.experiments.storage.reads import VERSIONS
from cparena.models import HEURISTIC


class Fit(Enum):
    SAME = auto()
    OTHER_VERSION = auto()  # of cparena, a library or a solver
    OTHER_SETTING = auto()  # an option or a limit
    EDITED = auto()  # the user's code or data
    UNKNOWN = auto()  # it is a release's, and the plan lacks that release's digests


def users_part(source_version: str) -> str:
    return source_version.partition("+")[2]


def fit(row: Row, spec: RunSpec, ledger: Ledger) -> Fit:
    """A row without `reads` is from version 0.2 or earlier, and is judged as those did."""
    source, solver = row["source_version"], unprotect(row["solver_version"])
    content, reads = (row["instance_hash"], users_part(source)), row["reads"]
    is_as_planned = content == (spec.instance_hash, users_part(spec.source_version))
    changes = ledger.changes(reads)
    if not (is_as_planned or (not reads and content == spec.as_released)):
        return Fit.EDITED if reads or spec.as_released else Fit.UNKNOWN
    if any(kind not in VERSIONS for kind, _ in changes):
        return Fit.EDITED
    if row["backend_name"] == "native" and spec.backend.name == HEURISTIC:  # as in version 0.1
        spec = replace(spec, backend=Choice("native", row["backend"], spec.backend.options))
    if row["key"] != spec.key_of(row["instance_hash"], source, solver, reads):
        return Fit.OTHER_SETTING
    is_ours_same = not changes if reads else source == spec.source_version
    is_solver_same = solver.partition(PROGRAMS)[0] == spec.solver_version
    return Fit.SAME if is_ours_same and is_solver_same else Fit.OTHER_VERSION
