"""One run, described in full, so that any machine can do it."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from cparena.experiments.harness.certificates.evidence import Certificate, Evidence, Handover
from cparena.experiments.harness.plugins import Plugin
from cparena.experiments.storage.digests import digest
from cparena.experiments.storage.reads import Reads
from cparena.models import Source

if TYPE_CHECKING:
    from cparena.experiments.harness.entrants.minizinc import MiniZincModel
    from cparena.experiments.harness.entrants.program import Program


@dataclass(frozen=True)
class Instance(Source):
    """A file, by its absolute path."""

    family: str = field(default="", kw_only=True)

    def value(self) -> Any:
        """What a program or a MiniZinc model is given."""
        return Path(self.name)


@dataclass(frozen=True)
class Choice:
    """A model or a backend, with its options and the label that it has in results."""

    name: str
    label: str
    options: dict[str, Any]


@dataclass(frozen=True)
class RunSpec:
    problem: str
    instance: str
    instance_hash: str
    source: Source
    reader_options: dict[str, Any]
    model: Choice
    backend: Choice
    seed: int
    time_limit: float
    memory_limit_mb: int
    plugins: tuple[Plugin, ...]
    source_version: str
    solver_version: str
    description: dict[str, Any] = field(default_factory=dict)  # the sense and the features
    as_released: tuple[str, str] | None = None  # version 0.2's digests of the instance and the code
    named_files: tuple[tuple[str, ...], ...] = ()  # words of the instance, and of the method
    grid: str = ""  # tells one call from the next, for a worker that outlives it
    stage: Literal["compile", "run", "check", "prove", "examine"] = "run"
    compile_seconds: float | None = None  # if its instance was compiled, once for all its runs
    solution: str = ""  # to check
    entrant: Program | MiniZincModel | None = None  # for a model that is a file
    labels: dict[str, Any] = field(default_factory=dict)  # of the instance; they change no run
    certify: bool = False
    certificate_limit: int | None = None  # in bytes
    logs: bool = False  # whether its solver is asked to write a certificate
    evidence: Evidence | None = None  # to prove or to examine

    @cached_property
    def key(self) -> str:
        """Of all that is known before the run. A row's key also covers what the run has read."""
        return self.key_of(self.instance_hash, self.source_version, self.solver_version, "")

    def key_of(self, instance_hash: str, source: str, solver: str, reads: str) -> str:
        """Of a row with these cells, and with the settings of this run."""
        parts = [self.problem, self.instance, instance_hash, self.seed]
        parts += [vars(self.model), vars(self.backend), self.time_limit, self.memory_limit_mb]
        parts += [["certify", self.certificate_limit]] * self.certify
        return digest([*parts, source, solver, *[reads] * bool(reads)], 16)

    def columns(self) -> dict[str, Any]:
        """The part of the row that is known before the run."""
        return {
            "problem": self.problem,
            "instance": self.instance,
            "model": self.model.label,
            "backend": self.backend.label,
            "seed": self.seed,
            "time_limit": self.time_limit,
            "memory_limit_mb": self.memory_limit_mb,
            "model_name": self.model.name,
            "model_options": json.dumps(self.model.options, sort_keys=True),
            "backend_name": self.backend.name,
            "backend_options": json.dumps(self.backend.options, sort_keys=True),
            "instance_hash": self.instance_hash,
            "source_version": self.source_version,
            "solver_version": self.solver_version,
            "key": self.key,
            **self.labels,
            **self.description,
        }


class Point(NamedTuple):
    """A better solution, with the bound at that time, or else a better bound alone."""

    seconds: float
    objective: float | None
    bound: float | None


@dataclass
class Record:
    """What a run leaves: its measured columns, best solution, improvements and output."""

    columns: dict[str, Any]
    solution: str | None = None  # as JSON
    trace: list[Point] = field(default_factory=list)
    log: str = ""
    reads: Reads = field(default_factory=dict)
    compiled: tuple[Source, dict[str, Any]] | None = None  # with its description
    certificate: Certificate | None = None
    handover: Handover | None = None
