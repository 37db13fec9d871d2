"""Comparisons that are run and read from Python. A run imports this, and needs no pandas."""

from typing import Any

import cparena

__all__ = ["Study", "compare", "load", "run"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(cparena, name)
