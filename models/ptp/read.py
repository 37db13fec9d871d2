"""The JSON of CSPLib's problem 082."""

import itertools
from collections.abc import Collection

from cparena.models.files import JsonDocument, Source
from cparena.models.ptp.instance import NOWHERE, Instance, Patient, Vehicle, minutes_of

MAX_PATIENTS = 1000
MAX_TOURS = 1000
MAX_MINUTES = 1_000_000

_KEYS = ("places", "vehicles", "patients", "distMatrix", "maxWaitTime", "sameVehicleBackward")
_VEHICLE = ("id", "canTake", "start", "end", "capacity", "availability")
_PATIENT = (
    "id",
    "category",
    "load",
    "start",
    "destination",
    "end",
    "rdvTime",
    "rdvDuration",
    "srvDuration",
)


def read(source: Source) -> Instance:
    fields = JsonDocument.parse(source).fields(
        _KEYS, ("version", "id", "name", "coordType", "comment")
    )
    places = {
        place: (own["long"].number(), own["lat"].number())
        for place, own in _by_id(
            fields["places"], ("id", "lat", "long"), ("category", "name")
        ).items()
    }
    matrix = tuple(
        tuple(entry.integer(0, MAX_MINUTES) for entry in row.items(len(places)))
        for row in fields["distMatrix"].items(len(places))
    )
    vehicles = tuple(_vehicle(own, places) for own in _by_id(fields["vehicles"], _VEHICLE).values())
    patients = tuple(_patient(own, places) for own in _by_id(fields["patients"], _PATIENT).values())
    if len(patients) > MAX_PATIENTS:
        raise fields["patients"].error(f"past the limit of {MAX_PATIENTS:,} patients")
    if sum(len(vehicle.availability) for vehicle in vehicles) > MAX_TOURS:
        raise fields["vehicles"].error(f"past the limit of {MAX_TOURS:,} availability windows")
    if not isinstance(same := fields["sameVehicleBackward"].value, bool):
        raise fields["sameVehicleBackward"].error("sameVehicleBackward must be true or false")
    return Instance(places, matrix, vehicles, patients, read_time(fields["maxWaitTime"]), same)


def read_time(document: JsonDocument, text: str | None = None) -> int:
    written = document.text() if text is None else text
    if (minutes := minutes_of(written)) is None:
        raise document.error(f"{document.role} needs a time such as 07h30, not {written[:40]!r}")
    return minutes


def _by_id(
    document: JsonDocument, required: Collection[str], optional: Collection[str] = ("name",)
) -> dict[int, dict[str, JsonDocument]]:
    found: dict[int, dict[str, JsonDocument]] = {}
    for item in document.items():
        fields = item.fields(required, optional)
        if found.setdefault(fields["id"].integer(0), fields) is not fields:
            raise fields["id"].error(f"the id {fields['id'].value} occurs twice in {document.role}")
    return found


def _place(document: JsonDocument, places: Collection[int]) -> int:
    if (place := document.integer()) != NOWHERE and place not in places:
        raise document.error(f"{document.role} is {place}, which is no place")
    return place


def _vehicle(fields: dict[str, JsonDocument], places: Collection[int]) -> Vehicle:
    windows = []
    for item in fields["availability"].items():
        first, _, last = item.text().partition(":")
        windows.append((read_time(item, first), read_time(item, last)))
    ends = list(itertools.chain(*sorted(windows)))
    if ends != sorted(ends):
        raise fields["availability"].error(
            "availability windows must not overlap, or end before they start"
        )
    return Vehicle(
        fields["id"].integer(), frozenset(item.integer() for item in fields["canTake"].items()),
        _place(fields["start"], places), _place(fields["end"], places),
        fields["capacity"].integer(0, MAX_MINUTES), tuple(sorted(windows)),
    )  # fmt: skip


def _patient(fields: dict[str, JsonDocument], places: Collection[int]) -> Patient:
    start, destination, end = (
        _place(fields[key], places) for key in ("start", "destination", "end")
    )
    if destination == NOWHERE or start == end == NOWHERE:
        raise fields["id"].error(
            f"patient {fields['id'].value} needs a destination, and a start or an end"
        )
    return Patient(
        fields["id"].integer(), fields["category"].integer(),
        fields["load"].integer(0, MAX_MINUTES), start, destination, end,
        *(read_time(fields[key]) for key in _PATIENT[-3:]),
    )  # fmt: skip
