"""Helps expressions print as they were written, however deep they are."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from cparena.backends.modelling.decimals import Exact, as_text

T = TypeVar("T")

# How tightly an expression binds, as in Python.
COMPARISON, OR, XOR, AND, SUM, PRODUCT, UNARY, POWER, ATOM = range(9)

_DEEPEST = 25
_MOST_NESTED = 2000  # a shared part prints at each use, which could take for ever
_MOST_LISTED = 100


class _Progress(threading.local):
    depth = 0
    count = 0


_progress = _Progress()


def nested(method: Callable[[T], str]) -> Callable[[T], str]:
    """For a `__repr__` that prints other expressions. Far down, it gives an ellipsis."""

    @functools.wraps(method)
    def bounded(self: T) -> str:
        _progress.count = _progress.count + 1 if _progress.depth else 0
        if _progress.depth > _DEEPEST or _progress.count > _MOST_NESTED:
            return "..."
        _progress.depth += 1
        try:
            return method(self)
        finally:
            _progress.depth -= 1

    return bounded


def operand(term: Any, least: int) -> str:
    """In brackets, unless it binds at least this tightly."""
    binding = UNARY if isinstance(term, int) and term < 0 else getattr(term, "binding", ATOM)
    return repr(term) if binding >= least else f"({term!r})"


def listed(items: Iterable[object]) -> str:
    every = list(items)
    rest = [f"... {len(every) - _MOST_LISTED:,} more"] if len(every) > _MOST_LISTED else []
    return f"[{', '.join([*map(repr, every[:_MOST_LISTED]), *rest])}]"


def weighted_sum(terms: Iterable[tuple[Any, Exact]], constant: Exact = 0) -> str:
    parts = [
        (
            w < 0,
            operand(x, PRODUCT)
            if w == 1
            else operand(x, UNARY)
            if w == -1
            else f"{as_text(max(w, -w))}*{operand(x, UNARY)}",
        )
        for x, w in terms
    ]
    if constant or not parts:
        place = 0 if parts and parts[0][0] and constant > 0 else len(parts)
        parts.insert(place, (constant < 0, as_text(max(constant, -constant))))
    (negative, first), *rest = parts
    return "-" * negative + first + "".join(f" {'-' if minus else '+'} {t}" for minus, t in rest)
