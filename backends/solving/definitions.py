"""Ties the variable of each function to its arguments, in the directions that the model needs.

A variable that rows only push down must not fall below its function, but may lie above it: that
costs no solution, and is cheaper. For a condition, this is half reification.
"""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

from cparena.backends.constraints import (
    Abs,
    Clause,
    Div,
    Element,
    Implies,
    Max,
    Min,
    Mod,
    NValues,
    Times,
    ValueFlag,
)
from cparena.backends.modelling import functions
from cparena.backends.modelling.conditions import Indicator
from cparena.backends.modelling.constraint import Constraint
from cparena.backends.modelling.derived import Function, Guarded, argument
from cparena.backends.modelling.expressions import Expression, IntVar, Literal
from cparena.backends.modelling.linear import Linear

if TYPE_CHECKING:
    from cparena.backends.solving.lowering import Lowering

DOWN, UP, BOTH = 1, 2, 3  # the ways in which constraints push a variable


def pushes(constraint: Constraint) -> list[tuple[IntVar, int]]:
    if type(constraint) is Implies:
        escapes = [(x.variable, DOWN if x.value else UP) for x in constraint.conditions]
        return escapes + pushes(constraint.consequence)
    if type(constraint) is Clause:
        return [(x.variable, UP if x.value else DOWN) for x in constraint.literals]
    if type(constraint) is Linear and constraint.relation == "<=":
        return [(x, DOWN if weight > 0 else UP) for x, weight in constraint.terms.items()]
    return [(x, BOTH) for x in constraint.scope]


class Definitions:
    """They wait in a queue, so that no depth of nesting recurses."""

    def __init__(self, lowering: Lowering) -> None:
        self.lowering = lowering
        self.waiting: deque[Function] = deque()
        self._asked: dict[Function, int] = {}
        self._given: dict[Function, int] = {}
        self._current: Function | None = None  # its own definition does not push it

    def ask(self, x: Function, ways: int) -> None:
        asked = self._asked.get(x, 0)
        if ways & ~asked and x is not self._current:
            self._asked[x] = asked | ways
            self.waiting.append(x)

    def post_waiting(self) -> None:
        while self.waiting:
            x = self._current = self.waiting.popleft()
            given = self._given.get(x, 0)
            if missing := self._asked[x] & ~given:
                self._given[x] = given | self._define(x, missing)
                self._asked[x] |= self._given[x]
                if self._given[x] == BOTH:
                    self.lowering.mark_exact(x)
        self._current = None

    def equate(self, flag: Literal, condition: Constraint) -> None:
        if (test := _value_test(flag, condition)) is not None:
            self.lowering.post_flat(test)
        else:
            self.lowering.flattening.post((flag,), condition)
            self.lowering.flattening.post((~flag,), condition, False)

    def _define(self, x: Function, ways: int) -> int:
        """Gives the ways that are now covered."""
        lowering = self.lowering
        if isinstance(x, Guarded):
            lowering.post_flat(Linear({x: 1, x.inner: -1}, "==", 0))
        elif isinstance(x, Indicator):
            flag = Literal(x, 1)
            if x.low == x.high:
                return BOTH
            if ways != BOTH and _value_test(flag, x.condition) is None:
                lowering.flattening.post((flag if ways == UP else ~flag,), x.condition, ways == UP)
                return ways
            self.equate(flag, x.condition)
        elif x.size > 1:
            exact = self._exact(x)
            if not lowering.backend.accepts(exact) and (rows := _one_sided(x, ways)):
                for row in rows:
                    lowering.post_flat(row)
                return ways
            lowering.post_flat(exact)
        return BOTH

    def _exact(self, x: Function) -> Constraint:
        arguments = list(x.arguments)
        if isinstance(x, functions.Partial):
            arguments[-1] = self._allowed(x)
        match x:
            case functions.Product():
                return Times(arguments[0], arguments[1], x)
            case functions.Power():
                base, half = arguments[0], x.exponent // 2
                first = base if x.exponent % 2 else argument(base**half)
                return Times(first, base ** (2 * half) if x.exponent % 2 else first, x)
            case functions.Quotient():
                return Div(arguments[0], arguments[1], x)
            case functions.Remainder():
                return Mod(arguments[0], arguments[1], x)
            case functions.Lookup():
                return Element(arguments[-1], arguments[:-1], x)
            case functions.Magnitude():
                return Abs(arguments[0], x)
            case functions.Maximum():
                return Max(arguments, x)
            case functions.Minimum():
                return Min(arguments, x)
        assert isinstance(x, functions.DistinctCount)
        return NValues(arguments, x)

    def _allowed(self, x: functions.Partial) -> IntVar:
        """Its last argument, or a substitute where that is not allowed: it must prune nothing."""
        given, requirement = x.arguments[-1], x.requirement
        if requirement is None or requirement in self.lowering.flattening.certain:
            return given
        return argument(functions.if_then_else(requirement, given, x.substitute))


def _value_test(flag: Literal, condition: Constraint) -> ValueFlag | None:
    if type(condition) is Linear and condition.relation != "<=" and len(condition.terms) == 1:
        [(x, weight)] = condition.terms.items()
        if x.guard is None and abs(weight) == 1:
            return ValueFlag(
                flag if condition.relation == "==" else ~flag, x, weight * condition.bound
            )
    return None


def _one_sided(x: Function, ways: int) -> list[Linear]:
    """Rows that do without 0/1 variables, where the function is convex and pushed its own way."""
    terms: list[Expression] = [y if y.definition is None else y.definition for y in x.arguments]
    if isinstance(x, functions.Magnitude) and ways == DOWN:
        return [x >= terms[0], x >= -terms[0]]
    if isinstance(x, functions.Maximum) and ways == DOWN:
        return [x >= term for term in terms]
    if isinstance(x, functions.Minimum) and ways == UP:
        return [x <= term for term in terms]
    return []
