"""Rules for functions of integers, and for the order of two vectors."""

from __future__ import annotations

from cparena.backends.constraints import Abs, Div, Element, Lex, Max, Min, Table, Times
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.loading.builder import Builder, LearningBuilder, Rule, is_wide
from cparena.backends.native.propagators.element import ElementOfVariables
from cparena.backends.native.propagators.extreme import Extreme
from cparena.backends.native.propagators.lex import LexOrder
from cparena.backends.native.propagators.products import Magnitude, Multiplication, Quotient, Square

MOST_FOR_ABS_CLAUSES = 64


class AbsRule(Rule[Abs]):
    def post(self, builder: Builder, absolute: Abs) -> None:
        if absolute.x.size > MAX_ENCODED_VALUES:
            builder.engine.post(Magnitude(builder.store, builder.distinct(absolute.scope)))
            return
        table = absolute.as_table(MAX_ENCODED_VALUES)
        builder.post_part(_all_values(absolute) if table is None else table)

    def post_for_learning(self, builder: LearningBuilder, absolute: Abs) -> None:
        needs_holes = builder.proves and is_wide(absolute.magnitude)  # which the checker lacks
        if absolute.x.size > MOST_FOR_ABS_CLAUSES or needs_holes:
            builder.engine.post(Magnitude(builder.store, builder.distinct(absolute.scope)))
        else:
            builder.post_part(_all_values(absolute))


def _all_values(absolute: Abs) -> Table:
    return Table(absolute.scope, [(v, abs(v)) for v in absolute.x.domain])


class TimesRule(Rule[Times]):
    def post(self, builder: Builder, times: Times) -> None:
        if times.x is times.y:
            builder.engine.post(Square(builder.store, builder.distinct([times.x, times.z])))
        else:
            builder.engine.post(Multiplication(builder.store, builder.distinct(times.scope)))


class DivRule(Rule[Div]):
    def accepts(self, div: Div) -> bool:
        """By a constant, it is two rows."""
        return div.is_natural and div.y.size > 1 and (div.x.high + 1) * div.y.high < INFINITE

    def post(self, builder: Builder, div: Div) -> None:
        builder.engine.post(Quotient(builder.store, builder.distinct(div.scope)))


class ExtremeRule(Rule[Max | Min]):
    def post(self, builder: Builder, extreme: Max | Min) -> None:
        *xs, z = builder.distinct(extreme.scope)
        builder.engine.post(Extreme(builder.store, xs, z, extreme.sign))


class ElementRule(Rule[Element]):
    def post(self, builder: Builder, element: Element) -> None:
        index = element.index
        if is_wide(index):
            index = builder.copy(index, range(len(element.array)))
        at, *entries, value = builder.distinct([index, *element.array, element.value])
        builder.engine.post(ElementOfVariables(builder.store, at, entries, value))


class LexRule(Rule[Lex]):
    def accepts(self, lex: Lex) -> bool:
        return lex.encoding == "auto"

    def post(self, builder: Builder, lex: Lex) -> None:
        handles, length = builder.distinct(lex.scope), len(lex.xs)
        builder.engine.post(LexOrder(builder.store, handles[:length], handles[length:], lex.strict))
