"""A solution maps the names of a model's variables, or of a file's outputs, to their values."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from cparena.backends.formats import Document, Variable, nested
from cparena.models.problem import LEFT_OUT, Solution, Violation

OBJECTIVE = "_objective"  # where the objective is no output itself, as MiniZinc names it
COMPILERS = "X_INTRODUCED_"  # how the names begin that the compiler makes up
_Outputs = dict[str, tuple[Sequence[Any], Sequence[range] | None, bool]]


class Witnessed(dict[str, Any]):
    """It also holds the values of all variables, which are not stored with it."""

    values_of_all: Sequence[int]


def lookup(values: Sequence[int] | Mapping[int, int]) -> Callable[[Variable | int], int]:
    return lambda x: values[x.number] if isinstance(x, Variable) else x


def solution_of(
    document: Document, values: Sequence[int], left_out: Collection[str] = ()
) -> Solution:
    solution, value_of = Witnessed({LEFT_OUT: sorted(left_out)} if left_out else {}), lookup(values)
    solution.values_of_all = values
    solution |= {name: own.shown(value_of) for name, own in document.declared.items()}
    for name, (entries, shape, is_boolean) in _outputs(document).items():
        if name not in solution and not _is_compilers(document, name):
            own = [bool(value) if is_boolean else value for value in map(value_of, entries)]
            solution[name] = own[0] if shape is None else nested(own, shape)
    solution |= _constant_sets(document)
    return solution


def _constant_sets(document: Document) -> dict[str, Any]:
    """A range is left out if it is too long to list."""
    found = {}
    for name, (entries, shape, _) in document.constant_sets.items():
        sets: Sequence[Any] = entries
        if not any(type(own) is float or (type(own) is range and own[10**6 :]) for own in sets):
            lists = list(map(sorted, sets))
            found[name] = lists[0] if shape is None else nested(lists, shape)
    return found


def given_values(document: Document, solution: Solution) -> dict[Variable, int]:
    """Of the variables that the solution names. Each output must be among them, by some name."""
    # MiniZinc 2.10 shows an output that is named `objective` only under its own name for it.
    outputs, given = _outputs(document) | _objective_output(document), dict[Variable, int]()
    constants = _constant_sets(document)
    for name in constants:
        if solution.get(name, constants[name]) != constants[name]:
            raise Violation(f"{name} is the constant {constants[name]}")
    for name in sorted(
        solution.keys() - {*outputs, *constants, *document.declared, OBJECTIVE, LEFT_OUT}
    ):
        raise Violation(f"{name} is no output of the model")
    for name, shown in solution.items():
        try:
            if name in document.declared:
                pairs = list(document.declared[name].given(shown))
            else:
                pairs = _paired(outputs[name][0], shown) if name in outputs else []
        except ValueError as expected:
            raise Violation(f"{name} needs {expected}") from None
        for x, value in pairs:
            if (given.setdefault(x, value) if isinstance(x, Variable) else x) != value:
                raise Violation(f"{name} contradicts a constant, or another output, in {value}")
    for name in sorted(document.outputs.keys() - solution.keys()):
        entries = () if _is_compilers(document, name) else document.outputs[name].entries
        if any(isinstance(x, Variable) and x not in given for x in entries):
            raise Violation(f"the output {name} has no value")
    return given


def _is_compilers(document: Document, name: str) -> bool:
    """A part of a variable, which a solution shows whole."""
    return document.sources is not None and name.startswith(COMPILERS)


def _paired(entries: Sequence[Variable | int], shown: Any) -> list[tuple[Variable | int, int]]:
    values = list(_leaves(shown))
    if len(values) != len(entries) or not all(isinstance(value, int) for value in values):
        raise ValueError(f"{len(entries)} integers or Booleans")
    return list(zip(entries, map(int, values), strict=True))


def _outputs(document: Document) -> _Outputs:
    goal = document.objective
    is_shown = any(goal in output.entries for output in document.outputs.values())
    return {**document.outputs, **({} if is_shown else _objective_output(document))}


def _objective_output(document: Document) -> _Outputs:
    goal = document.objective
    return {OBJECTIVE: ([goal], None, False)} if isinstance(goal, Variable) else {}


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for entry in value:
            yield from _leaves(entry)
    else:
        yield value
