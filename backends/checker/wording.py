"""A premise in words. They come from its data, so a certificate cannot mislabel it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from cparena.backends.checker.rows import Row, Rule

_LONGEST = 2000  # characters


def in_words(kind: str, fields: list[Any], rule: Rule, names: Mapping[int, str]) -> str:
    if isinstance(rule, Row):
        text = _row(rule, names)
    else:
        text = f"{kind} on {', '.join(names[x] for x in rule.scope)}: {json.dumps(fields)}"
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
