"""The integers and domains that users give, which may be NumPy's."""

import operator
from collections.abc import Iterable, Sequence
from typing import Any

from cparena.backends.modelling.decimals import as_exact, is_decimal
from cparena.backends.modelling.errors import ModelError, Unsupported

MAX_LISTED_VALUES = 10_000_000


def as_int(value: Any, role: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        if is_plain_bool(value):
            return int(value)
        if is_decimal(value) and isinstance(whole := as_exact(value), int):
            return whole
        is_list = isinstance(value, list) or getattr(value, "ndim", 0) > 0
        hint = ". For the sum of its entries, write `cp.total(...)`" if is_list else ""
        raise ModelError(f"{role} must be an integer, not {value!r}{hint}") from None


def is_plain_bool(value: object) -> bool:
    """Python's or NumPy's."""
    return type(value).__name__ in ("bool", "bool_")


def as_domain(values: Iterable[int]) -> Sequence[int]:
    """The sorted values: a `range` where they have no holes, else a tuple."""
    if isinstance(values, range):
        if abs(values.step) == 1:
            return values if values.step == 1 else values[::-1]
        if values[MAX_LISTED_VALUES:]:
            raise Unsupported(f"a domain with holes holds at most {MAX_LISTED_VALUES:,} values")
    if not isinstance(values, Iterable):
        raise ModelError(f"a domain is an iterable of integers, such as range(5), not {values!r}")
    listed = sorted({as_int(value, "a domain value") for value in values})
    if listed and listed[-1] - listed[0] + 1 == len(listed):
        return range(listed[0], listed[-1] + 1)
    return tuple(listed)
