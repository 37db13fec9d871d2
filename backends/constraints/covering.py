"""Covers what a small table forbids with a few boxes. A box is some values of each column."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce

MOST_TUPLES = 20_000
MOST_VALUES = 16
MOST_BOXES = 64

# The columns that it restricts, each with its values.
Box = tuple[tuple[int, tuple[int, ...]], ...]


def forbidden_boxes(
    domains: Sequence[Sequence[int]], rows: Iterable[Sequence[int]], forbidden: bool, most: int
) -> list[Box] | None:
    """None if the table is too large, or needs more boxes than `most`.

    A set of tuples is an integer here, with a bit for each tuple.
    """
    sizes = tuple(map(len, domains))
    if max(sizes) > MOST_VALUES or math.prod(sizes) > MOST_TUPLES:
        return None
    slices, every = _slices(sizes), (1 << math.prod(sizes)) - 1
    ranks = [{value: rank for rank, value in enumerate(domain)} for domain in domains]
    listed = 0
    for row in rows:
        number = 0
        for own, value in zip(ranks, row, strict=True):
            number = number * len(own) + own[value]
        listed |= 1 << number
    allowed = every & ~listed if forbidden else listed
    left, found = every & ~allowed, list[tuple[int, list[int]]]()
    while left:
        if len(found) == 2 * min(most, MOST_BOXES):  # some turn out to be spare
            return None
        seed = left & -left
        grown = (_grown(seed, first, slices, allowed, every) for first in range(len(sizes)))
        found.append(max(grown, key=lambda box: (box[0] & left).bit_count()))
        left &= ~found[-1][0]
    for box in sorted(found, key=lambda box: box[0].bit_count()):
        if not box[0] & ~reduce(operator.or_, [other[0] for other in found if other is not box], 0):
            found.remove(box)
    if len(found) > min(most, MOST_BOXES):
        return None

    def values(column: int, side: int) -> tuple[int, ...]:
        return tuple(itertools.compress(domains[column], [own & side for own in slices[column]]))

    return [
        tuple((column, values(column, side)) for column, side in enumerate(sides) if side != every)
        for _, sides in found
    ]


@lru_cache(maxsize=32)
def _slices(sizes: tuple[int, ...]) -> list[list[int]]:
    """For each column and value, the tuples that have it."""
    slices, count = [], math.prod(sizes)
    for column, size in enumerate(sizes):
        run = math.prod(sizes[column + 1 :])
        first = int(("0" * (run * (size - 1)) + "1" * run) * (count // (run * size)), 2)
        slices.append([first << (rank * run) for rank in range(size)])
    return slices


def _grown(
    seed: int, first: int, slices: list[list[int]], allowed: int, every: int
) -> tuple[int, list[int]]:
    """A box round one tuple, and its sides. Whole columns go first, since that shortens its row."""
    sides = [next(own for own in column if own & seed) for column in slices]
    order = [*range(first, len(sides)), *range(first)]
    for by_value in (False, True):
        for column in order:
            if sides[column] == every:
                continue
            threat = reduce(operator.and_, sides[:column] + sides[column + 1 :], allowed)
            if not threat:
                sides[column] = every
            elif by_value:
                sides[column] = sum([own for own in slices[column] if not own & threat])
    return reduce(operator.and_, sides), sides
