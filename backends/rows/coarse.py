"""Counts times and loads in larger units, so that they and their big-M constants are small.

Each row is rounded outwards. So the result is a relaxation: its bounds hold for the program, and
its solutions must be tried on that.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from cparena.backends.rows.program import Program, Row


def coarsened(program: Program, differences: frozenset[int], largest: int) -> Program:
    """Each of these columns counts from its lower bound, up to about `largest`."""
    units = _units(program, differences, largest)
    lows, highs, rows = list(program.lows), list(program.highs), list[Row]()
    for k, unit in units.items():
        lows[k], highs[k] = 0, (highs[k] - lows[k]) // unit
    for row in program.rows:
        if units.keys().isdisjoint(row.columns):
            rows.append(row)
        else:
            rows += _rounded(program, row, units)
    return program._replace(lows=lows, highs=highs, rows=rows)


def _units(program: Program, differences: frozenset[int], largest: int) -> dict[int, int]:
    """Columns that meet in a row share a unit. Those that are small already get none."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    need = {k: program.highs[k] - program.lows[k] for k in differences}
    for row in program.rows:
        own = [k for k in row.columns if k in differences]
        for k in own:
            neighbours[k] += own
            need[k] = max(need[k], *map(abs, row.weights))
    units: dict[int, int] = {}
    seen: set[int] = set()
    for first in sorted(differences):
        if first in seen:
            continue
        seen.add(first)
        group = [first]
        for k in group:
            group += (new := set(neighbours[k]) - seen)
            seen |= new
        most = max(need[k] for k in group)
        if max(most, *(max(-program.lows[k], program.highs[k]) for k in group)) > largest:
            units |= dict.fromkeys(group, -(-most // largest))
    return units


def _rounded(program: Program, row: Row, units: dict[int, int]) -> Iterator[Row]:
    unit = next(units[k] for k in row.columns if k in units)
    for sign in (1, -1) if row.is_equation else (1,):
        terms = [(k, sign * weight) for k, weight in zip(row.columns, row.weights, strict=True)]
        room = sign * row.bound - sum([weight * program.lows[k] for k, weight in terms])
        terms = [(k, weight if k in units else weight // unit) for k, weight in terms]
        terms = [(k, weight) for k, weight in terms if weight]
        shift = sum([weight * program.lows[k] for k, weight in terms if k not in units])
        yield Row([k for k, _ in terms], [w for _, w in terms], False, shift - (-room // unit))
