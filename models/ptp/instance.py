"""Places, vehicles and patients, by their ids. Times are minutes from midnight."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

NOWHERE = -1

_CLOCK = re.compile(r"(\d{1,4})h([0-5]\d)", re.ASCII | re.IGNORECASE)


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}h{minutes % 60:02}"


def minutes_of(text: str) -> int | None:
    found = _CLOCK.fullmatch(text.strip())
    return 60 * int(found[1]) + int(found[2]) if found else None


@dataclass(frozen=True)
class Vehicle:
    id: int
    categories: frozenset[int]
    start: int
    end: int
    capacity: int
    availability: tuple[tuple[int, int], ...]  # in order; each is a tour of its own


@dataclass(frozen=True)
class Patient:
    id: int
    category: int
    load: int
    start: int
    destination: int
    end: int
    appointment: int
    duration: int
    service: int


@dataclass(frozen=True)
class Instance:
    """Patients, vehicles and travel times. All times are in minutes."""

    places: dict[int, tuple[float, float]]  # in the order of the matrix
    matrix: tuple[tuple[int, ...], ...]
    vehicles: tuple[Vehicle, ...]
    patients: tuple[Patient, ...]
    longest_wait: int
    same_vehicle: bool

    @cached_property
    def rows(self) -> dict[int, int]:
        return {place: row for row, place in enumerate(self.places)}

    @cached_property
    def derived(self) -> dict[str, Any]:
        """What takes long to work out, and is needed again to explain a solution."""
        return {}

    def travel(self, origin: int, target: int) -> int:
        return (
            0 if NOWHERE in (origin, target) else self.matrix[self.rows[origin]][self.rows[target]]
        )
