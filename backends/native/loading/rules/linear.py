"""Rules for linear rows, clauses, and flags that stand for values."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from cparena.backends.constraints import Clause, Implies, Linear, ValueEncoding, ValueFlag
from cparena.backends.modelling.expressions import Literal
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.facts import AT_LEAST, AT_MOST, DIFFERENT, EQUAL, FALSE, TRUE
from cparena.backends.native.loading.builder import Builder, LearningBuilder, Rule, is_wide
from cparena.backends.native.propagators.boolean import Channel, UnitPropagation, ValueTest
from cparena.backends.native.propagators.element import Equal
from cparena.backends.native.propagators.linear import LinearDifferent, LinearRange


class LinearRule(Rule[Linear | Implies]):
    def post(self, builder: Builder, row: Linear | Implies) -> None:
        post_sum(builder, *_opened(builder, row))

    def post_for_learning(self, builder: LearningBuilder, row: Linear | Implies) -> None:
        linear, conditions = _opened(builder, row)
        terms, relation, bound = linear.terms, linear.relation, linear.bound
        if len(terms) == 1:  # lowering has made its weight 1 or -1
            _post_unary(builder, linear, [builder.truth(literal) ^ 1 for literal in conditions])
            return
        if len(terms) == 2:
            (x, v), (y, w) = terms.items()
            if x.is_boolean and y.is_boolean:
                _post_flags(builder, linear, [builder.truth(literal) ^ 1 for literal in conditions])
                return
            is_plain = not conditions or (
                len(conditions) == 1 and conditions[0].variable not in terms
            )
            if is_plain and relation != "!=" and v * w in (1, -1):
                if relation == "==" and not conditions and v != w:
                    handles = builder.handles
                    builder.engine.post(Equal(builder.store, handles[y], handles[x], v * bound))
                else:
                    post_difference(builder, linear, conditions)
                return
        post_sum(builder, linear, conditions)


def _opened(builder: Builder, row: Linear | Implies) -> tuple[Linear, Sequence[Literal]]:
    """Its sum and its conditions."""
    builder.creeping.note(row)
    return (row, ()) if type(row) is Linear else (row.consequence, row.conditions)  # type: ignore[union-attr]


def post_sum(builder: Builder, linear: Linear, conditions: Sequence[Literal]) -> None:
    store, post = builder.store, builder.engine.post
    if linear.relation == "<=" and not conditions:  # the usual row, whose variables are distinct
        terms = {builder.handles[x]: weight for x, weight in linear.terms.items()}
        post(LinearRange(store, terms, {}, -INFINITE, linear.bound))
        return
    handles = builder.distinct([*linear.scope, *(literal.variable for literal in conditions)])
    terms = dict(zip(handles, linear.terms.values(), strict=False))
    needed = {h: c.value for h, c in zip(handles[len(terms) :], conditions, strict=True)}
    is_difference = not needed and sorted(terms.values()) == [-1, 1]
    if linear.relation == "<=":
        post(LinearRange(store, terms, needed, -INFINITE, linear.bound))
    elif linear.relation == "==" and is_difference and linear.bound == 0:
        post(Equal(store, *handles))
    elif linear.relation == "==":
        post(LinearRange(store, terms, needed, linear.bound, linear.bound))
    elif is_difference:
        for x, y in itertools.permutations(terms):
            builder.not_equal_of(x).add(y, linear.bound * terms[y])
    else:
        post(LinearDifferent(store, terms, needed, linear.bound))


def _post_unary(builder: LearningBuilder, linear: Linear, escapes: list[int]) -> None:
    [(x, weight)] = linear.terms.items()
    handle, value, literal = builder.handles[x], weight * linear.bound, builder.literal
    if linear.relation == "<=":
        builder.add_clause([*escapes, literal(handle, AT_MOST if weight > 0 else AT_LEAST, value)])
    elif not is_wide(x):
        relation = EQUAL if linear.relation == "==" else DIFFERENT
        builder.add_clause([*escapes, literal(handle, relation, value)])
    else:
        sides = [literal(handle, relation, value) for relation in (AT_LEAST, AT_MOST)]
        parts = [[side] for side in sides] if linear.relation == "==" else [[s ^ 1 for s in sides]]
        for part in parts:
            builder.add_clause([*escapes, *part])


def _post_flags(builder: LearningBuilder, linear: Linear, escapes: list[int]) -> None:
    (x, v), (y, w) = linear.terms.items()
    handles, literal = builder.handles, builder.literal
    for a, b in itertools.product((0, 1), repeat=2):
        excess = v * a + w * b - linear.bound
        if excess > 0 if linear.relation == "<=" else (excess == 0) == (linear.relation == "!="):
            others = literal(handles[x], DIFFERENT, a), literal(handles[y], DIFFERENT, b)
            builder.add_clause([*escapes, *others])


def post_difference(
    builder: LearningBuilder, linear: Linear, conditions: Sequence[Literal]
) -> None:
    literal = _switching_literal(builder, conditions[0], linear) if conditions else TRUE
    if literal != FALSE:
        switch = None if literal == TRUE else builder.differences_of(conditions[0].variable)
        (x, v), (y, w) = linear.terms.items()
        one, other = builder.differences_of(x), builder.differences_of(y)
        one.add_row(v, other, w, linear.bound, switch, literal, builder.store.tag)
        if linear.relation == "==":
            one.add_row(-v, other, -w, -linear.bound, switch, literal, -builder.store.tag)


def _switching_literal(builder: LearningBuilder, condition: Literal, linear: Linear) -> int:
    """Never one on a variable of the row, since an arc tells its deductions apart by variable."""
    test = builder.model.tests.get(condition.variable)
    if test is not None and test.of in linear.terms:
        return builder.literal(builder.handles[condition.variable], EQUAL, condition.value)
    return builder.truth(condition)


class ClauseRule(Rule[Clause]):
    def post(self, builder: Builder, clause: Clause) -> None:
        literals = {builder.handles[literal.variable]: literal.value for literal in clause.literals}
        builder.engine.post(UnitPropagation(builder.store, literals))

    def post_for_learning(self, builder: LearningBuilder, clause: Clause) -> None:
        builder.add_clause(list(map(builder.truth, clause.literals)))


class ValueFlagRule(Rule[ValueFlag]):
    def post(self, builder: Builder, test: ValueFlag) -> None:
        flag, x = builder.distinct(test.scope)
        builder.engine.post(ValueTest(builder.store, flag, test.flag.value, x, test.value))

    def post_for_learning(self, builder: LearningBuilder, test: ValueFlag) -> None:
        if (handle := builder.handles.get(test.flag.variable)) is None:
            flag = builder.truth(test.flag)
        else:
            builder.value_flags.setdefault((test.x, test.value), test.flag)
            flag = builder.literal(handle, EQUAL, test.flag.value)
        if not is_wide(test.x):
            taken = builder.literal(builder.handles[test.x], EQUAL, test.value)
            builder.add_clause([flag ^ 1, taken])
            builder.add_clause([flag, taken ^ 1])
            return
        _post_unary(builder, Linear({test.x: 1}, "==", test.value), [flag ^ 1])
        _post_unary(builder, Linear({test.x: 1}, "!=", test.value), [flag])


class ValueEncodingRule(Rule[ValueEncoding]):
    def post(self, builder: Builder, encoding: ValueEncoding) -> None:
        x, *flags = builder.distinct(encoding.scope)
        builder.engine.post(Channel(builder.store, x, flags, encoding.x.domain))

    def post_for_learning(self, builder: LearningBuilder, encoding: ValueEncoding) -> None:
        for value, flag in encoding.pairs():
            builder.post(ValueFlag(flag, encoding.x, value))
