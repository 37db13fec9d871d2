"""Stop 0 is the depot, request i is the stops i and n + i, and 2n + 1 is the end."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Stop(NamedTuple):
    x: float
    y: float
    service: float
    load: int
    earliest: float
    latest: float


@dataclass(frozen=True)
class Instance:
    """A ride runs from the end of service at its pickup to the start of service at its drop."""

    vehicles: int
    longest_route: float
    capacity: int
    longest_ride: float
    stops: tuple[Stop, ...]

    @property
    def requests(self) -> int:
        return len(self.stops) // 2 - 1

    @property
    def pickups(self) -> range:
        return range(1, self.requests + 1)

    @property
    def end(self) -> int:
        return len(self.stops) - 1

    def distance(self, origin: int, target: int) -> float:
        return math.dist(self.stops[origin][:2], self.stops[target][:2])
