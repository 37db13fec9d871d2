"""Flat buffers, which the `.pxd` files declare as memoryviews."""

from __future__ import annotations

import itertools
import mmap
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

_LARGE = 2**18  # bytes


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
    """A copy with `count` entries, the new ones zero. A large one takes memory only as it fills."""
    old = memoryview(buffer)
    if (size := count * old.itemsize) < _LARGE:
        new: array[Any] = array(old.format, [0]) * count
    else:
        new = memoryview(mmap.mmap(-1, size, access=mmap.ACCESS_COPY)).cast(old.format)  # type: ignore[call-overload]
    memoryview(new)[: len(old)] = old
    return new


def grouped(owners: Sequence[int], count: int) -> tuple[array[int], array[int]]:
    """(starts, members): `members[starts[k]:starts[k + 1]]` are the indices whose owner is k."""
    sizes = Counter(owners)
    starts = itertools.accumulate((sizes[k] for k in range(count)), initial=0)
    return integers(starts), integers(sorted(range(len(owners)), key=owners.__getitem__))
