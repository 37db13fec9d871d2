"""Cuts by mixed-integer rounding (Marchand and Wolsey, 2001), in exact integers.

On a row of the simplex tableau they are Gomory's. Floats only choose the multipliers.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from cparena.backends.native.kernel.bits import INFINITE
from cparena.backends.native.relaxation.simplex import Simplex

_UNIT = 2**40  # what the multiplier 1 becomes
_LARGEST_WEIGHT = 2**20
_LARGEST = 2**50  # of a cut's terms together
_MOST_SOURCES = 40  # of each kind, in one round
_MOST_ROWS = 300  # in one sum
_MOST_TERMS = 1000
_LEAST_DEPTH = 1e-4


class Origin(NamedTuple):
    """Distances from limits, which are whole and at least 0, add up with weights to `right`.

    That is divided and rounded, and then divided again by `scale`.
    """

    distances: Sequence[tuple[Mapping[int, int], int, int, int]]  # a sum, weight, way and limit
    rows: Sequence[tuple[int, int, int]]  # of those that are rows: the number, weight and way
    equations: Sequence[tuple[int, int]]  # the rows that have no distance, with multipliers
    right: int
    divisor: int
    scale: int = 1

    def rounded(self, weight: int) -> int:
        whole, part = divmod(weight, self.divisor)
        rest = self.right % self.divisor
        return whole * (self.divisor - rest) + max(part - rest, 0)

    def whole(self, weight: int) -> int:
        return weight // self.divisor + (weight % self.divisor > self.right % self.divisor)

    def in_columns(self, weigh: Callable[[int], int], most: int) -> tuple[dict[int, int], int]:
        """That the distances, with these other weights, add up to at most that."""
        row: dict[int, int] = defaultdict(int)
        for terms, weight, way, end in self.distances:
            if times := weigh(weight) * way:
                most += times * end
                for column, own in terms.items():
                    row[column] += times * own
        return row, most

    def split(self) -> tuple[dict[int, int], int]:
        """A row such that the cut holds where it does, and also where it does not."""
        return self.in_columns(self.whole, self.right // self.divisor)


class Cut(NamedTuple):
    """The sum is at most `most`. The LP's solution lies `depth` beyond that."""

    depth: float
    terms: dict[int, int]
    most: int
    origin: Origin


class Rounding:
    """For the LP's solution at the root, where the columns have these bounds."""

    def __init__(self, simplex: Simplex, lows: Sequence[int], highs: Sequence[int]) -> None:
        self.simplex, self.lows, self.highs = simplex, lows, highs
        self.values = simplex.solution()
        self.row = cache(simplex.program.row)
        self.steps = len(self.values)

    def cuts(self) -> Iterator[Cut]:
        doubts = {j: abs(v - round(v)) for j, v in enumerate(self.values) if 0.01 < v % 1 < 0.99}
        rows: dict[int, None] = {}
        for column in sorted(doubts, key=doubts.__getitem__, reverse=True)[:_MOST_SOURCES]:
            multipliers = self.simplex.multipliers(column)
            rows |= dict.fromkeys(multipliers)
            if len(multipliers) <= _MOST_ROWS:
                yield from self._best(
                    {r: round(m * _UNIT) for r, m in multipliers.items()}, [_UNIT]
                )
        weighted = (row for row in rows if max(map(abs, self.row(row)[0].values())) > 1)
        for row in sorted(weighted, key=lambda row: len(self.row(row)[0]))[:_MOST_SOURCES]:
            divisors = {abs(w) for j, w in self.row(row)[0].items() if j in doubts} - {1}
            for sign in (1, -1):
                yield from self._best({row: sign}, sorted(divisors)[-4:])

    def _best(self, multipliers: Mapping[int, int], divisors: Sequence[int]) -> list[Cut]:
        found = filter(None, (self._cut(multipliers, divisor) for divisor in divisors))
        return sorted(found, key=lambda cut: -cut.depth)[:1]

    def _cut(self, multipliers: Mapping[int, int], divisor: int) -> Cut | None:
        """Each column and each row's sum is counted from its nearer limit, and so is at least 0."""
        weights: dict[int, int] = defaultdict(int)
        slacks, rows, equations, right = [], [], [], 0
        for row, times in multipliers.items():
            terms, least, most = self.row(row)
            activity = 0.0
            for column, weight in terms.items():
                weights[column] += times * weight
                activity += weight * self.values[column]
            self.steps += 2 * len(terms)
            is_low = most == INFINITE or (least != -INFINITE and activity - least < most - activity)
            way, end = (1, least) if is_low else (-1, most)
            right += times * end
            if least < most:
                slacks.append((terms, -times * way, way, end))
                rows.append((row, -times * way, way))
            else:
                equations.append((row, times))
        distances = []
        for column, weight in weights.items():
            low, high = self.lows[column], self.highs[column]
            way, end = (1, low) if 2 * self.values[column] <= low + high else (-1, high)
            right -= weight * end
            if low < high:
                distances.append(({column: 1}, weight * way, way, end))
        self.steps += 4 * len(distances)
        rest = right % divisor
        if not 0.01 < rest / divisor < 0.99:
            return None
        origin = Origin([*slacks, *distances], rows, equations, right, divisor)
        cut, most = origin.in_columns(origin.rounded, right // divisor * (divisor - rest))
        return self._with_small_weights(cut, most, origin)

    def _with_small_weights(self, cut: Mapping[int, int], most: int, origin: Origin) -> Cut | None:
        """What rounding takes off a weight is made up for at the column's worse bound."""
        factor = 1 + max(map(abs, cut.values()), default=0) // _LARGEST_WEIGHT
        terms = {}
        for column, weight in cut.items():
            low, high = self.lows[column], self.highs[column]
            small = (2 * weight + factor) // (2 * factor) if low < high else 0
            most -= min((weight - small * factor) * end for end in (low, high))
            if small:
                terms[column] = small
        size = sum(abs(w) * max(-self.lows[j], self.highs[j]) for j, w in terms.items())
        if not 0 < len(terms) <= _MOST_TERMS or size + abs(most // factor) > _LARGEST:
            return None
        common = math.gcd(*terms.values())
        terms, most = {j: w // common for j, w in terms.items()}, most // factor // common
        excess = sum(weight * self.values[j] for j, weight in terms.items()) - most
        depth = excess / math.hypot(*terms.values())
        return (
            Cut(depth, terms, most, origin._replace(scale=factor * common))
            if depth > _LEAST_DEPTH
            else None
        )

    def has_small_split(self, cut: Cut) -> bool:
        """Only then can a certificate name it."""
        terms, most = cut.origin.split()
        size = sum(abs(w) * max(-self.lows[j], self.highs[j], 1) for j, w in terms.items())
        return size + abs(most) < 2**60


def varied(cuts: Sequence[Cut], count: int) -> list[Cut]:
    """The deepest, without those that are nearly parallel to a deeper one."""

    def cosine(one: dict[int, int], other: dict[int, int]) -> float:
        product = sum(one[j] * other[j] for j in one.keys() & other.keys())
        return product / (math.hypot(*one.values()) * math.hypot(*other.values()))

    kept: list[Cut] = []
    for cut in sorted(cuts, key=lambda cut: -cut.depth):
        if len(kept) < count and all(cosine(cut.terms, own.terms) < 0.95 for own in kept):
            kept.append(cut)
    return kept
