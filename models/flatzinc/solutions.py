"""A solution maps the names of the output variables to their values."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from backends.formats import Document, Variable
from models.problem import LEFT_OUT, Solution, Violation

OBJECTIVE = "_objective"  # where the objective is no output itself, as MiniZinc names it


class Witnessed(dict[str, Any]):
    """It also holds the values of all variables, which are not stored with it."""

    values_of_all: Sequence[int]


def solution_of(
    document: Document, values: Sequence[int], left_out: Collection[str] = ()
) -> Solution:
    solution = Witnessed({LEFT_OUT: sorted(left_out)} if left_out else {})
    solution.values_of_all = values
    for name, (entries, shape, is_boolean) in _outputs(document).items():
        nest: list[Any] = [values[x.number] if isinstance(x, Variable) else x for x in entries]
        nest = list(map(bool, nest)) if is_boolean else nest
        for length in map(len, reversed(shape[1:]) if shape and nest else ()):
            nest = [nest[first : first + length] for first in range(0, len(nest), length)]
        solution[name] = nest[0] if shape is None else nest
    return solution


def given_values(document: Document, solution: Solution) -> dict[Variable, int]:
    """Of the variables that the solution names."""
    outputs, given = _outputs(document), dict[Variable, int]()
    for name in sorted(solution.keys() - outputs.keys() - {OBJECTIVE, LEFT_OUT}):
        raise Violation(f"{name} is no output of the model")
    for name, (entries, _, _) in outputs.items():
        if name not in solution:
            if name in document.outputs:
                raise Violation(f"the output {name} has no value")
            continue
        values = list(_leaves(solution[name]))
        if len(values) != len(entries) or not all(isinstance(value, int) for value in values):
            raise Violation(f"{name} needs {len(entries)} integers or Booleans")
        for x, value in zip(entries, values, strict=True):
            if (given.setdefault(x, int(value)) if isinstance(x, Variable) else x) != value:
                raise Violation(f"{name} contradicts a constant, or another output, in {value}")
    return given


def _outputs(document: Document) -> dict[str, tuple[Sequence[Any], Sequence[range] | None, bool]]:
    goal = document.objective
    is_shown = not isinstance(goal, Variable) or any(
        goal in output.entries for output in document.outputs.values()
    )
    return {**document.outputs, **({} if is_shown else {OBJECTIVE: ([goal], None, False)})}


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for entry in value:
            yield from _leaves(entry)
    else:
        yield value
