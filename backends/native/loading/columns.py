"""The columns of the LP relaxation, which stand for the engine's variables and literals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from cparena.backends.modelling.expressions import IntVar, Literal
from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.kernel.facts import EQUAL
from cparena.backends.native.loading.builder import LearningBuilder, is_wide
from cparena.backends.native.loading.grounds import ByValues
from cparena.backends.native.loading.presolve import value_tests

_LARGEST = 2**50  # of a row's terms and limit together; a larger one is left out


class Form(NamedTuple):
    """A column times a weight, plus a constant. With the weight 0, it is the constant."""

    column: int
    weight: int
    constant: int


Parts: TypeAlias = Sequence[tuple[int, Form]]
Row: TypeAlias = tuple[dict[int, int], int, int]  # the terms, their least and their most


class Columns:
    """At a fixpoint of the root. A flag for a value shares the column of that value."""

    def __init__(self, builder: LearningBuilder) -> None:
        self._builder, self._store, self._handles = builder, builder.store, builder.handles
        self.meanings: list[tuple[int, int]] = []  # a handle or a literal, the other 0
        self.terms: dict[int, tuple[IntVar, int | None]] = {}  # a variable, or its test for a value
        self.grounds: list[object] = []  # of all the rows so far
        self.ground: object = None  # of the next ones
        self.lows: list[int] = []
        self.highs: list[int] = []
        self.rows: list[Row] = []
        self._forms: dict[IntVar, Form] = {}
        self._values: dict[IntVar, dict[int, Form]] = {}
        self.tests = builder.model.tests or value_tests(builder.model)
        self.flagged = {test.of for test in self.tests.values()}

    def _new(self, handle: int, literal: int, low: int, high: int) -> Form:
        self.meanings.append((handle, literal))
        self.lows.append(low)
        self.highs.append(high)
        return Form(len(self.lows) - 1, 1, 0)

    def new_choice(self) -> Form:
        """A column of 0 or 1 that only the rows know."""
        return self._new(0, 0, 0, 1)

    def of(self, x: IntVar) -> Form:
        if (test := self.tests.get(x)) is not None:
            taken = self.takes(test.of, test.value)
            return taken if test.truth else _negated(taken)
        if (form := self._forms.get(x)) is None:
            low, high, _ = self._store.extent(handle := self._handles[x])
            if low == high:
                form = Form(0, 0, low)
            elif x.is_boolean:
                form = self._new(0, self._builder.literal(handle, EQUAL, 1), 0, 1)
            else:
                form = self._new(handle, 0, low, high)
            self._forms[x] = form
            self.terms |= {form.column: (x, None)} if form.weight else {}
        return form

    def truth(self, literal: Literal) -> Form:
        return self.of(literal.variable) if literal.value else _negated(self.of(literal.variable))

    def has(self, x: IntVar, value: int) -> bool:
        return self._store.contains(self._handles[x], value)

    def values(self, x: IntVar) -> list[int]:
        return self._store.values(self._handles[x])

    def takes(self, x: IntVar, value: int) -> Form:
        if not self.has(x, value) or self._store.extent(self._handles[x])[2] == 1:
            return Form(0, 0, int(self.has(x, value)))
        if x.is_boolean:
            return self.truth(Literal(x, value))
        forms = self._values.setdefault(x, {})
        if value not in forms:
            literal = 0 if is_wide(x) else self._builder.literal(self._handles[x], EQUAL, value)
            forms[value] = self._new(0, literal, 0, 1)
            self.terms[forms[value].column] = x, value
        return forms[value]

    def spell_variables(self) -> None:
        """Tie the columns of a variable's values to each other, and to its own."""
        for x, forms in list(self._values.items()):
            low, high, size = self._store.extent(self._handles[x])
            if size <= 2 * len(forms):
                forms = {value: self.takes(x, value) for value in self.values(x)}
            is_whole = len(forms) == size
            self.ground = ByValues(-1, x, dict.fromkeys(forms, ()))
            self.add_row([(1, form) for form in forms.values()], int(is_whole), 1)
            if x in self._forms:
                rises = [(1, self.of(x)), *((low - v, form) for v, form in forms.items())]
                self.add_row(rises, low, low if is_whole else INFINITE)
                falls = [(-1, self.of(x)), *((v - high, form) for v, form in forms.items())]
                self.add_row(() if is_whole else falls, -high)

    def bounds(self, parts: Parts) -> tuple[int, int]:
        least = most = 0
        for factor, (column, weight, constant) in parts:
            low = high = factor * constant
            if weight := factor * weight:
                low += weight * (self.lows if weight > 0 else self.highs)[column]
                high += weight * (self.highs if weight > 0 else self.lows)[column]
            least, most = least + low, most + high
        return least, most

    def add_row(self, parts: Parts, least: int, most: int = INFINITE) -> None:
        """Without a limit that the bounds imply."""
        terms, shift = gathered(parts)
        low = high = size = 0
        for column, weight in terms.items():
            one, other = weight * self.lows[column], weight * self.highs[column]
            low, high = (low + one, high + other) if weight > 0 else (low + other, high + one)
            size += abs(one) + abs(other)
        least = least - shift if least != -INFINITE and least - shift > low else -INFINITE
        most = most - shift if most != INFINITE and most - shift < high else INFINITE
        limits = [abs(end) for end in (least, most) if end not in (INFINITE, -INFINITE)]
        if terms and limits and size + max(limits) < _LARGEST:
            self.rows.append((terms, least, most))
            self.grounds.append(self.ground)


def gathered(parts: Iterable[tuple[int, Form]]) -> tuple[dict[int, int], int]:
    """The weight of each column, and the constant."""
    terms: dict[int, int] = {}
    shift = 0
    for factor, (column, weight, constant) in parts:
        shift += factor * constant
        if weight and factor:
            terms[column] = terms.get(column, 0) + factor * weight
            if not terms[column]:
                del terms[column]
    return terms, shift


def _negated(form: Form) -> Form:
    return Form(form.column, -form.weight, 1 - form.constant)
