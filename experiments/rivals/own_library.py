"""A MiniZinc solver on FlatZinc from its own library, with none of our translation in its way."""

import json
import math
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from cparena.backends import SolverError
from cparena.backends.external.process import stream
from cparena.backends.formats import Sources
from cparena.backends.formats.minizinc.sources import SourceFile
from cparena.backends.solving.minizinc_program import (
    announce_solver,
    find_minizinc,
    find_solver,
    run_minizinc,
)
from cparena.models import Budget, Problem, Solution, Source
from cparena.models.problem import Sense

_SENSES: dict[str, Sense] = {"min": "min", "max": "max", "sat": "satisfy"}
_TO_REPORT = 0.25  # seconds before the limit, in which MiniZinc ends and gives its statistics


class Instance(NamedTuple):
    sources: Sources
    sense: Sense


def read(source: Source) -> Instance:
    """From the fields of `Sources`, as JSON."""
    fields = json.loads(source.text)
    files = {place: SourceFile(*file) for place, file in fields["files"].items()}
    sources = Sources(files, tuple(fields["given"]))
    with tempfile.TemporaryDirectory() as folder:
        sources.write(Path(folder))
        done = run_minizinc(["-G", "std", "--model-interface-only", *sources.given], Path(folder))
    return Instance(sources, _SENSES[json.loads(done.stdout)["method"]])


def free(budget: Budget, instance: Instance, *, solver: str) -> Iterator[Solution]:
    announce_solver(found := find_solver(solver))
    flags = ["--solver", found["choice"], "-f", "-i", "-s", "--json-stream", "--output-objective"]
    if math.isfinite(seconds := budget.deadline.remaining):
        flags += ["--time-limit", str(max(round(1000 * (seconds - _TO_REPORT)), 1))]
    command = [find_minizinc(), *flags, "--output-mode", "json", *instance.sources.given]
    with tempfile.TemporaryDirectory() as folder:
        instance.sources.write(Path(folder))
        with closing(stream(command, Path(folder), budget.deadline)) as messages:
            yield from solutions_in(messages, budget)


def solutions_in(messages: Iterator[dict[str, Any]], budget: Budget) -> Iterator[Solution]:
    findings, last = budget.findings, {}
    for message in messages:
        figures = message.get("statistics", {})
        findings.solving_seconds = figures.get("solveTime", findings.solving_seconds)
        budget.statistics.update(
            {name: figures[name] for name in {"nodes", "failures"} & {*figures}}
        )
        if message["type"] == "solution":
            yield (last := message["output"]["json"])
        elif message["type"] == "error" or message.get("status") == "ERROR":
            raise SolverError(message.get("message", "the solver failed"))
        elif message.get("status") == "OPTIMAL_SOLUTION":
            findings.bound = last.get("_objective")
        elif message.get("status") == "UNSATISFIABLE":
            findings.infeasibility = "the solver has proved it"


PROBLEM = Problem(
    name="own-library",
    summary="a MiniZinc model, whose solutions are left for the experiment to check",
    read=read,
    check=lambda _, solution: solution.get("_objective"),
    formulations={"free": free},
    instance_sense=lambda instance: instance.sense,
)
