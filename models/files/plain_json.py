"""JSON from users' values, which may hold NumPy's numbers and arrays."""

import json
from collections.abc import Mapping, Set
from typing import Any


def plain(value: Any) -> Any:
    """The same value in Python's own types, as far as it has such a form."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {plain(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, Set):
        return sorted(map(plain, value))
    return [plain(entry) for entry in value] if isinstance(value, list | tuple | range) else value


def to_json(value: Any) -> str:
    """Raises `TypeError` for a value that JSON cannot hold."""
    try:
        return json.dumps(value)
    except TypeError:  # the walk in Python is slow, so it is only the second try
        return json.dumps(plain(value))
