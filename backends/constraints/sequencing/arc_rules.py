"""Which elements of a sequence can be neighbours, given its windows, loads and ends."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from cparena.backends.constraints.sequencing.base import Context
    from cparena.backends.constraints.sequencing.cumulative import Cumulative
    from cparena.backends.constraints.sequencing.travel import TransitionTimes

Allowed = NDArray[np.bool_]  # by tail and head. The last row and column stand for the ends

# The orders of two activities' stops, where activity 0 starts first: (activity, whether it ends).
_ORDERS = (
    ((0, 0), (0, 1), (1, 0), (1, 1)),
    ((0, 0), (1, 0), (0, 1), (1, 1)),
    ((0, 0), (1, 0), (1, 1), (0, 1)),
)


def keep_fitting_pairs(
    allowed: Allowed, load: Cumulative, clock: TransitionTimes | None, context: Context
) -> None:
    """Drop an arc between two activities if no order of their four stops that has it fits."""
    stops = np.array([load.starts, load.ends], int)
    both = np.add.outer(load.loads, load.loads) <= load.capacity
    fitting = np.zeros_like(allowed)
    fitting[stops[0], stops[1]] = True
    others = ~np.eye(len(load.loads), dtype=bool)
    if clock is not None:
        earliest, latest = np.array([(x.low, x.high) for x in clock.starts]).T
        direct, shortest = clock.lags(False, context.check), clock.lags(True, context.check)
        rides = ((clock.starts[a], clock.starts[b]) for a, b in stops.T)
        longest = np.array([context.most_apart(*ends) for ends in rides], np.int64)
    for order, place in itertools.product(_ORDERS, range(3)):
        context.check()
        path = np.broadcast_arrays(*(np.expand_dims(stops[e], 1 - which) for which, e in order))
        fits = others if order is _ORDERS[0] else others & both
        if clock is not None:
            legs = enumerate(itertools.pairwise(path))
            lags = [(direct if leg == place else shortest)[a, b] for leg, (a, b) in legs]
            soonest, last = [earliest[stop] for stop in path], [latest[stop] for stop in path]
            for leg in range(3):
                soonest[leg + 1] = np.maximum(soonest[leg + 1], soonest[leg] + lags[leg])
                last[2 - leg] = np.minimum(last[2 - leg], last[3 - leg] - lags[2 - leg])
                fits = fits & (soonest[leg + 1] <= latest[path[leg + 1]])
            for which in (0, 1):
                a, b = order.index((which, 0)), order.index((which, 1))
                ride = np.maximum(sum(lags[a:b]), soonest[b] - last[a])
                fits = fits & (ride <= np.expand_dims(longest, 1 - which))
        fitting[path[place][fits], path[place + 1][fits]] = True
    among = np.ix_(stops.ravel(), stops.ravel())
    allowed[among] &= fitting[among]


def keep_loads_inside(allowed: Allowed, load: Cumulative) -> None:
    """Nothing ends right after the element that must come first, nor starts before the last."""
    for arcs, own, barred in (
        (allowed, load.starts, load.ends),
        (allowed.T, load.ends, load.starts),
    ):
        arcs[-1, barred] = False
        [openers] = np.nonzero(arcs[-1])
        if len(openers) == 1 and openers[0] not in own:
            arcs[openers[0], barred] = False
