"""Simplifies the whole model before it is loaded, for a solve that wants one best solution.

A constraint keeps its place, and so its tag. What follows from propagation is left to the engine.
"""

from __future__ import annotations

from collections.abc import Iterable

from cparena.backends.constraints import (
    Clause,
    Constraint,
    Implies,
    Linear,
    ValueEncoding,
    ValueFlag,
)
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.native.loading.builder import is_wide
from cparena.backends.native.loading.flat_model import DROPPED, FlatModel, Test, View

_LARGEST = 2**20  # of a weight and of a value in a substitution, which then cannot overflow
_MOST_VALUES = 64  # that are tried against the holes of a variable


def presolve(model: FlatModel, searched: Iterable[IntVar], keeps_solutions: bool = False) -> None:
    """The `searched` variables and those of the objective stay."""
    uses = _Uses(model, searched)
    model.tests = value_tests(model)
    model.absent = model.tests.keys() - uses.propagated - uses.in_rows
    _substitute(model, uses)
    if not keeps_solutions:
        _fix_one_sided(model, uses)
    if model.constraints:  # any of them may now name a later variable
        model.variables_before[0] = len(model.variables)


def tested_by(own: ValueFlag) -> Test | None:
    flag = own.flag.variable
    is_test = flag.low < flag.high and not (own.x.is_boolean or is_wide(own.x))
    return Test(own.x, own.value, own.flag.value) if is_test else None


def value_tests(model: FlatModel) -> dict[IntVar, Test]:
    """The 0/1 variables that say whether another has some value."""
    tests: dict[IntVar, Test] = {}
    for own in model.constraints:
        if type(own) is ValueFlag and (test := tested_by(own)) is not None:
            tests.setdefault(own.flag.variable, test)
        elif type(own) is ValueEncoding and not (own.x.is_boolean or is_wide(own.x)):
            for value, flag in own.pairs():
                tests.setdefault(flag, Test(own.x, value, 1))
    return {flag: test for flag, test in tests.items() if flag.low < flag.high}


class _Uses:
    def __init__(self, model: FlatModel, searched: Iterable[IntVar]) -> None:
        self.propagated = {*searched, *(model.objective or ())}  # the engine must have these
        self.in_rows: set[IntVar] = set()
        self.two_sided: set[IntVar] = set()  # those of a constraint that may push them either way
        self.equations: list[int] = []  # the tags of those on two variables
        for tag, own in enumerate(model.constraints):
            if type(own) is Linear:
                self.in_rows.update(own.scope)
                if own.relation == "==" and len(own.scope) == 2:
                    self.equations.append(tag)
            elif type(own) is Implies:
                self.in_rows.update(own.consequence.scope)
                if len(own.consequence.scope) > 1:
                    self.propagated.update(own.scope[: len(own.conditions)])
            elif type(own) is ValueFlag or type(own) is ValueEncoding:
                self.propagated.add(own.x)
                self.two_sided.update(own.scope)
            elif type(own) is not Clause:
                self.propagated.update(own.scope)
                self.two_sided.update(own.scope)


def _row_of(constraint: Constraint) -> Linear | None:
    if type(constraint) is Implies:
        return constraint.consequence
    return constraint if type(constraint) is Linear else None


def _substitute(model: FlatModel, uses: _Uses) -> None:
    """Where x = a y + b and x stands only in rows, they get y instead."""
    constraints, views = model.constraints, model.views
    free = {x for tag in uses.equations for x in constraints[tag].scope if not x.is_boolean}
    if not (free := free - uses.propagated):
        return
    tags = [tag for tag, own in enumerate(constraints) if not free.isdisjoint(own.scope)]
    for tag in tags:
        if (row := _row_of(constraints[tag])) is not None:
            free.difference_update([x for x, w in row.terms.items() if abs(w) > _LARGEST])
    scales: dict[IntVar, int] = {}  # the largest factor with which each stands for another
    for tag in uses.equations:
        pair = constraints[tag]
        assert type(pair) is Linear
        for x, y in (pair.scope, pair.scope[::-1]):
            sign = pair.terms[x]
            if x in free and abs(sign) == 1:
                view = _resolved(views, View(y, -sign * pair.terms[y], sign * pair.bound))
                scale = scales.get(x, 1)
                if view.of is not x and _fits(x, view, scale):
                    views[x], constraints[tag] = view, DROPPED
                    model.view_tags[x] = tag
                    scales[view.of] = max(scales.get(view.of, 1), scale * abs(view.factor))
                    free.remove(x)
                    break
    for x, view in views.items():
        views[x] = _resolved(views, view)
    for tag in tags:
        if not views.keys().isdisjoint(constraints[tag].scope):
            constraints[tag] = _rewritten(constraints[tag], views)
    for x, (y, factor, offset) in views.items():
        ends = factor * y.low + offset, factor * y.high + offset
        if min(ends) < x.low:
            model.add(_simplest(Linear({y: -factor}, "<=", offset - x.low)))
            model.bounded_views.append(x)
        if max(ends) > x.high:
            model.add(_simplest(Linear({y: factor}, "<=", x.high - offset)))
            model.bounded_views.append(x)
    model.absent |= views.keys()


def _resolved(views: dict[IntVar, View], view: View) -> View:
    while view.of in views:
        y, factor, offset = views[view.of]
        view = View(y, view.factor * factor, view.factor * offset + view.offset)
    return view


def _fits(x: IntVar, view: View, scale: int) -> bool:
    y, factor, offset = view
    if scale * (abs(factor) * max(-y.low, y.high, 1) + abs(offset)) > _LARGEST:
        return False
    return not x.has_holes or (
        y.size <= _MOST_VALUES and all(x.can_be(factor * v + offset) for v in y.domain)
    )


def _rewritten(constraint: Constraint, views: dict[IntVar, View]) -> Constraint:
    row = _row_of(constraint)
    assert row is not None
    terms, bound = dict[IntVar, int](), row.bound
    for x, weight in row.terms.items():
        y, factor, offset = views.get(x) or (x, 1, 0)
        terms[y] = terms.get(y, 0) + weight * factor
        bound -= weight * offset
    row = Linear(terms, row.relation, bound)
    return _simplest(Implies.of(constraint.conditions, row) if type(constraint) is Implies else row)


def _simplest(constraint: Constraint) -> Constraint:
    simpler = constraint.simplified()
    return DROPPED if simpler is True else Clause.of([]) if simpler is False else simpler


def _fix_one_sided(model: FlatModel, uses: _Uses) -> None:
    """A variable that all its constraints and the objective push the same way goes there."""
    down, up = pushed = set[IntVar](), set[IntVar]()
    for x, weight in (model.objective or {}).items():
        pushed[weight < 0].add(x)
    for own in model.constraints:
        if type(own) is Clause:
            for literal in own.literals:
                pushed[literal.value].add(literal.variable)
        elif type(own) is Implies:
            for literal in own.conditions:
                pushed[1 - literal.value].add(literal.variable)
            own = own.consequence
        if type(own) is Linear and own.relation == "<=":
            for x, weight in own.terms.items():
                pushed[weight < 0].add(x)
        elif type(own) is Linear:
            uses.two_sided.update(own.scope)
    one_sided = (down ^ up) - uses.two_sided - model.absent
    for x in [x for x in model.variables if x in one_sided and x.low < x.high]:
        model.add(Linear({x: 1}, "==", x.high if x in up else x.low))
