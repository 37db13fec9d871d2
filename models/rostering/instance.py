"""Shifts, staff, requests and cover. Shifts and employees are numbered in the file's order."""

from dataclasses import dataclass

SATURDAY = 5  # day 0 is a Monday


@dataclass(frozen=True)
class Shift:
    name: str
    minutes: int
    not_followed_by: frozenset[int]


@dataclass(frozen=True)
class Employee:
    name: str
    most_shifts: tuple[int, ...]  # of each kind
    most_minutes: int
    least_minutes: int
    longest_work: int  # days in a row
    shortest_work: int
    shortest_rest: int
    most_weekends: int
    days_off: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Request:
    employee: int
    day: int
    shift: int
    wanted: bool  # else the request is not to work that shift
    weight: int


@dataclass(frozen=True)
class Cover:
    day: int
    shift: int
    needed: int
    under: int  # the weight of each employee too few
    over: int


@dataclass(frozen=True)
class Instance:
    """Each employee adds `fairness` times the square of their number of unmet requests."""

    days: int
    shifts: tuple[Shift, ...]
    staff: tuple[Employee, ...]
    requests: tuple[Request, ...]
    cover: tuple[Cover, ...]
    fairness: int = 0

    @property
    def off(self) -> int:
        """The number that stands for no shift."""
        return len(self.shifts)

    @property
    def size(self) -> int:
        return len(self.staff) * self.days * len(self.shifts)

    @property
    def weekends(self) -> list[range]:
        return [range(day, min(day + 2, self.days)) for day in range(SATURDAY, self.days, 7)]
