"""Dial-a-ride on OR-Tools' routing library, with guided local search."""

import math
from collections.abc import Iterator
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from cparena.models import Budget, Solution, register_formulation
from cparena.models.darp import Instance
from cparena.models.darp.schedule import as_solution, lag, tight_windows

SCALE = 10_000


def or_tools(budget: Budget, instance: Instance) -> Iterator[Solution]:
    """Requests may be left out at a high price, without which it often finds no first solution."""
    stops, count, fleet = range(len(instance.stops)), instance.requests, instance.vehicles
    manager = pywrapcp.RoutingIndexManager(len(stops), fleet, [0] * fleet, [instance.end] * fleet)
    model = pywrapcp.RoutingModel(manager)
    lengths = [[round(SCALE * instance.distance(a, b)) for b in stops] for a in stops]
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(lengths))
    loads = model.RegisterUnaryTransitVector([stop.load for stop in instance.stops])
    model.AddDimension(loads, 0, instance.capacity, True, "load")
    lags = [[math.ceil(SCALE * lag(instance, a, b)) for b in stops] for a in stops]
    horizon = math.floor(SCALE * instance.stops[-1].latest)
    model.AddDimension(model.RegisterTransitMatrix(lags), horizon, horizon, False, "time")
    time, windows = model.GetDimensionOrDie("time"), tight_windows(instance)

    def clock(index: int) -> Any:
        first, last = windows[manager.IndexToNode(index)]
        time.CumulVar(index).SetRange(math.ceil(SCALE * first), math.floor(SCALE * last))
        return time.CumulVar(index)

    for vehicle in range(fleet):
        clock(model.Start(vehicle))
        clock(model.End(vehicle))
        time.SetSpanUpperBoundForVehicle(math.floor(SCALE * instance.longest_route), vehicle)
    for request in instance.pickups:
        pickup, drop = manager.NodeToIndex(request), manager.NodeToIndex(request + count)
        model.AddPickupAndDelivery(pickup, drop)
        model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(drop))
        longest = math.floor(SCALE * (instance.stops[request].service + instance.longest_ride))
        model.solver().Add(clock(drop) - clock(pickup) <= longest)
        model.solver().Add(clock(pickup) <= clock(drop))
        for index in (pickup, drop):
            model.AddDisjunction([index], 20 * max(map(max, lengths)))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    )
    if math.isfinite(budget.deadline.end):  # guided local search never ends by itself
        settings.local_search_metaheuristic = (
            routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        )
    settings.time_limit.FromMilliseconds(int(1000 * min(budget.deadline.remaining, 1e6)))
    found = model.SolveWithParameters(settings)
    routes: list[list[int]] = [[] for _ in range(fleet)]
    for vehicle, route in enumerate(routes if found else ()):
        index = model.Start(vehicle)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            route.append(manager.IndexToNode(index))
    if sum(map(len, routes)) == 2 * count:
        yield as_solution(instance, routes)


register_formulation("darp", "or-tools", or_tools)
