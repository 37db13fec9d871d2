"""The columns of `runs.csv`."""

import re
from collections.abc import Collection, Mapping
from typing import Any

IDENTITY = ("problem", "instance", "model", "backend", "seed")
COLUMNS = (
    *IDENTITY, "status", "objective", "bound", "seconds", "build_seconds", "lowering_seconds",
    "solving_seconds", "cpu_seconds", "peak_memory_mb", "nodes", "failures", "propagations",
    "restarts", "cuts", "rounds", "tolerance", "sense", "followed", "ended", "message",
    "time_limit", "memory_limit_mb", "jobs", "machine", "model_name", "model_options",
    "backend_name", "backend_options", "instance_hash", "source_version", "solver_version", "key",
    "proof", "verification", "confirming_seconds", "caveats", "warning", "conflicts",
    "learnt_clauses", "compile_seconds", "reads", "family", "best_known", "answer",
    "idle_seconds", "starved", "objectives", "certificate", "premises", "certificate_note",
    "logged", "certifying_seconds",
)  # fmt: skip
TEXT_COLUMNS = (
    "problem", "instance", "model", "backend", "status", "sense", "message", "machine", "key",
    "instance_hash", "model_name", "model_options", "backend_name", "backend_options",
    "source_version", "solver_version", "proof", "verification", "caveats", "warning", "reads",
    "family", "answer", "objectives", "certificate", "premises", "certificate_note",
    "solution_checksum", "certificate_checksum",
)  # fmt: skip
PROGRAMS = " + "  # in a row's `solver_version`, before the programs that a user's backend ran
READS_COLUMNS = ("key", "kind", "name", "state")  # of `reads.csv`, which holds no numbers
FAILURES = ("wrong", "error")  # the statuses of a run that gave no answer to count
UNCHECKED_ANSWER = "unchecked"  # in the column `answer`
CHECKED, REJECTED, UNCERTIFIED = "checked", "rejected", "none"  # in the column `certificate`

_COUNTERS = (
    "nodes", "failures", "propagations", "restarts", "cuts", "rounds", "conflicts", "learnt_clauses"
)  # fmt: skip
_DERIVED = (
    "method", "solved", "time", "file", "copy", "result_folder", "record", "checked", "weight",
    "gap", "integral", "primal_dual_integral", "best", "run", "method_version", "instance_version",
    "code_version", "place", "edited", "slowed",
)  # fmt: skip
_MOST_COUNTERS = 100


def counter_columns(counters: Mapping[str, Any], features: Collection[str]) -> dict[str, Any]:
    """A solver's own counts. One with the name of another column gets `solver_` in front."""
    taken, columns = {*COLUMNS, *_DERIVED, *features} - {*_COUNTERS}, {}
    for given, count in list(counters.items())[:_MOST_COUNTERS]:
        name = re.sub(r"\W+", "_", str(given))[:60].strip("_") or "count"
        while name.lower() in taken:
            name = f"solver_{name}"
        columns[name] = count
    return columns
