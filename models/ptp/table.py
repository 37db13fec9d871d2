"""The paths as a list of stops for the drivers, and then the patients who are not served."""

from cparena.models.problem import Solution, Table
from cparena.models.ptp.instance import Instance, minutes_of
from cparena.models.tables import clock_time

_ACTIONS = ("pick up", "drop at the appointment", "pick up from the appointment", "drop off")


def tabulate(instance: Instance, solution: Solution) -> Table:
    patients = {patient.id: patient for patient in instance.patients}
    served = {step["patient"] for path in solution["paths"] for step in path["steps"]}
    for path in solution["paths"]:
        load = 0
        for step in path["steps"]:
            patient, (longitude, latitude) = (
                patients[step["patient"]],
                instance.places[step["place"]],
            )
            load += patient.load * (-1 if step["operation"] % 2 else 1)
            yield {
                "vehicle": path["vehicle"], "time": clock_time(minutes_of(step["time"]) or 0),
                "place": step["place"], "latitude": latitude, "longitude": longitude,
                "action": _ACTIONS[step["operation"]], "patient": patient.id,
                "appointment": clock_time(patient.appointment), "on board": load,
            }  # fmt: skip
    for patient in (own for own in instance.patients if own.id not in served):
        appointment = clock_time(patient.appointment)
        yield {"action": "not served", "patient": patient.id, "appointment": appointment}
