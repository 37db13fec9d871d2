"""A premise in words. They come from its data, so a certificate cannot mislabel it."""

from __future__ import annotations

from collections.abc import Mapping

from cparena.backends.checker.rows import Row, Rule
from cparena.backends.checker.rules.tables import Table

_LONGEST = 2000  # characters


def in_words(kind: str, line: int, rule: Rule, names: Mapping[int, str]) -> str:
    if isinstance(rule, Row):
        text = _row(rule, names)
    else:
        text = f"the {kind} of line {line} on {', '.join(names[x] for x in rule.scope)}"
        text += f" with the rows {rule.tuples.rows[:_LONGEST]}" if isinstance(rule, Table) else ""
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "..."


def _row(row: Row, names: Mapping[int, str]) -> str:
    parts = [f"{names[x]} != {value}" for x, value in row.conditions()]
    terms = [
        ("" if weight == 1 else f"{weight} * ")
        + (names[x] if value is None else f"({names[x]} == {value})")
        for (x, value), weight in row.terms().items()
    ]
    if terms or not parts or (row.relation, row.bound) != ("<=", -1):
        parts.append(f"{' + '.join(terms) or 0} {row.relation} {row.bound}")
    return parts[0] if len(parts) == 1 else f"({' or '.join(parts)})"
