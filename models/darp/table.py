"""The routes as a list of stops for the drivers."""

from cparena.models.darp.instance import Instance
from cparena.models.darp.schedule import earliest_times
from cparena.models.problem import Solution, Table
from cparena.models.tables import clock_time


def tabulate(instance: Instance, solution: Solution) -> Table:
    """The instance's times are taken as minutes from midnight."""
    for vehicle, route in enumerate(solution["routes"], 1):
        given = solution["times"][vehicle - 1] if solution.get("times") else None
        times, load = given or earliest_times(instance, route) or [], 0
        for place, time in zip([0, *route, instance.end] if route else [], times, strict=False):
            stop, is_pickup = instance.stops[place], place in instance.pickups
            request = place if is_pickup else place - instance.requests
            depot = {0: "leave the depot", instance.end: "reach the depot"}.get(place)
            load += 0 if depot else instance.stops[request].load * (1 if is_pickup else -1)
            yield {
                "vehicle": vehicle, "time": clock_time(time), "place": place, "x": stop.x,
                "y": stop.y, "action": depot or ("pick up" if is_pickup else "drop off"),
                "request": None if depot else request, "on board": load,
            }  # fmt: skip
