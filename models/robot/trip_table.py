"""Trips: from the start or a collector, through waste in its best order, to a collector."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cparena.backends import Deadline, Unsupported
from cparena.models.robot.graph import Graph
from cparena.models.robot.instance import START, Instance

MAX_TRIPS = 40_000_000

Indices: TypeAlias = NDArray[np.int64]
Costs: TypeAlias = NDArray[np.float64]


class Trip(NamedTuple):
    origin: int
    waste: tuple[int, ...]  # in rising order of number
    collector: int


def count_trips(instance: Instance) -> int:
    """Or some number past the limit. A longer trip counts for more, as its orders take room."""
    sets = {(0, 0): 1}  # by load and size
    ends = instance.collector_count + 1
    total = 0
    for amount in instance.amounts:
        for (load, size), count in list(sets.items()):
            if load + amount <= instance.capacity:
                sets[load + amount, size + 1] = sets.get((load + amount, size + 1), 0) + count
                total += count * ends * max(ends - 1, size + 1)
        if total > MAX_TRIPS or len(sets) > MAX_TRIPS // 1000:
            return MAX_TRIPS + 1
    return total


class Level(NamedTuple):
    """The sets of one size. `costs[set, origin, collector]` is infinite for a dominated trip."""

    members: Indices
    costs: Costs


def enumerate_trips(instance: Instance, graph: Graph, deadline: Deadline) -> list[Level]:
    """By the recursion of Held and Karp, over the sets that fit.

    A trip is dominated if it is cheaper to take one of its waste on a trip just before or after.
    """
    if count_trips(instance) > MAX_TRIPS:
        raise Unsupported(
            f"with the capacity {instance.capacity}, there are over {MAX_TRIPS:,} trips; "
            "use `flow` or `ruin-recreate`"
        )
    size = instance.collectors.stop
    weight = np.full((size, size), np.inf)
    weight[tuple(np.array(list(graph.weight)).T)] = list(graph.weight.values())
    leaving, arriving = (
        weight[[START, *instance.collectors]].T,
        weight[:, instance.collectors.start :],
    )
    amounts = np.array([0, *instance.amounts])
    members = np.array(instance.waste)[:, None]
    keys, without = members[:, 0], np.zeros_like(members)  # the empty set has the index 0
    paths = leaving[members]  # by set, last member and origin
    levels: list[Level] = []
    while len(members):
        costs = np.full((len(members), leaving.shape[1], arriving.shape[1]), np.inf)
        split = costs.copy()
        for last in range(members.shape[1]):
            deadline.check()
            np.minimum(costs, paths[:, last, :, None] + arriving[members[:, last], None], out=costs)
            if levels:
                alone, rest = (
                    levels[0].costs[members[:, last] - 1],
                    levels[-1].costs[without[:, last]],
                )
                for via in range(arriving.shape[1]):
                    for first, second in ((alone, rest), (rest, alone)):
                        np.minimum(
                            split, first[:, :, via, None] + second[:, None, 1 + via], out=split
                        )
        costs[split < costs] = np.inf
        levels.append(Level(members, costs))
        parents, added = _extensions(members, amounts, instance.capacity)
        smaller = np.searchsorted(keys, without[parents] * size + added[:, None])
        keys, without = parents * size + added, np.column_stack([smaller, parents])
        shorter, members = members, np.column_stack([members[parents], added])
        ends = []
        for last in range(members.shape[1]):
            deadline.check()
            steps = weight[shorter[without[:, last]], members[:, last, None]]
            ends.append((paths[without[:, last]] + steps[..., None]).min(1))
        paths = np.stack(ends, axis=1)
    return levels


def _extensions(members: Indices, amounts: Indices, capacity: int) -> tuple[Indices, Indices]:
    """Each set with each later waste that fits, in rising order."""
    room = capacity - amounts[members].sum(1)
    open_sets = np.flatnonzero(room >= amounts[1:].min())
    later = np.arange(len(amounts)) > members[open_sets, -1:]
    rows, added = np.nonzero(later & (amounts <= room[open_sets, None]))
    return open_sets[rows], added


def best_order(trip: Trip, graph: Graph) -> tuple[float, list[int]]:
    """The cost, and the places after the origin. `paths[set, last]` has sets as bit masks."""
    count = len(trip.waste)
    weight = np.array(
        [
            [graph.weight.get((tail, head), math.inf) for head in (*trip.waste, trip.collector)]
            for tail in (*trip.waste, trip.origin)
        ],
        float,
    )
    sets, bits = np.arange(1 << count), 1 << np.arange(count)
    sizes, paths = np.bitwise_count(sets), np.full((len(sets), count), np.inf)
    paths[bits, range(count)] = weight[-1, :-1]
    for size in range(1, count):
        level = sets[sizes == size]
        for last, bit in enumerate(bits):
            lacking = level[level & bit == 0]
            paths[lacking | bit, last] = (paths[lacking] + weight[:-1, last]).min(1)
    cost = float((paths[-1] + weight[:-1, -1]).min())
    order, left, following = [trip.collector], sets[-1], count
    while left and cost < math.inf:
        following = int((paths[left] + weight[:-1, following]).argmin())
        order.append(trip.waste[following])
        left ^= 1 << following
    return cost, order[::-1]
