"""A mixed integer program as an LP file, or as an MPS file in the free format."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cparena.backends.formats.names import row_name
from cparena.backends.rows.program import Row


class Column(NamedTuple):
    name: str
    low: int
    high: int
    cost: float
    is_integer: bool = True


class Program(NamedTuple):
    columns: Sequence[Column]
    rows: Sequence[Row]
    maximizing: bool
    row_names: Mapping[int, str] = {}  # the user's


def _wrapped(words: str) -> str:
    """Some readers take only lines of 255 characters."""
    return textwrap.fill(
        words, 200, initial_indent=" ", subsequent_indent="  ", break_on_hyphens=False
    )


def _sum(terms: Iterable[tuple[float, str]]) -> str:
    return " ".join(f"{weight:+} {name}" for weight, name in terms)


def _named_rows(program: Program) -> list[tuple[str, Row]]:
    return [(row_name(program.row_names.get(k), k), row) for k, row in enumerate(program.rows)]


def lp_text(program: Program) -> str:
    names = [column.name for column in program.columns]
    lines = ["Maximize" if program.maximizing else "Minimize"]
    # Every column stands in the objective, since a reader may drop one that it meets nowhere.
    lines += [_wrapped(f"objective: {_sum((own.cost, own.name) for own in program.columns)}")]
    lines += ["Subject To"]
    for name, row in _named_rows(program):
        left = _sum(zip(row.weights, map(names.__getitem__, row.columns), strict=True))
        lines.append(_wrapped(f"{name}: {left} {'=' if row.is_equation else '<='} {row.bound}"))
    lines += ["Bounds", *(f" {low} <= {name} <= {high}" for name, low, high, *_ in program.columns)]
    integers = [column.name for column in program.columns if column.is_integer]
    return "\n".join([*lines, "Generals", _wrapped(" ".join(integers)), "End", ""])


def mps_text(program: Program) -> str:
    entries = [[f"objective {column.cost}"] for column in program.columns]
    for name, row in (rows := _named_rows(program)):
        for place, weight in zip(row.columns, row.weights, strict=True):
            entries[place].append(f"{name} {weight}")
    lines = [
        "NAME model FREE",
        *["OBJSENSE", "    MAX"] * program.maximizing,
        "ROWS",
        " N objective",
    ]
    lines += [f" {'E' if row.is_equation else 'L'} {name}" for name, row in rows]
    sections: dict[bool, list[str]] = {True: [], False: []}
    for column, own in zip(program.columns, entries, strict=True):
        sections[column.is_integer] += [f"    {column.name} {entry}" for entry in own]
    lines += ["COLUMNS", "    MARKER 'MARKER' 'INTORG'", *sections[True]]
    lines += ["    MARKER 'MARKER' 'INTEND'", *sections[False], "RHS"]
    lines += [f"    RHS {name} {row.bound}" for name, row in rows if row.bound]
    lines += ["BOUNDS"]
    for name, low, high, *_ in program.columns:
        lines += [f" LO BOUND {name} {low}", f" UP BOUND {name} {high}"]
    return "\n".join([*lines, "ENDATA", ""])
