"""Evaluates each constraint of the file on the values of a solution."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cparena.backends import Model, Status, Unsupported, solve
from cparena.backends.formats import (
    Compiled,
    Constraints,
    Document,
    Variable,
    fill_model,
    objection,
    replaced,
)
from cparena.models.flatzinc.meanings import MEANINGS
from cparena.models.flatzinc.solutions import COMPILERS, Witnessed, given_values, lookup
from cparena.models.problem import Solution, Violation, left_out

COMPLETING_SECONDS = 60


def check(document: Document, solution: Solution) -> int | None:
    """A stored solution lacks the variables that are no outputs, so a solver proposes them.

    It also gets the `final_check`, which is too slow for each solution of a search.
    """
    if document.declined is not None:
        raise Unsupported(document.declined)
    if document.sources is not None and any(name.startswith(COMPILERS) for name in solution):
        document, solution = _in_compilers_names(Compiled.of(document.sources, True), solution)
    given = given_values(document, solution)
    if marks := left_out(solution):
        kept = [own for own in document.constraints if document.marks.get(own.offset) not in marks]
        document = replace(document, constraints=Constraints(kept))
    if isinstance(solution, Witnessed):
        values = list(solution.values_of_all)
    else:
        _check_given(document, given)
        is_whole = len(given) == len(document.variables)
        values = [0] * len(given) if is_whole else _completed(document, given)
    for x, value in given.items():
        values[x.number] = value
    _check_domains(document.variables, values)
    for name, arguments, offset in document.constraints.on(values):
        _check_call(document, name, arguments, offset)
    if not isinstance(solution, Witnessed):
        try:
            _hold_against_model(document, values, marks)
        except Unsupported as error:
            warnings.warn(f"the solution was checked only as FlatZinc: {error}", stacklevel=2)
    return None if document.goal == "satisfy" else lookup(values)(document.objective)


def final_check(document: Document, solution: Solution) -> None:
    """For a solution of a run, which has passed `check` and shows all that the model declares."""
    values = {x.number: value for x, value in given_values(document, solution).items()}
    if isinstance(goal := document.objective, Variable) and goal.number not in values:
        check(document, dict(solution))
    else:
        _hold_against_model(document, values, left_out(solution))


def _hold_against_model(
    document: Document, values: Sequence[int] | Mapping[int, int], marks: list[str]
) -> None:
    if cause := objection(document, lookup(values), marks):
        raise Violation(cause)


def _in_compilers_names(compiled: Compiled, solution: Solution) -> tuple[Document, Solution]:
    """Version 0.2 stored sets and optional values so. Their numbers can shift, but not swap."""
    document = replace(compiled.parse(), sources=None)
    theirs, ours = (
        sorted((name for name in names if name.startswith(COMPILERS)), key=lambda n: (len(n), n))
        for names in (solution, document.outputs)
    )
    renamed = dict(zip(theirs, ours, strict=True)) if len(theirs) == len(ours) else {}
    return document, {renamed.get(name, name): value for name, value in solution.items()}


def _check_domains(
    variables: Sequence[Variable], values: Sequence[int] | Mapping[int, int]
) -> None:
    for x in variables:
        if x.domain is not None and values[x.number] not in x.domain:
            raise Violation(f"{x.name} = {values[x.number]} is outside its domain")


def _check_call(document: Document, name: str, arguments: Sequence[Any], offset: int) -> None:
    if not MEANINGS[name](*arguments):
        shown = ", ".join(map(str, arguments))[:200]
        raise Violation(f"{document.place(offset)}: {name}({shown}) is false")


def _check_given(document: Document, given: Mapping[Variable, int]) -> None:
    """The constraints that need no other variable, for a message that names one."""
    values = {x.number: value for x, value in given.items()}
    _check_domains(list(given), values)
    for name, arguments, offset in document.constraints:
        try:
            _check_call(document, name, replaced(arguments, values), offset)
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
