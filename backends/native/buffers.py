"""Flat buffers, which the `.pxd` files declare as memoryviews."""

from __future__ import annotations

from array import array
from collections.abc import Iterable


def integers(values: Iterable[int]) -> array[int]:
    return array("q", values)


def zeros(count: int) -> array[int]:
    return array("q", bytes(8 * count))


def empty_words(count: int) -> array[int]:
    return array("Q", bytes(8 * count))


def grown(buffer: array[int] | memoryview, count: int) -> array[int]:
    """A copy with `count` entries, the new ones zero."""
    content = bytes(buffer)
    return array("q", content + bytes(8 * count - len(content)))
