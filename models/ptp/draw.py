"""The paths on a map, and each vehicle's day."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cparena.models.problem import Solution
from cparena.models.ptp.instance import NOWHERE, Instance, minutes_of
from cparena.models.route_drawing import Visit, draw_routes

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(instance: Instance, solution: Solution | None, figure: Figure) -> None:
    points, patients = instance.places, {patient.id: patient for patient in instance.patients}
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    tours = {}
    for path in solution["paths"] if solution else ():
        vehicle = vehicles[path["vehicle"]]
        by_window: dict[tuple[int, int], list[Visit]] = {}
        for step in path["steps"]:
            time, boards = minutes_of(step["time"]) or 0, patients[step["patient"]].load
            window = max(window for window in vehicle.availability if window[0] <= time)
            visit = Visit(
                points[step["place"]], time / 60, -boards if step["operation"] % 2 else boards
            )
            by_window.setdefault(window, []).append(visit)
        for (opens, closes), visits in by_window.items():
            visits.insert(0, Visit(points.get(vehicle.start, visits[0].place), opens / 60, 0))
            visits.append(Visit(points.get(vehicle.end, visits[-1].place), closes / 60, 0))
        tours[str(vehicle.id)] = list(by_window.values())
    kinds = {
        "home": {place for p in instance.patients for place in (p.start, p.end)},
        "hospital": {p.destination for p in instance.patients},
        "depot": {place for v in instance.vehicles for place in (v.start, v.end)},
    }
    places = {kind: [points[place] for place in own - {NOWHERE}] for kind, own in kinds.items()}
    draw_routes(figure, places, tours, "hour of the day")
