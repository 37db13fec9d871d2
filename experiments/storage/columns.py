"""The columns of `runs.csv`."""

IDENTITY = ("problem", "instance", "model", "backend", "seed")
COLUMNS = (
    *IDENTITY, "status", "objective", "bound", "seconds", "build_seconds", "lowering_seconds",
    "solving_seconds", "cpu_seconds", "peak_memory_mb", "nodes", "failures", "propagations",
    "restarts", "cuts", "rounds", "tolerance", "sense", "followed", "ended", "message",
    "time_limit", "memory_limit_mb", "jobs", "machine", "model_name", "model_options",
    "backend_name", "backend_options", "instance_hash", "source_version", "solver_version", "key",
    "proof", "verification", "confirming_seconds", "caveats", "warning", "conflicts",
    "learnt_clauses", "compile_seconds", "reads",
)  # fmt: skip
TEXT_COLUMNS = (
    "problem", "instance", "model", "backend", "status", "sense", "message", "machine", "key",
    "instance_hash", "model_name", "model_options", "backend_name", "backend_options",
    "source_version", "solver_version", "proof", "verification", "caveats", "warning", "reads",
)  # fmt: skip
PROGRAMS = " + "  # in a row's `solver_version`, before the programs that a user's backend ran
READS_COLUMNS = ("key", "kind", "name", "state")  # of `reads.csv`, which holds no numbers
