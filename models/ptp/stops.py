"""An instance as stops and tours, for the formulations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cparena.backends import Deadline
from cparena.models.problem import Solution
from cparena.models.ptp.instance import NOWHERE, Instance, Patient, Vehicle, clock


class Stop(NamedTuple):
    patient: Patient
    operation: int
    place: int
    earliest: int
    latest: int


class Tour(NamedTuple):
    vehicle: Vehicle
    opens: int
    closes: int


class Network:
    """Trip t is the stops 2t and 2t + 1. Patients whom no tour can take are left out.

    The windows follow from shortest ways, since a detour can be quicker than the direct one.
    """

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.instance = instance
        self.tours = [
            Tour(vehicle, *window)
            for vehicle in instance.vehicles
            for window in vehicle.availability
        ]
        count = len(instance.places)
        self.direct = np.zeros((count + 1, count + 1), np.int64)  # the last row is NOWHERE
        self.direct[:-1, :-1] = np.reshape(instance.matrix, (count, count))
        if "shortest" not in instance.derived:
            instance.derived["shortest"] = _shortest_ways(self.direct, deadline)
        self._shortest = instance.derived["shortest"]
        columns = [
            (instance.rows.get(v.start, NOWHERE), instance.rows.get(v.end, NOWHERE), v.capacity, *t)
            for v, *t in self.tours
        ]
        self._tour_table = np.array(columns, np.int64).reshape(-1, 5).T
        self._carriers = {
            category: np.array([category in tour.vehicle.categories for tour in self.tours], bool)
            for category in {patient.category for patient in instance.patients}
        }
        self.stops: list[Stop] = []
        self.takers: list[list[int]] = []  # for each trip, the tours that may take it
        self.trips: dict[Patient, range] = {}
        self.reasons: dict[Patient, str] = {}
        for patient in instance.patients:
            deadline.check()
            trips = self._trips(patient)
            takers = [self._takers(*trip) for trip in trips]
            if all(takers):
                self.trips[patient] = range(len(self.takers), len(self.takers) + len(trips))
                self.takers += takers
                self.stops += [stop for trip in trips for stop in trip]
            else:
                self.reasons[patient] = self._reason(*trips[takers.index([])])

    def matrix(self, places: Sequence[int]) -> NDArray[np.int64]:
        rows = [self.instance.rows.get(place, NOWHERE) for place in places]
        return self.direct[np.ix_(rows, rows)]

    def shortest(self, origin: int, target: int) -> int:
        rows = self.instance.rows
        return int(self._shortest[rows.get(origin, NOWHERE), rows.get(target, NOWHERE)])

    def has_quicker_detours(self) -> bool:
        """Whether a way through some stop, with its service, beats the direct one."""
        depots = [place for tour in self.tours for place in (tour.vehicle.start, tour.vehicle.end)]
        direct = self.matrix([*(stop.place for stop in self.stops), *set(depots) - {NOWHERE}])
        return any(
            (direct[:, via, None] + stop.patient.service + direct[via] < direct).any()
            for via, stop in enumerate(self.stops)
        )

    def _trips(self, patient: Patient) -> list[tuple[Stop, Stop]]:
        wait, trips = self.instance.longest_wait, []
        for operation, origin, target, opens in (
            (0, patient.start, patient.destination, patient.appointment - wait),
            (2, patient.destination, patient.end, patient.appointment + patient.duration),
        ):
            if NOWHERE not in (origin, target):
                ride = patient.service + self.shortest(origin, target)
                first, last = max(opens, 0), opens + wait - patient.service
                boarding = Stop(patient, operation, origin, first, last - ride)
                trips.append((boarding, Stop(patient, operation + 1, target, first + ride, last)))
        return trips

    def _takers(self, pickup: Stop, drop: Stop) -> list[int]:
        """The tours that could make this trip alone."""
        patient, rows = pickup.patient, self.instance.rows
        starts, ends, capacities, opens, closes = self._tour_table
        boarding = np.maximum(pickup.earliest, opens + self._shortest[starts, rows[pickup.place]])
        done = boarding + drop.earliest - pickup.earliest + patient.service
        fits = self._carriers[patient.category] & (patient.load <= capacities)
        fits &= boarding <= pickup.latest
        fits &= done + self._shortest[rows[drop.place], ends] <= closes
        return list(np.flatnonzero(fits).tolist())

    def _reason(self, pickup: Stop, _: Stop) -> str:
        patient, way = pickup.patient, "backward" if pickup.operation else "forward"
        fleet = [
            vehicle for vehicle in self.instance.vehicles if patient.category in vehicle.categories
        ]
        if not fleet:
            return f"no vehicle takes the category {patient.category}"
        if all(vehicle.capacity < patient.load for vehicle in fleet):
            return f"no vehicle of that category has room for the load {patient.load}"
        if pickup.earliest > pickup.latest:
            return f"the {way} trip takes longer than the longest wait"
        return f"no vehicle that could take them is available for the {way} trip"

    def schedule(self, tour: int, route: Sequence[int]) -> list[tuple[int, int]] | None:
        """Each stop with its earliest time, or None if the tour cannot make them in this order."""
        (vehicle, time, closes), travel = self.tours[tour], self.instance.travel
        place, load, visits = vehicle.start, 0, []
        aboard: set[int] = set()
        for number in route:
            stop = self.stops[number]
            time = max(time + travel(place, stop.place), stop.earliest)
            load += stop.patient.load * (-1) ** number
            is_early_drop = number % 2 and number - 1 not in aboard
            if time > stop.latest or load > vehicle.capacity or is_early_drop:
                return None
            aboard.add(number)
            visits.append((number, time))
            time, place = time + stop.patient.service, stop.place
        return visits if not route or time + travel(place, vehicle.end) <= closes else None

    def solution(self, tours: Iterable[Iterable[tuple[int, int]]]) -> Solution:
        """From each tour's pairs (stop, time)."""
        steps: dict[int, list[dict[str, int | str]]] = {
            vehicle.id: [] for vehicle in self.instance.vehicles
        }
        for tour, visits in zip(self.tours, tours, strict=True):
            for number, time in visits:
                patient, operation, place, *_ = self.stops[number]
                step = {"patient": patient.id, "operation": operation, "place": place}
                steps[tour.vehicle.id].append({**step, "time": clock(time)})
        return {"paths": [{"vehicle": vehicle, "steps": own} for vehicle, own in steps.items()]}


def _shortest_ways(direct: NDArray[np.int64], deadline: Deadline) -> NDArray[np.int32]:
    shortest = direct.astype(np.int32)
    inner = shortest[:-1, :-1]
    for via in range(len(inner)):
        deadline.check()
        np.minimum(inner, inner[:, via, None] + inner[via], out=inner)
    return shortest


def explain(instance: Instance, solution: Solution) -> list[str]:
    """The patients whom no vehicle can serve, with the reason, and then the others left out."""
    reasons = Network(instance, Deadline()).reasons
    lines = [
        f"no vehicle can serve patient {patient.id}: {why}" for patient, why in reasons.items()
    ]
    served = {step["patient"] for path in solution["paths"] for step in path["steps"]}
    left = [p.id for p in instance.patients if p.id not in served and p not in reasons]
    return lines + [f"not served: patients {', '.join(map(str, left))}"] * bool(left)
