"""`cparena generate` and `cparena check`."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cparena.backends import OptionError
from cparena.backends.files import write_whole
from cparena.experiments.commands.arguments import find_problem, parse_flags
from cparena.experiments.console import note, warn
from cparena.models import InputError, Problem, Solution, Source, Violation
from cparena.models.files import JsonDocument
from cparena.models.problem import left_out


def generate_instance(
    name: str, flags: Sequence[str], seed: int, out: Path | None, plugins: Sequence[Path]
) -> None:
    text = find_problem(name, plugins).generate_text(seed, parse_flags(flags))
    if out is None:
        print(text, end="")
    else:
        out.parent.mkdir(parents=True, exist_ok=True)
        write_whole(out, text)


def _read_solution(problem: Problem[Any], path: Path) -> tuple[Solution, float | None]:
    """A bare solution, or the object of `solve` with the objective that it claims."""
    source = Source.open(path)
    if path.suffix.lower() == ".csv" and not source.text.lstrip().startswith("{"):
        raise source.error(1, "a table is for people. Save the solution with --out FILE.json")
    document = JsonDocument.parse(source)
    # The keys of a bare solution may be a user's names, such as `x` beside `X`, or `status`.
    fields = {k.strip().lower(): v for k, v in document.members().items() if v.value is not None}
    if "status" in fields and isinstance(fields["status"].value, str) and "solution" not in fields:
        raise document.error("this result holds no solution")
    claimed = fields["objective"].number() if "objective" in fields else None
    if problem.read_solution is not None:
        return problem.read_solution(fields.get("solution", document)), claimed
    plain = json.loads(document.source.text)
    return plain.get("solution", plain), claimed


def carried_start(
    problem: Problem[Any],
    instance: Any,
    old_file: Path,
    old_solution: Path,
    flags: Sequence[str],
    model: str | None,
) -> tuple[str, Any]:
    """The model that replans, and the value of its option `start`."""
    if problem.carry_over is None or model not in (None, problem.replanner):
        raise OptionError(
            f"--replan needs a problem that can, such as robot, and the model {problem.replanner}"
        )
    old, (solution, _) = (
        problem.load(old_file, **parse_flags(flags)),
        _read_solution(problem, old_solution),
    )
    try:
        problem.check(old, solution)
    except Violation as violation:
        raise InputError(f"{old_solution}: no solution of {old_file}: {violation}") from None
    return problem.replanner, problem.carry_over(old, solution, instance)


def check_solution(problem: Problem[Any], instance: Any, path: Path) -> bool:
    solution, claimed = _read_solution(problem, path)
    for caveat in problem.caveats(instance):
        warn(caveat)
    try:
        objective, marks = problem.check(instance, solution), left_out(solution)
    except Violation as violation:
        print(f"invalid: {violation}")
        return False
    if (
        objective is not None
        and claimed is not None
        and not math.isclose(claimed, objective, rel_tol=1e-6)
    ):
        print(f"invalid: the file claims the objective {claimed}, but it is {objective}")
        return False
    print("valid" if objective is None else f"valid, objective {objective}")
    for mark in marks:
        note(f"The solver did not get the constraints marked {mark}, so the check leaves them out.")
    for line in problem.explain(instance, solution) if problem.explain else ():
        print(line)
    return True
