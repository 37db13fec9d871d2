"""Dial-a-ride on the ruin-and-recreate core."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

import numpy as np

from cparena.models.darp.instance import Instance
from cparena.models.darp.schedule import as_solution, tight_windows
from cparena.models.heuristics.rides import RidePlan
from cparena.models.heuristics.running import anneal, insert_greedily, nearest
from cparena.models.heuristics.timetable import Node
from cparena.models.heuristics.tuning import Tuning
from cparena.models.problem import Budget, Solution


class Rides:
    """The instance as a plan. `numbers` gives each node's stop in the file."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance = instance
        count, vehicles = instance.requests, min(instance.vehicles, instance.requests)
        self.numbers = [stop for pickup in instance.pickups for stop in (pickup, pickup + count)]
        self.numbers += [0, instance.end] * vehicles
        windows, self.nodes = tight_windows(instance), []
        for number in self.numbers:
            stop = instance.stops[number]
            limit = stop.service + (instance.longest_ride if number else instance.longest_route)
            self.nodes.append(
                Node(
                    *windows[number],
                    stop.service,
                    stop.load if number else instance.capacity,
                    limit,
                )
            )
        points = np.array([complex(*instance.stops[number][:2]) for number in self.numbers])
        self.travel = np.abs(points[:, None] - points)
        self.travel[2 * count :, 2 * count :] = 0  # an unused vehicle
        self.plan = RidePlan(
            range(0, 2 * count + 1, 2), self.nodes, array("d", self.travel.tobytes()),
            [range(vehicles)] * count, [0] * vehicles, seed,
        )  # fmt: skip

    def routes(self) -> list[list[int]]:
        routes = map(self.plan.stops_of, range(self.plan.route_count))
        return [[self.numbers[stop] for stop in route] for route in routes]


def ruin_recreate(
    budget: Budget, instance: Instance, *, iterations: int | None = None, debug: bool = False
) -> Iterator[Solution]:
    """Stops are related by their distance, and by how far apart their time windows are."""
    rides = Rides(instance, budget.seed)
    plan, count = rides.plan, rides.plan.stop_count
    travel = rides.travel[:count, :count]
    middles = np.array([(node.opens + node.closes) / 2 for node in rides.nodes[:count]])
    neighbours = nearest(
        count,
        100,
        lambda rows: travel[rows] + 0.12 * np.abs(middles[rows, None] - middles),
        budget.deadline,
    )
    typical = float(travel.mean()) if travel.any() else 1
    plan.penalty = 4 * float(rides.travel.max(initial=0)) + 1
    difficulty = [
        rides.travel[count, k] + travel[k, k + 1] + rides.travel[k + 1, count + 1]
        for k in range(0, count, 2)
    ]
    insert_greedily(plan, sorted(range(count // 2), key=lambda r: middles[2 * r]), budget.deadline)
    tuning = Tuning(
        (0.45 * typical, 0.11 * typical),
        most_removed=8,
        longest_string=6,
        skip_rate=0.04,
        regret_rate=0.005,
        regroup_rate=0.3,
    )
    for _ in anneal(plan, neighbours, difficulty, tuning, budget, iterations, debug):
        yield as_solution(instance, rides.routes())
