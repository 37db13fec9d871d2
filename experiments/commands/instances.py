"""`cparena generate` and `cparena check`."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from experiments.commands.arguments import find_problem, parse_flags
from models import Problem, Source, Violation
from models.files import JsonDocument


def generate_instance(
    name: str, flags: Sequence[str], seed: int, out: Path | None, plugins: Sequence[Path]
) -> None:
    text = find_problem(name, plugins).generate_text(seed, parse_flags(flags))
    if out is None:
        print(text, end="")
    else:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(text, encoding="utf-8")


def check_solution(problem: Problem[Any], instance: Any, path: Path) -> bool:
    """Takes a bare solution, or the object of `solve`, whose objective must then be right too."""
    document = JsonDocument.parse(Source.open(path))
    fields = document.fields([], None)
    if "status" in fields and "solution" not in fields:
        raise document.error("this result holds no solution")
    document = fields.get("solution", document)
    if problem.read_solution is not None:
        solution = problem.read_solution(document)
    else:
        plain = json.loads(document.source.text)
        solution = plain.get("solution", plain)
    try:
        objective = problem.check(instance, solution)
    except Violation as violation:
        print(f"invalid: {violation}")
        return False
    if objective is not None and "objective" in fields:
        claimed = fields["objective"].number()
        if not math.isclose(claimed, objective, rel_tol=1e-6):
            print(f"invalid: the file claims the objective {claimed}, but it is {objective}")
            return False
    print("valid" if objective is None else f"valid, objective {objective}")
    for line in problem.explain(instance, solution) if problem.explain else ():
        print(line)
    return True
