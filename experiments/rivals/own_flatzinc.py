"""A solver's own program, on FlatZinc that was compiled beforehand with its own library."""

import re
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from cparena.backends import SolverError
from cparena.backends.formats import Sources
from cparena.backends.solving.minizinc_program import (
    announce_solver,
    find_solver,
    read_flattened,
    run_minizinc,
)
from cparena.models import Budget, Problem, Solution, Source
from cparena.models.problem import Sense

_SOLVE = re.compile(r"(min|max)imize (\w+);\s*\Z")
_LONGEST = 10**6  # seconds, in place of no limit


class Instance(NamedTuple):
    text: str
    sense: Sense
    goal: str  # the name of the objective


def compiled_for(solver: str, name: str, sources: Sources) -> Source:
    """With the objective among its outputs."""
    words = ["--solver", find_solver(solver)["choice"], "--compile", "--no-output-ozn"]
    with tempfile.TemporaryDirectory() as folder:
        sources.write(Path(folder))
        done = run_minizinc([*words, "--fzn", "flat.fzn", *sources.given], Path(folder))
        if done.returncode:
            raise SolverError(f"{name}: MiniZinc cannot compile it for {solver}: {done.stderr}")
        text = read_flattened(Path(folder, "flat.fzn"))
    if goal := read(Source(name, text)).goal:
        text = re.sub(rf"(?m)^var [^:]*: {goal}\b(?!.*output_var)", r"\g<0>:: output_var", text)
    return Source(name, text)


def read(source: Source) -> Instance:
    if (found := _SOLVE.search(source.text[-1000:])) is None:
        return Instance(source.text, "satisfy", "")
    return Instance(source.text, "min" if found[1] == "min" else "max", found[2])


def free(budget: Budget, instance: Instance, *, solver: str) -> Iterator[Solution]:
    announce_solver(found := find_solver(solver))
    flags = ["-f", "-r", str(budget.seed + 1), *["-a"] * bool(instance.goal)]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "flat.fzn")).write_text(instance.text, encoding="utf-8")
        command = [found["extraInfo"]["executable"], *flags, str(path)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            timer = threading.Timer(min(budget.deadline.remaining, _LONGEST), process.kill)
            timer.start()
            try:
                yield from solutions_in(process.stdout or (), instance.goal, budget)
                if process.wait() and not budget.deadline.passed():
                    raise SolverError(f"{solver} ended with the status {process.returncode}")
            finally:
                timer.cancel()
                process.kill()


def solutions_in(lines: Iterable[str], goal: str, budget: Budget) -> Iterator[Solution]:
    objective = None
    for line in map(str.strip, lines):
        if goal and line.startswith(f"{goal} = "):
            objective = int(line.removeprefix(f"{goal} = ").rstrip(";"))
        elif line == "----------":
            yield {"objective": objective}
        elif line == "==========":
            budget.findings.bound = objective
        elif line == "=====UNSATISFIABLE=====":
            budget.findings.infeasibility = "the solver has proved it"


PROBLEM = Problem(
    name="own-flatzinc",
    summary="FlatZinc for one solver, whose word for its solutions is taken",
    read=read,
    check=lambda _, solution: solution["objective"],
    formulations={"free": free},
    instance_sense=lambda instance: instance.sense,
)
