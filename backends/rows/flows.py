"""Tables and layered graphs as continuous columns, which the flags of their variables fix."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence

from cparena.backends.constraints.diagram import Diagram
from cparena.backends.constraints.table import Relation, Row, Table
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES
from cparena.backends.modelling.expressions import IntVar, as_variable
from cparena.backends.modelling.linear import Linear
from cparena.backends.rows.words import Step
from cparena.backends.rows.writing import Column, Writer, compared

_BINARY = range(2)
_ONE = as_variable(1)


def _can_have_flags(x: IntVar) -> bool:
    return x.size <= MAX_ENCODED_VALUES or x.has_holes


def is_fixed_by_letters(diagram: Diagram) -> bool:
    """Whether the flags of a word leave one path, so that the arcs can be continuous."""
    layers = {id(layer): layer for layer in diagram.layers}.values()
    is_deterministic = all(len({arc[:2] for arc in layer}) == len(layer) for layer in layers)
    return is_deterministic and all(map(_can_have_flags, diagram.xs))


class Flows:
    """A variable gets flags if it is among the `shared`, or if the columns need them.

    Any other, such as a cost, is just the sum of its values over the columns.
    """

    def __init__(self, writer: Writer, shared: Collection[IntVar]) -> None:
        self.writer, self._shared = writer, shared
        self.summed: set[IntVar] = set()  # they keep to their domains without flags
        self.carried: set[IntVar] = set()  # a flow puts one unit on their flags
        self._keys: dict[tuple[Relation, tuple[int, ...]], bool] = {}

    def _wants_flags(self, x: IntVar) -> bool:
        is_wanted = x.is_boolean or x.low == x.high or x in self._shared
        return self.writer.has_flags(x) or (is_wanted and _can_have_flags(x))

    def post_graph(self, steps: Sequence[Step]) -> None:
        """One unit of flow."""
        writer = self.writer
        writer.reserve(3 * sum(len(step.arcs) for step in steps), "a layered graph")
        entering: dict[int, list[Column]] = {0: [_ONE]}
        for variables, arcs, labels in steps:
            rows = [arc[1:2] if labels is None else labels[arc[1]] for arc in arcs]
            flagged = [k for k, x in enumerate(variables) if k == 0 or self._wants_flags(x)]
            leaving: dict[int, list[Column]] = defaultdict(list)
            arriving: dict[int, list[Column]] = defaultdict(list)
            for arc, column in zip(arcs, self._choice(variables, rows, flagged), strict=True):
                leaving[arc[0]].append(column)
                arriving[arc[2]].append(column)
            for node in sorted({**entering, **leaving}):
                writer.post_ready(compared(entering.get(node, ()), "==", leaving[node]))
            self.carried.update([variables[k] for k in flagged])
            entering = arriving

    def post_table(self, table: Table) -> None:
        xs = table.xs
        flagged = [k for k, x in enumerate(xs) if self._wants_flags(x)]
        spare = [k for k, x in enumerate(xs) if k not in flagged and _can_have_flags(x)]
        spare.sort(key=lambda k: xs[k].size)
        # The fewest flags that tell the rows apart. There must be some, to make one row taken.
        for more in [[], *([k] for k in spare), spare]:
            if flagged + more and self._is_key(table.relation, (*flagged, *more)):
                self._choice(xs, table.rows, flagged + more)
                return
        selectors = [self.writer.new_bool() for _ in table.rows]
        self.writer.post_ready(compared(selectors, "==", [_ONE]))
        self._channel(xs, table.rows, flagged + spare, selectors)

    def _is_key(self, relation: Relation, columns: tuple[int, ...]) -> bool:
        if (relation, columns) not in self._keys:
            parts = {tuple([row[k] for k in columns]) for row in relation.rows}
            self._keys[relation, columns] = len(parts) == len(relation.rows)
        return self._keys[relation, columns]

    def _choice(
        self, xs: Sequence[IntVar], rows: Sequence[Row], flagged: list[int]
    ) -> list[Column]:
        """A column for each row. Where a value has only one row, its flag is that column."""
        known: dict[int, Column] = {}
        for k in flagged:
            owners: dict[int, int] = {}
            for number, row in enumerate(rows):
                owners[row[k]] = -1 if row[k] in owners else number
            for value, number in owners.items():
                if number >= 0 and number not in known:
                    known[number] = self.writer.equals(xs[k], value)
        new = self.writer.new_determined
        columns = [known[k] if k in known else new(_BINARY) for k in range(len(rows))]
        self._channel(xs, rows, flagged, columns)
        return columns

    def _channel(
        self, xs: Sequence[IntVar], rows: Sequence[Row], flagged: list[int], own: Sequence[Column]
    ) -> None:
        writer = self.writer
        for k, x in enumerate(xs):
            by_value: dict[int, list[Column]] = defaultdict(list)
            for row, column in zip(rows, own, strict=True):
                by_value[row[k]].append(column)
            if k in flagged:
                for value in x.domain:
                    flag = writer.equals(x, value)
                    writer.post_ready(compared(by_value.get(value, ()), "==", [flag]))
            else:
                writer.post_ready(_as_sum(x, by_value))
                self.summed.add(x)


def _as_sum(x: IntVar, by_value: dict[int, list[Column]]) -> Linear:
    """Counting from the least value keeps the coefficients small."""
    least = min(by_value, default=x.low)
    terms, bound = {x: 1}, least
    for value, columns in by_value.items():
        part = compared((), "==", columns, value - least)
        bound += part.bound
        for y, weight in part.terms.items():
            terms[y] = terms.get(y, 0) + weight
    return Linear(terms, "==", bound)
