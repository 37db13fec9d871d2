"""The routes on a map, and each vehicle's day."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cparena.models.darp.instance import Instance
from cparena.models.darp.schedule import earliest_times
from cparena.models.problem import Solution
from cparena.models.route_drawing import Visit, draw_routes

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(instance: Instance, solution: Solution | None, figure: Figure) -> None:
    points, drops = [(stop.x, stop.y) for stop in instance.stops], instance.requests + 1
    tours = {}
    for number, route in enumerate(solution["routes"] if solution else ()):
        timed = zip([0, *route, instance.end], earliest_times(instance, route) or (), strict=False)
        visits = [Visit(points[stop], time, instance.stops[stop].load) for stop, time in timed]
        tours[str(number)] = [visits] if route else []
    places = {"pickup": points[1:drops], "drop": points[drops:-1], "depot": [points[0], points[-1]]}
    draw_routes(figure, places, tours, "time")
