"""The constraint that a Slide moves along its sequence."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, ClassVar, TypeAlias
from weakref import WeakValueDictionary

from cparena.backends.constraints.layers import Layer
from cparena.backends.constraints.table import Relation, Row
from cparena.backends.modelling.errors import ModelError, Unsupported
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.integers import as_domain

MAX_ROWS = 1_000_000

RuleLike: TypeAlias = "Rule | Callable[..., object] | Iterable[Iterable[int]]"


class Rule:
    """A test on `width` values. Each tuple is tested once, however many windows share the rule."""

    _known: ClassVar[WeakValueDictionary[object, Rule]] = WeakValueDictionary()

    def __init__(self, width: int, test: Callable[..., object], shown: str) -> None:
        self.width = width
        self.inputs = width  # a computed rule derives the remaining values from these
        self.allows: Callable[..., Any] = cache(test)
        self.compute: Callable[..., Row | None] = lambda *_: None
        self.rows: Relation | None = None
        self.diagrams: dict[object, list[Layer]] = {}
        self._shown = shown
        self._tables: dict[object, Relation] = {}
        self._monotone: dict[object, bool] = {}

    @classmethod
    def of(cls, rule: RuleLike, width: int) -> Rule:
        if isinstance(rule, Rule):
            shared = rule
        elif callable(rule):
            name = getattr(rule, "__name__", repr(rule))
            shared = cls._known.setdefault((id(rule), width), cls(width, rule, name))
        else:
            rows = Relation.of(rule)
            if rows.widths - {width}:
                raise ModelError(f"a rule of width {width} has a tuple of another length")
            listed = cls(width, lambda *row: row in rows.members, repr(rows))
            shared = cls._known.setdefault((rows, width), listed)
            shared.rows = rows
        if shared.width != width:
            raise ModelError(f"a rule of width {shared.width} cannot slide with width {width}")
        return shared

    @classmethod
    def computed(cls, inputs: int, outputs: int, compute: Callable[..., Row | None]) -> Rule:
        """The last values follow from the first, as a counter does. None rejects the window."""
        remembered = cache(compute)
        rule = cls(
            inputs + outputs, lambda *row: remembered(*row[:inputs]) == row[inputs:], "computed"
        )
        rule.inputs, rule.compute = inputs, remembered
        return rule

    def table_size(self, window: Sequence[IntVar]) -> int:
        if self.rows is not None:
            return len(self.rows.rows)
        return math.prod(x.size for x in window[: self.inputs])

    def refuse_if_large(self, window: Sequence[IntVar]) -> None:
        if (size := self.table_size(window)) > MAX_ROWS:
            raise Unsupported(
                f"the table of this rule would have {size:,} rows; the limit is {MAX_ROWS:,}. "
                "Slide over 0/1 variables for what the rule looks at, or use Regular"
            )

    def table(self, window: Sequence[IntVar]) -> Relation:
        """The rows that the rule allows. They may hold values outside the domains."""
        if self.rows is not None:
            return self.rows
        key = tuple(x.domain for x in window[: self.inputs])
        if key not in self._tables:
            self.refuse_if_large(window)
            rows = itertools.product(*key)
            if self.inputs == self.width:
                self._tables[key] = Relation(tuple(row for row in rows if self.allows(*row)))
            else:
                ends = ((row, self.compute(*row)) for row in rows)
                self._tables[key] = Relation(
                    tuple(row + end for row, end in ends if end is not None)
                )
        return self._tables[key]

    def is_monotone(self, xs: Sequence[IntVar]) -> bool:
        """Whether the values have an order in which a lower one can always replace a higher."""
        domains = frozenset(x.domain for x in xs)
        if domains not in self._monotone:
            self._monotone[domains] = False
            if self.inputs == self.width and max(x.size for x in xs) <= 64:
                values = as_domain(itertools.chain(*domains))
                if len(values) ** (self.width + 1) <= MAX_ROWS:
                    rows = self.table([IntVar(values, "")] * self.width)
                    pairs = itertools.combinations(values, 2)
                    self._monotone[domains] = all(
                        _replaces(rows, a, b) or _replaces(rows, b, a) for a, b in pairs
                    )
        return self._monotone[domains]

    def __repr__(self) -> str:
        return self._shown


def _replaces(table: Relation, lower: int, higher: int) -> bool:
    return all(
        (*row[:column], lower, *row[column + 1 :]) in table.members
        for row in table.rows
        for column, value in enumerate(row)
        if value == higher
    )
