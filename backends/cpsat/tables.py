"""The tables that CP-SAT must not expand by itself, as the clauses that it would make of them.

Version 9.15 turns a dense table into one of forbidden rows. It then merges rows that differ in
one column, as soon as they are as many as that column has values. It counts rows whose value
presolve has just removed, and so forbids too much.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import TypeAlias

from cparena.backends.constraints import Relation

DENSE = 0.7  # CP-SAT's own threshold

Nogood: TypeAlias = tuple[int | None, ...]  # None stands for any value


def used_values(relation: Relation) -> list[list[int]]:
    return [sorted(set(column)) for column in zip(*relation.rows, strict=True)]


def is_dense(relation: Relation, domains: Sequence[Sequence[int]]) -> bool:
    return len(relation.rows) > DENSE * math.prod(map(len, domains))


def missing_rows(relation: Relation, domains: Sequence[Sequence[int]]) -> list[Nogood]:
    return [row for row in itertools.product(*domains) if row not in relation.members]


def merged(rows: Sequence[Nogood], sizes: Sequence[int]) -> Sequence[Nogood]:
    """The same forbidden rows, without the columns in which they take every value."""
    for column, size in enumerate(sizes):
        alike: dict[Nogood, list[Nogood]] = {}
        for row in rows:
            alike.setdefault((*row[:column], None, *row[column + 1 :]), []).append(row)
        rows = [row for key, own in alike.items() for row in ([key] if len(own) == size else own)]
    return rows
