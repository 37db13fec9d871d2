"""The rules of the paths, tested on the instance alone."""

import itertools
from bisect import bisect_left, bisect_right
from collections import defaultdict
from typing import NamedTuple

from cparena.models.files import JsonDocument
from cparena.models.problem import Solution, Violation
from cparena.models.ptp.instance import NOWHERE, Instance, Patient, Vehicle, clock, minutes_of
from cparena.models.ptp.read import read_time


class _Step(NamedTuple):
    patient: Patient
    operation: int
    place: int
    time: int

    def __str__(self) -> str:
        return f"operation {self.operation} of patient {self.patient.id} at {clock(self.time)}"


def read_solution(document: JsonDocument) -> Solution:
    def step(item: JsonDocument) -> dict[str, int | str]:
        fields = item.fields(["patient", "operation", "place", "time"], None)
        numbers = {key: fields[key].integer() for key in ("patient", "operation", "place")}
        return {**numbers, "time": clock(read_time(fields["time"]))}

    paths = (
        item.fields(["vehicle", "steps"], None)
        for item in document.fields(["paths"], None)["paths"].items()
    )
    return {
        "paths": [
            {"vehicle": path["vehicle"].integer(), "steps": list(map(step, path["steps"].items()))}
            for path in paths
        ]
    }


def check(instance: Instance, solution: Solution) -> int:
    """The number of patients served."""
    unused = {vehicle.id: vehicle for vehicle in instance.vehicles}
    patients = {patient.id: patient for patient in instance.patients}
    done: dict[Patient, list[tuple[int, int]]] = defaultdict(list)
    for path in solution["paths"]:
        if (vehicle := unused.pop(path["vehicle"], None)) is None:
            raise Violation(f"vehicle {path['vehicle']} does not exist, or has two paths")
        steps = []
        for given in path["steps"]:
            if given["patient"] not in patients or (time := minutes_of(given["time"])) is None:
                raise Violation(f"the step {given} has an unknown patient or a malformed time")
            steps.append(
                _Step(patients[given["patient"]], given["operation"], given["place"], time)
            )
            _check_step(instance, vehicle, steps[-1])
            done[steps[-1].patient].append((given["operation"], vehicle.id))
        _check_path(instance, vehicle, steps)
    for patient, operations in done.items():
        needed = [0, 1] * (patient.start != NOWHERE) + [2, 3] * (patient.end != NOWHERE)
        if (found := sorted(operation for operation, _ in operations)) != needed:
            raise Violation(f"patient {patient.id} has the operations {found}, but needs {needed}")
        if instance.same_vehicle and len({vehicle for _, vehicle in operations}) > 1:
            raise Violation(f"patient {patient.id} must return in the same vehicle")
    return len(done)


def _check_step(instance: Instance, vehicle: Vehicle, step: _Step) -> None:
    patient = step.patient
    places = dict(enumerate([patient.start, patient.destination, patient.destination, patient.end]))
    if step.place == NOWHERE or places.get(step.operation) != step.place:
        raise Violation(f"{step} is not at the place {step.place}")
    if patient.category not in vehicle.categories:
        raise Violation(f"vehicle {vehicle.id} cannot take the category of patient {patient.id}")
    opens = patient.appointment + (
        patient.duration if step.operation >= 2 else -instance.longest_wait
    )
    if not opens <= step.time <= opens + instance.longest_wait - patient.service:
        raise Violation(f"{step} is outside its time window")


def _check_path(instance: Instance, vehicle: Vehicle, steps: list[_Step]) -> None:
    """Where two windows touch, a step at that moment may belong to either tour."""
    if any(a.time > b.time for a, b in itertools.pairwise(steps)):
        raise Violation(f"the steps of vehicle {vehicle.id} are not in time order")
    for step in steps:
        if not any(_lies_in(step, window) for window in vehicle.availability):
            raise Violation(f"vehicle {vehicle.id} is not available for {step}")
    times = [step.time for step in steps]
    done, fault = {0}, None  # the numbers of steps that the tours so far can have taken
    for window in vehicle.availability:
        ends = range(bisect_left(times, window[1]), bisect_right(times, window[1]) + 1)
        reached = set()
        for first, last in itertools.product(sorted(done), ends):
            try:
                _check_tour(instance, vehicle, window, steps[first:last])
                reached.add(max(first, last))
            except Violation as violation:
                fault = violation
        if not (done := reached):
            break
    if len(steps) not in done:
        raise fault or Violation(f"vehicle {vehicle.id} is not available for {steps[-1]}")


def _lies_in(step: _Step, window: tuple[int, int]) -> bool:
    return window[0] <= step.time <= window[1] - step.patient.service


def _check_tour(
    instance: Instance, vehicle: Vehicle, window: tuple[int, int], tour: list[_Step]
) -> None:
    (time, last), place = window, vehicle.start
    aboard: dict[tuple[int, int], int] = {}
    for step in tour:
        if step.time < time + instance.travel(place, step.place):
            raise Violation(f"vehicle {vehicle.id} cannot arrive in time for {step}")
        trip = step.patient.id, step.operation // 2
        if step.operation % 2 == 0:
            aboard[trip] = step.patient.load
        elif aboard.pop(trip, None) is None:
            raise Violation(f"{step}: the patient is not on board")
        if sum(aboard.values()) > vehicle.capacity:
            raise Violation(f"{step} loads vehicle {vehicle.id} over its capacity")
        place, time = step.place, step.time + step.patient.service
    if aboard:
        raise Violation(f"patient {min(aboard)[0]} is still on board as a tour ends")
    if tour and time + instance.travel(place, vehicle.end) > last:
        raise Violation(f"vehicle {vehicle.id} is not back at its depot by {clock(last)}")
