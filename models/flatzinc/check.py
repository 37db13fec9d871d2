"""Evaluates each constraint of the file on the values of a solution."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from backends import Model, Status, Unsupported, solve
from backends.formats import Call, Document, Variable, fill_model
from models.flatzinc.meanings import MEANINGS
from models.flatzinc.solutions import Witnessed, given_values
from models.problem import Solution, Violation, left_out

COMPLETING_SECONDS = 60


def check(document: Document, solution: Solution) -> int | None:
    """A stored solution lacks the variables that are no outputs, so a solver proposes them."""
    if document.declined is not None:
        raise Unsupported(document.declined)
    given = given_values(document, solution)
    if marks := left_out(solution):
        kept = [own for own in document.constraints if document.marks.get(own.offset) not in marks]
        document = replace(document, constraints=kept)
    if isinstance(solution, Witnessed):
        values = list(solution.values_of_all)
    else:
        _check_given(document, given)
        is_whole = len(given) == len(document.variables)
        values = [0] * len(given) if is_whole else _completed(document, given)
    for x, value in given.items():
        values[x.number] = value
    _check_domains(document.variables, values)
    for call in document.constraints:
        _check_call(document, call, values)
    goal = document.objective
    if document.goal == "satisfy":
        return None
    return values[goal.number] if isinstance(goal, Variable) else goal


def _check_domains(
    variables: Sequence[Variable], values: Sequence[int] | Mapping[int, int]
) -> None:
    for x in variables:
        if x.domain is not None and values[x.number] not in x.domain:
            raise Violation(f"{x.name} = {values[x.number]} is outside its domain")


def _check_call(document: Document, call: Call, values: Sequence[int] | Mapping[int, int]) -> None:
    arguments: list[Any] = [
        [values[x.number] if type(x) is Variable else x for x in argument]
        if type(argument) is list
        else values[argument.number]
        if type(argument) is Variable
        else argument
        for argument in call.arguments
    ]
    if not MEANINGS[call.name](*arguments):
        shown = ", ".join(map(str, arguments))[:200]
        raise Violation(f"{document.place(call.offset)}: {call.name}({shown}) is false")


def _check_given(document: Document, given: Mapping[Variable, int]) -> None:
    """The constraints that need no other variable, for a message that names one."""
    values = {x.number: value for x, value in given.items()}
    _check_domains(list(given), values)
    for call in document.constraints:
        try:
            _check_call(document, call, values)
        except KeyError:
            continue


def _completed(document: Document, given: Mapping[Variable, int]) -> list[int]:
    terms = fill_model(m := Model(), document, free=True)
    m.add(terms[x.number] == value for x, value in given.items())
    result = solve(m, "native", COMPLETING_SECONDS)
    if result.status == Status.INFEASIBLE:
        raise Violation("no values of the variables that are no outputs satisfy the model")
    if result.solution is None:
        cause = result.reason or f"none were found in {COMPLETING_SECONDS} s"
        raise Unsupported(f"the check needs values for the variables that are no outputs: {cause}")
    return [result[x] for x in terms]
