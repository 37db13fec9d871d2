"""A first route for a huge floor, along a space-filling curve (Platzman and Bartholdi, 1989)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from cparena.backends import Deadline
from cparena.models.robot.floor import closest, in_space
from cparena.models.robot.instance import START, Instance

_LEVELS = 15  # of the curve, which then tells apart 2^15 positions along a side


def along_curve(instance: Instance, deadline: Deadline) -> list[int]:
    """It takes waste until the next would not fit. Forbidden turns are not heeded."""
    assert instance.points is not None
    count, points = len(instance.waste), in_space(instance)
    waste = points[1 : count + 1]
    order = np.argsort(_hilbert_ranks(np.array(instance.points[1 : count + 1])), kind="stable")
    dumps_before, load = [], instance.load
    for rank, amount in enumerate(np.array(instance.amounts)[order].tolist()):
        load += amount
        if load > instance.capacity:
            dumps_before.append(rank)
            load = amount
    dumps_before.append(count)
    last_taken = waste[order[np.maximum(np.array(dumps_before) - 1, 0)]]
    collectors = closest(points[count + 1 :], last_taken, 1, deadline)[1][:, 0]
    route = np.insert(order + 1, dumps_before, collectors + instance.collectors.start)
    return [START, *route.tolist()]


def _hilbert_ranks(points: NDArray[np.float64]) -> NDArray[np.int64]:
    side = 1 << _LEVELS
    spread = points - points.min(0)
    x, y = (spread * ((side - 1) / (spread.max() or 1))).astype(np.int32).T
    ranks = np.zeros(len(points), np.int64)
    for level in reversed(range(_LEVELS)):
        right, upper = (x >> level) & 1, (y >> level) & 1
        ranks = 4 * ranks + ((3 * right) ^ upper)
        # The lower quadrants hold the curve turned, and the lower right one mirrored too.
        mirror = (side - 1) * (right & (1 - upper))
        swap = (x ^ y) * (1 - upper)
        x, y = x ^ swap ^ mirror, y ^ swap ^ mirror
    return ranks
