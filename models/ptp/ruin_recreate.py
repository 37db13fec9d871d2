"""Patient transport on the ruin-and-recreate core, and its greedy start."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from cparena.backends import Deadline, TimeUp
from cparena.models.heuristics.rides import RidePlan
from cparena.models.heuristics.running import anneal, insert_greedily, nearest
from cparena.models.heuristics.timetable import Node
from cparena.models.heuristics.tuning import Tuning
from cparena.models.problem import Budget, Solution
from cparena.models.ptp.instance import Instance
from cparena.models.ptp.stops import Network


def empty_plan(network: Network, seed: int) -> RidePlan:
    places, count = [stop.place for stop in network.stops], len(network.stops)
    nodes = [
        Node(
            stop.earliest,
            stop.latest,
            stop.patient.service,
            stop.patient.load * (-1) ** stop.operation,
        )
        for stop in network.stops
    ]
    for vehicle, opens, closes in network.tours:
        places += [vehicle.start, vehicle.end]
        nodes += [Node(opens, closes, 0, vehicle.capacity), Node(opens, closes)]
    travel = network.matrix(places).astype(float)
    travel[count:, count:] = 0  # an unused tour
    tied = network.instance.same_vehicle
    owners = [network.instance.vehicles.index(tour.vehicle) * tied for tour in network.tours]
    first_stops = [*(2 * trips.start for trips in network.trips.values()), count]
    plan = RidePlan(first_stops, nodes, array("d", travel.tobytes()), network.takers, owners, seed)
    plan.is_optional = True
    return plan


def _efforts(network: Network) -> list[float]:
    """The least time that each patient keeps a vehicle busy."""
    stops = network.stops
    return [
        sum(stops[2 * t + 1].earliest - stops[2 * t].earliest + patient.service for t in trips)
        for patient, trips in network.trips.items()
    ]


def _greedy_plan(network: Network, seed: int, deadline: Deadline) -> RidePlan:
    plan, efforts = empty_plan(network, seed), _efforts(network)
    with suppress(TimeUp):  # the patients so far are a solution too
        insert_greedily(plan, sorted(range(len(efforts)), key=efforts.__getitem__), deadline)
    return plan


def tours_of(plan: RidePlan) -> list[list[tuple[int, int]]]:
    return [[(stop, round(time)) for stop, time in plan.visits(k)] for k in range(plan.route_count)]


def greedy_tours(network: Network, deadline: Deadline) -> list[list[tuple[int, int]]]:
    return tours_of(_greedy_plan(network, 0, deadline))


def greedy(budget: Budget, instance: Instance) -> Iterator[Solution]:
    """The patients who take least time come first, each where they add least travel."""
    network = Network(instance, budget.deadline)
    yield network.solution(greedy_tours(network, budget.deadline))


def ruin_recreate(
    budget: Budget, instance: Instance, *, iterations: int | None = None, debug: bool = False
) -> Iterator[Solution]:
    """It also counts travel, since shorter tours leave room for more patients."""
    network = Network(instance, budget.deadline)
    yield from map(network.solution, improving_tours(budget, network, iterations, debug))


def improving_tours(
    budget: Budget, network: Network, iterations: int | None = None, debug: bool = False
) -> Iterator[list[list[tuple[int, int]]]]:
    plan, efforts, stops = (
        _greedy_plan(network, budget.seed, budget.deadline),
        _efforts(network),
        network.stops,
    )
    yield tours_of(plan)
    travel = network.matrix([stop.place for stop in stops])
    middles = np.array([(stop.earliest + stop.latest) / 2 for stop in stops])
    takes = np.zeros((len(stops), plan.route_count), np.float32)
    for trip, takers in enumerate(network.takers):
        takes[2 * trip : 2 * trip + 2, takers] = 1

    def apart(rows: slice) -> NDArray[np.float64]:
        rivals = takes[rows] @ takes.T > 0
        return np.where(rivals, 1 * travel[rows] + np.abs(middles[rows, None] - middles), np.inf)

    typical = max(sum(efforts) / len(efforts), 1) if efforts else 1
    plan.penalty = 5 * typical
    tuning = Tuning(
        (0.7 * typical, 0.2 * typical),
        6,
        6,
        most_waiting=12,
        regret_rate=0.0,
        skip_rate=0.02,
    )
    neighbours = nearest(len(stops), 150, apart, budget.deadline)
    for _ in anneal(
        plan,
        neighbours,
        [max(efforts) - effort for effort in efforts],
        tuning,
        budget,
        iterations,
        debug,
    ):
        yield tours_of(plan)
