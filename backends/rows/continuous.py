"""The columns that need not be declared integer, so that a solver does not branch on them.

A 0/1 column stays integer unless its decomposition says otherwise, since solvers cut and
propagate on those.
"""

from __future__ import annotations

from typing import NamedTuple

from cparena.backends.rows.program import Program, Row


class Wholeness(NamedTuple):
    """Both kinds presume that the integer columns are whole."""

    definitions: dict[int, Row]  # each equation makes its column whole, given the earlier ones
    differences: frozenset[int]  # can be rounded together, as times and loads can


def wholeness(program: Program, differences: bool = True) -> Wholeness:
    """Of the columns that are not continuous yet."""
    definitions: dict[int, Row] = {}
    bounds = zip(program.lows, program.highs, strict=True)
    free = {k for k, (low, high) in enumerate(bounds) if high - low > 1} - program.continuous
    rows = [row for row in program.rows if not free.isdisjoint(row.columns)] if free else []
    equations = [row for row in rows if row.is_equation]
    for row in equations:
        if len(own := _terms(row, free)) == 1 and abs(own[0][1]) == 1:
            definitions[own[0][0]] = row
            free.remove(own[0][0])
    apart = _differences(program, rows, free) if differences else set()
    free -= apart
    for row in equations:
        units = [k for k, weight in _terms(row, free) if abs(weight) == 1]
        if units and apart.isdisjoint(row.columns):
            definitions[max(units, key=lambda k: program.highs[k] - program.lows[k])] = row
            free.difference_update(row.columns)  # it rests on them, so they must not rest on it
    return Wholeness(definitions, frozenset(apart))


def substituted_costs(program: Program, definitions: dict[int, Row]) -> tuple[list[int], int]:
    """The costs and a constant, with each defined column replaced by its equation."""
    costs, constant = list(program.costs), 0
    for column, row in reversed(definitions.items()):
        if costs[column]:
            factor = costs[column] * row.weights[row.columns.index(column)]
            constant += factor * row.bound
            for k, weight in zip(row.columns, row.weights, strict=True):
                costs[k] -= factor * weight
    return costs, constant


def _terms(row: Row, among: set[int]) -> list[tuple[int, int]]:
    return [term for term in zip(row.columns, row.weights, strict=True) if term[0] in among]


def _differences(program: Program, rows: list[Row], free: set[int]) -> set[int]:
    """Columns of which each row has at most one with the weight 1, one with -1, and no other.

    Rounding all of them down keeps such a row, since the rest of it is whole. None has a cost, so
    the objective stays as it is.
    """
    kept = {k for k in free if not program.costs[k]}
    kept -= {k for row in rows for k, w in zip(row.columns, row.weights, strict=True) if abs(w) > 1}
    for row in rows if kept else ():
        own = _terms(row, kept)
        for sign in (1, -1):
            alike = [k for k, weight in own if weight == sign]
            if len(alike) > 1:
                alike.sort(key=lambda k: program.highs[k] - program.lows[k])
                kept.difference_update(alike[:-1])
    return kept
