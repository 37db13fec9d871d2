"""The work on a stored claim, as a run that any worker can do."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from cparena.experiments.harness.certificates.evidence import Evidence
from cparena.experiments.harness.environment import solver_version, source_version
from cparena.experiments.harness.spec import Choice, RunSpec
from cparena.models import HEURISTIC

_LEAST_SECONDS = 120.0
_TIMES_THE_RUN = 15
_LEAST_MEMORY_MB = 8192


def checking_seconds(run_limit: float) -> float:
    return max(_LEAST_SECONDS, _TIMES_THE_RUN * run_limit)


def errand(
    spec: RunSpec,
    stage: Literal["prove", "examine"],
    evidence: Evidence,
    seconds: float | None = None,
) -> RunSpec:
    """It has limits of its own, and does not need the run's solver."""
    files = spec.entrant.version if spec.entrant else ""
    return replace(
        spec,
        stage=stage,
        evidence=evidence,
        logs=False,
        backend=Choice(HEURISTIC, spec.backend.label, {}),
        time_limit=seconds or checking_seconds(evidence.run_limit),
        memory_limit_mb=max(spec.memory_limit_mb, _LEAST_MEMORY_MB),
        source_version=source_version(
            spec.problem, spec.model.name, HEURISTIC, spec.plugins, False, files
        ),
        solver_version=solver_version(HEURISTIC),
    )
