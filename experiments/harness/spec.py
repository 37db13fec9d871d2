"""One run, described in full, so that any machine can do it."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from experiments.harness.digests import digest
from experiments.harness.plugins import Plugin
from models import Source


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

    @cached_property
    def key(self) -> str:
        """Changes with anything that could change the result."""
        parts = [self.problem, self.instance, self.instance_hash, self.seed]
        parts += [vars(self.model), vars(self.backend), self.time_limit, self.memory_limit_mb]
        return digest([*parts, self.source_version, self.solver_version], 16)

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
            **self.description,
        }


@dataclass
class Record:
    """What a run leaves: its measured columns, best solution, improvements and output."""

    columns: dict[str, Any]
    solution: str | None = None  # as JSON
    trace: list[tuple[float, float | None]] = field(default_factory=list)
    log: str = ""
