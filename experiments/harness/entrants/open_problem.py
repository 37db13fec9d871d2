"""The problem of a study that brings its own models, and perhaps a checker."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cparena.experiments.harness.plugins import Plugin
from cparena.models import Problem, Solution, Source, register_problem

NAME = "study"


@dataclass(frozen=True)
class OpenProblem(Problem[Any]):
    """Its solutions are those of `as_solution`."""

    # The user's checker, on an instance and values. It gives the first objective, if it knows it.
    measure: Callable[[Any, Any], float | None] | None = None


def as_solution(values: Any, objective: float | None, *later: float) -> Solution:
    several = {"objectives": [objective, *later]} if later else {}
    return {"values": values, "objective": objective, **several}


@dataclass(frozen=True)
class Unnamed(Plugin):
    """For a config that names no problem, since its models are all files."""

    source: Source = Source(f"<{NAME}>", "")  # noqa: RUF009 (it is immutable)

    def load(self) -> None:
        register_problem(OpenProblem(NAME, "files", _as_it_is, _claimed, {}, "model"))


def _as_it_is(source: Source) -> Source:
    return source


def _claimed(_: Any, solution: Solution) -> Any:
    return solution["objective"]
