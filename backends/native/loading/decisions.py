"""Guesses which variables a neighbourhood should pin, and which of them are times."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from cparena.backends import constraints as c
from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.native.loading.branching import phases_of
from cparena.backends.native.loading.builder import LearningBuilder
from cparena.backends.solving.backend import Task

_FEWEST = 4  # variables of a search that is taken to name the decisions


class Order(NamedTuple):
    """The literal keeps the one variable at some distance below the other."""

    literal: Literal
    one: IntVar
    other: IntVar


def decision_variables(builder: LearningBuilder, task: Task) -> list[IntVar]:
    """Those of the model's search, or else those that no constraint seems to compute."""

    def is_open(x: IntVar) -> bool:
        is_goal = len(objective) == 1 and x in objective
        return not is_goal and builder.store.extent(builder.handles[x])[2] > 1

    objective = builder.model.objective or {}
    searched = [x for phase in phases_of(task) for x in phase.variables]
    if len(chosen := list(filter(is_open, dict.fromkeys(searched)))) >= _FEWEST:
        return chosen
    own = [
        x for x in task.variables if x in builder.handles and is_open(x) and not task.determines(x)
    ]
    computed = {x for constraint in builder.model.constraints for x in _results(constraint)}
    return chosen if len(chosen := [x for x in own if x not in computed]) >= _FEWEST else own


def _results(constraint: c.Constraint) -> Iterator[IntVar]:
    match constraint:
        case c.ValueFlag() | c.Implies():
            yield constraint.scope[0]
        case c.Element() | c.Max() | c.Min() | c.Times() | c.Div() | c.Abs():
            yield constraint.scope[-1]
        case c.Table() if len(constraint.xs) == 2 and len(constraint.rows) == constraint.xs[0].size:
            yield constraint.xs[1]
        case c.Linear(relation="==") if len(constraint.scope) > 1:
            x, width = max(
                ((x, abs(w) * (x.high - x.low)) for x, w in reversed(constraint.terms.items())),
                key=lambda pair: pair[1],
            )
            if width > 1:
                yield x


def orders_among(builder: LearningBuilder, decisions: set[IntVar]) -> Iterator[Order]:
    for literal, one, other in builder.task_orders:
        if one in decisions and other in decisions:
            yield Order(literal, one, other)
    for row in builder.model.constraints:
        if type(row) is c.Implies and len(row.conditions) == 1 and len(row.scope) <= 4:
            terms = row.consequence.terms
            ends = [x for x in terms if x in decisions and x.high - x.low > 1]
            is_order = len(ends) == 2 and terms[ends[0]] == -terms[ends[1]]
            if is_order and row.consequence.relation == "<=":
                yield Order(row.conditions[0], *ends)


def task_starts(builder: LearningBuilder) -> Iterator[IntVar]:
    for constraint in builder.model.constraints:
        if type(constraint) is c.NoOverlap:
            yield from (span.start for span in constraint.spans)
        elif type(constraint) is c.TaskCumulative:
            yield from (span.start for span, _ in constraint.uses)
