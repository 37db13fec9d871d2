"""Flat buffers, which the `.pxd` files declare as memoryviews."""

from __future__ import annotations

import itertools
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any


def integers(values: Iterable[int]) -> array[int]:
    return array("q", values)


def zeros(count: int) -> array[int]:
    return array("q", bytes(8 * count))


def short_zeros(count: int) -> array[int]:
    """Of 32 bits each."""
    return array("i", bytes(4 * count))


def tiny_zeros(count: int) -> array[int]:
    """Of 8 bits each."""
    return array("b", bytes(count))


def reals(values: Iterable[float]) -> array[float]:
    return array("d", values)


def empty_words(count: int) -> array[int]:
    return array("Q", bytes(8 * count))


def grown(buffer: array[Any] | memoryview, count: int) -> array[Any]:
    """A copy with `count` entries, the new ones zero."""
    old = memoryview(buffer)
    new = array(old.format, [0]) * count
    memoryview(new)[: len(old)] = old
    return new


def grouped(owners: Sequence[int], count: int) -> tuple[array[int], array[int]]:
    """(starts, members): `members[starts[k]:starts[k + 1]]` are the indices whose owner is k."""
    sizes = Counter(owners)
    starts = itertools.accumulate((sizes[k] for k in range(count)), initial=0)
    return integers(starts), integers(sorted(range(len(owners)), key=owners.__getitem__))
