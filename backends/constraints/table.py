"""Constraints given by their allowed rows."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar
from weakref import WeakValueDictionary

from cparena.backends.constraints.covering import Box, forbidden_boxes
from cparena.backends.constraints.layers import Layer, decision_diagram
from cparena.backends.constraints.logic import Clause
from cparena.backends.modelling import printing
from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Consistency, Constraint
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import IntVar, Term, as_variables, total
from cparena.backends.modelling.integers import as_int
from cparena.backends.modelling.protocols import Draw, Encoder

if TYPE_CHECKING:
    from cparena.backends.constraints.diagram import Diagram

Row = tuple[int, ...]


class Relation:
    """A set of rows. Tables with equal rows share one, and so share what is derived from it."""

    _known: ClassVar[WeakValueDictionary[tuple[Row, ...], Relation]] = WeakValueDictionary()

    def __init__(self, rows: tuple[Row, ...]) -> None:
        self.rows = rows
        self.widths = set(map(len, rows))
        self._restrictions: dict[object, Relation] = {}
        self._boxes: dict[object, list[Box] | None] = {}

    @classmethod
    def of(cls, rows: Relation | Iterable[Iterable[int]]) -> Relation:
        if isinstance(rows, Relation):
            return rows
        try:
            given = tuple(map(tuple, rows))
            relation = cls._known.get(given)
        except TypeError:
            raise ModelError("the rows of a Table must be sequences of integers") from None
        if relation is None:
            exact = (tuple([as_int(v, "an entry of a Table") for v in row]) for row in given)
            relation = cls._known[given] = cls(tuple(dict.fromkeys(exact)))
        return relation

    @cached_property
    def members(self) -> frozenset[Row]:
        return frozenset(self.rows)

    @cached_property
    def layers(self) -> list[Layer]:
        """The rows as a decision diagram."""
        moves: dict[Row, dict[int, Row]] = {}
        for row in self.rows:
            for column, v in enumerate(row):
                moves.setdefault(row[:column], {})[v] = row[: column + 1]
        columns = range(max(self.widths, default=0))
        return decision_diagram((), columns, lambda _, prefix: moves[prefix].items())

    def restricted(self, xs: Sequence[IntVar]) -> Relation:
        """The rows that these variables can take, with one column for each distinct variable."""
        first: dict[IntVar, int] = {}
        sources = tuple(first.setdefault(x, column) for column, x in enumerate(xs))
        key = (sources, tuple(x.domain for x in xs))
        if key not in self._restrictions:
            rows: Sequence[Row] = self.rows
            for column, (x, source) in enumerate(zip(xs, sources, strict=True)):
                allowed = set(x.domain) if x.has_holes else x.domain
                rows = [r for r in rows if r[column] in allowed and r[column] == r[source]]
            if len(first) < len(xs):
                rows = [tuple([row[column] for column in first.values()]) for row in rows]
            self._restrictions[key] = Relation(tuple(rows))
        return self._restrictions[key]

    def boxes(self, xs: Sequence[IntVar], forbidden: bool) -> list[Box] | None:
        """What a simplified table forbids, if that takes far fewer rows than it has."""
        key = (forbidden, *(x.domain for x in xs))
        if key not in self._boxes:
            most = len(self.rows) if forbidden else len(self.rows) // 2
            is_small = all(x.size <= MAX_ENCODED_VALUES for x in xs)
            domains = [x.domain for x in xs]
            self._boxes[key] = (
                forbidden_boxes(domains, self.rows, forbidden, most) if is_small else None
            )
        return self._boxes[key]

    def __repr__(self) -> str:
        return repr(list(self.rows)) if len(self.rows) <= 40 else f"<{len(self.rows)} rows>"


class Table(Constraint):
    """The variables together take one of the rows, or with `forbidden` none of them."""

    _of_layers: ClassVar[Callable[[Iterable[Term], list[Layer]], Diagram]]  # its steps are tables

    def __init__(
        self, xs: Iterable[Term], rows: Relation | Iterable[Iterable[int]], forbidden: bool = False
    ) -> None:
        self.scope = self.xs = as_variables(xs)
        self.forbidden = forbidden
        self.relation = Relation.of(rows)
        for width in self.relation.widths - {len(self.xs)}:
            raise ModelError(f"a Table over {len(self.xs)} variables has a row of {width} values")

    @property
    def rows(self) -> tuple[Row, ...]:
        return self.relation.rows

    def holds(self, value: Assignment) -> bool:
        return (tuple([value[x] for x in self.xs]) in self.relation.members) != self.forbidden

    def simplified(self) -> Constraint | bool:
        relation = self.relation.restricted(self.xs)
        if not relation.rows or not self.xs:
            return bool(relation.rows) != self.forbidden
        if self.forbidden:
            return ForbiddenRows(dict.fromkeys(self.xs), relation)
        return Table(dict.fromkeys(self.xs), relation)

    @property
    def boxes(self) -> list[Box] | None:
        return self.relation.boxes(self.xs, self.forbidden)

    def covering_rows(self, boxes: list[Box], lowering: Encoder) -> Iterator[Constraint]:
        """Some variable lies outside each box. Overlapping windows have many boxes in common."""
        for box in boxes:
            key = ("box", *((self.xs[column], values) for column, values in box))
            if key not in lowering.shared:
                lowering.shared[key] = True
                yield total(_outside(self.xs[k], values, lowering) for k, values in box) >= 1

    def as_diagram(self, lowering: Encoder) -> Diagram | None:
        """Where it has fewer arcs than there are rows. It prunes as much, and is as tight."""
        lowering.reserve(len(self.rows) * (len(self.xs) + 1), "Table")
        if len(self.xs) > 3 and sum(map(len, self.relation.layers)) < len(self.rows):
            return Table._of_layers(self.xs, self.relation.layers)
        return None

    def _selectors(self, lowering: Encoder) -> list[IntVar]:
        return [lowering.new_bool() for _ in self.rows]

    def _by_value(self, column: int, selectors: list[IntVar]) -> dict[int, list[IntVar]]:
        supports: dict[int, list[IntVar]] = {}
        for row, selector in zip(self.rows, selectors, strict=True):
            supports.setdefault(row[column], []).append(selector)
        return supports

    def negation(self) -> Constraint:
        return Table(self.xs, self.relation, not self.forbidden)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """Bacchus's (2007) clauses, on which unit propagation is domain consistent."""
        if (layered := self.as_diagram(lowering)) is not None:
            yield layered
            return
        selectors = self._selectors(lowering)
        yield Clause(selectors)
        for column, x in enumerate(self.xs):
            supports = self._by_value(column, selectors)
            for v in x.domain if x.size <= MAX_ENCODED_VALUES else supports:
                taken = lowering.equals(x, v)
                yield Clause([~taken, *supports.get(v, ())])
                yield from (Clause([~selector, taken]) for selector in supports.get(v, ()))

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        if (boxes := self.boxes) is not None:
            yield from self.covering_rows(boxes, lowering)
            return
        if (layered := self.as_diagram(lowering)) is not None:
            yield layered
            return
        selectors = self._selectors(lowering)
        yield total(selectors) == 1
        for column, x in enumerate(self.xs):
            lowering.channel(x, self._by_value(column, selectors))

    def consistency(self, x: IntVar) -> Consistency:
        return Consistency.DOMAIN

    @classmethod
    def sample(cls, draw: Draw) -> Table:
        if draw.chance(0.15):  # wide and dense, so that it becomes a diagram
            values = draw.universe[:3]
            rows = [row for row in itertools.product(values, repeat=4) if draw.chance(0.9)]
            return cls([draw.variable(values) for _ in range(4)], rows)
        xs = draw.variables()
        count = draw.random.choice([0, 1, 4, 8, 16])
        return cls(xs, [[draw.near(x) for x in xs] for _ in range(count)])

    def __repr__(self) -> str:
        forbidden = ", forbidden=True" * self.forbidden
        return f"Table({printing.listed(self.xs)}, {self.relation!r}{forbidden})"


def _outside(x: IntVar, values: Sequence[int], lowering: Encoder) -> Term:
    if 2 * len(values) < x.size:
        return 1 - total(lowering.equals(x, v) for v in values)
    return total(lowering.equals(x, v) for v in x.domain if v not in values)


class ForbiddenRows(Constraint):
    """The lowered form of a `Table` of forbidden rows, which a backend must ask for."""

    variant_of = "Table"

    def __init__(self, xs: Iterable[Term], rows: Relation | Iterable[Iterable[int]]) -> None:
        self.table = Table(xs, rows, forbidden=True)
        self.scope = self.table.xs

    def holds(self, value: Assignment) -> bool:
        return self.table.holds(value)

    def simplified(self) -> Constraint | bool:
        return self.table.simplified()

    def negation(self) -> Constraint:
        return self.table.negation()

    @property
    def _allows_few(self) -> bool:
        return math.prod(x.size for x in self.scope) <= 3 * len(self.table.rows)

    def linearize(self, lowering: Encoder) -> Iterator[Constraint]:
        if self._allows_few or (boxes := self.table.boxes) is None:
            return self.decompose(lowering)
        return self.table.covering_rows(boxes, lowering)

    def decompose(self, lowering: Encoder) -> Iterator[Constraint]:
        """The other rows if they are about as few, since those prune more. Else a clause a row."""
        xs, relation = self.scope, self.table.relation
        if self._allows_few:
            every = itertools.product(*(x.domain for x in xs))
            yield Table(xs, [row for row in every if row not in relation.members])
            return
        lowering.reserve(len(xs) * len(relation.rows), "Table")
        for row in relation.rows:
            yield Clause([~lowering.equals(x, v) for x, v in zip(xs, row, strict=True)])

    @classmethod
    def sample(cls, draw: Draw) -> ForbiddenRows:
        table = Table.sample(draw)
        return cls(table.xs, table.relation)

    def __repr__(self) -> str:
        return repr(self.table)
