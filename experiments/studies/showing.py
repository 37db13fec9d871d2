"""From the stored values of a study's solution back to conditions on its model."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from cparena.backends import Expression, Interval, ModelError, SequenceVar
from cparena.models import Violation
from cparena.models.files import to_json


def conditions_of(shown: Any, stored: Any) -> Iterator[Any]:
    """`shown` is a nest of expressions, tasks and sequences, and `stored` the same of values."""
    if isinstance(shown, Interval):
        yield from conditions_of([shown.start, shown.end, shown.duration, shown.present], stored)
    elif isinstance(shown, SequenceVar):
        try:
            yield from (x == value for x, value in shown.spell(stored).items())
        except (ModelError, TypeError) as error:
            raise Violation(f"{shown!r} cannot be {stored!r:.60}: {error}") from None
    elif isinstance(shown, dict):
        named = json.loads(to_json({key: place for place, key in enumerate(shown)}))
        _require(isinstance(stored, dict) and stored.keys() == named.keys(), stored)
        entries = list(shown.values())
        for key, place in named.items():
            yield from conditions_of(entries[place], stored[key])
    elif isinstance(shown, list | tuple) or getattr(shown, "ndim", 0) > 0:
        _require(isinstance(stored, list) and len(stored) == len(shown), stored)
        for pair in zip(shown, stored, strict=True):
            yield from conditions_of(*pair)
    elif not isinstance(shown, Expression):
        _require(shown == stored, stored)
    else:
        _require(isinstance(stored, int | float), stored)
        terms, constant = shown.exact()
        if all(own == int(own) for own in (*terms.values(), constant)):  # else it was rounded
            _require(stored == int(stored), stored)
            yield shown == int(stored)


def _require(is_fitting: bool, stored: Any) -> None:
    if not is_fitting:
        raise Violation(f"{stored!r:.60} is not what the model shows there")
