"""The two encodings that make any Slide domain consistent."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from cparena.backends.constraints.diagram import Diagram
from cparena.backends.constraints.layers import decision_diagram
from cparena.backends.constraints.sliding.rule import Rule
from cparena.backends.constraints.table import Relation, Row, Table
from cparena.backends.modelling.constraint import MAX_ENCODED_VALUES, Constraint
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.modelling.protocols import Encoder


def support_graph(rule: Rule, xs: Sequence[IntVar], step: int, lowering: Encoder) -> Diagram:
    """For windows that overlap, and end with xs. A state holds the values of the open window."""
    if (known := rule.diagrams.get(key := (step, *(x.domain for x in xs)))) is not None:
        return Diagram(xs, known)
    variables = {x.domain: x for x in xs}

    def moves(x: IntVar, state: Row) -> Iterator[tuple[int, Row]]:
        values: Sequence[int] = x.domain
        if len(state) >= rule.inputs:
            computed = rule.compute(*state[: rule.inputs]) or ()
            values = [v for v in computed[len(state) - rule.inputs :][:1] if x.can_be(v)]
        for v in values:
            window = (*state, v)
            if len(window) < rule.width:
                yield v, window
            elif rule.allows(*window):
                yield v, window[step:]

    positions = [variables[x.domain] for x in xs]
    rule.diagrams[key] = decision_diagram(
        (), positions, moves, watch=lambda arcs: lowering.reserve(arcs, "Slide")
    )
    return Diagram(xs, rule.diagrams[key])


def intersection_encoding(
    rule: Rule, xs: Sequence[IntVar], step: int, lowering: Encoder
) -> Iterator[Constraint]:
    """Section 6: a variable for the tuple at each end of a window, and only binary tables.

    Up to a step of half the width, a window's tail is the next one's head. Past that they are
    two variables, which agree on the overlap.
    """
    width = rule.width
    length = max(width - step, (width + 1) // 2)
    overlap = width - step

    @cache
    def codes(table: Relation, first: int) -> dict[Row, int]:
        tuples = sorted({row[first : first + length] for row in table.rows})
        # Gaps keep a long list of codes from being taken for a range without holes.
        spacing = 2 if len(tuples) > MAX_ENCODED_VALUES else 1
        return {part: spacing * number for number, part in enumerate(tuples)}

    @cache
    def compatible(table: Relation, owner: Relation, first: int) -> Relation:
        heads, tails = codes(owner, first), codes(table, width - length)
        rows = [row for row in table.rows if row[:length] in heads]
        return Relation(tuple((heads[row[:length]], tails[row[-length:]]) for row in rows))

    @cache
    def agreeing(before: Relation, table: Relation) -> Relation:
        heads: dict[Row, list[int]] = {}
        for part, code in codes(table, 0).items():
            heads.setdefault(part[:overlap], []).append(code)
        tails = codes(before, width - length).items()
        return Relation(
            tuple((a, b) for part, a in tails for b in heads.get(part[length - overlap :], ()))
        )

    @cache
    def channel(table: Relation, first: int, column: int) -> Relation:
        return Relation(tuple((code, part[column]) for part, code in codes(table, first).items()))

    channelled = 0

    def tuple_variable(table: Relation, start: int, first: int) -> IntVar:
        """Each of xs is channelled once, so that the constraint graph is a tree."""
        nonlocal channelled
        variable = lowering.new_int(codes(table, first).values())
        for position in range(max(channelled, start + first), start + first + length):
            column = position - start - first
            lowering.post(Table([variable, xs[position]], channel(table, first, column)))
        channelled = start + first + length
        return variable

    before: tuple[Relation, IntVar] | None = None
    for start in range(0, len(xs) - width + 1, step):
        window = xs[start : start + width]
        table = rule.table(window).restricted([IntVar(x.domain, "") for x in window])
        if not table.rows:
            yield Table([], [])
            return
        if before is not None and length == overlap:
            head, rows = before[1], compatible(table, before[0], width - length)
        else:
            head, rows = tuple_variable(table, start, 0), compatible(table, table, 0)
            if before is not None and overlap > 0:
                yield Table([before[1], head], agreeing(before[0], table))
        before = table, tuple_variable(table, start, width - length)
        yield Table([head, before[1]], rows)
