"""Distances between points: the plain one, and TSPLIB's as Reinelt (1995) defines them."""

import math
from collections.abc import Callable

Point = tuple[float, float]


def _radians(coordinate: float) -> float:
    """From degrees.minutes, with TSPLIB's short value of pi."""
    degrees = math.trunc(coordinate)
    return 3.141592 * (degrees + 5 * (coordinate - degrees) / 3) / 180


def geographical_position(point: Point) -> Point:
    """Longitude and latitude in degrees, for drawing."""
    return math.degrees(_radians(point[1])), math.degrees(_radians(point[0]))


def _geographical(a: Point, b: Point) -> int:
    across = math.cos(_radians(a[1]) - _radians(b[1]))
    along = math.cos(_radians(a[0]) - _radians(b[0]))
    mirrored = math.cos(_radians(a[0]) + _radians(b[0]))
    cosine = ((1 + across) * along - (1 - across) * mirrored) / 2
    return int(6378.388 * math.acos(max(-1.0, min(1.0, cosine))) + 1)


def _squared(a: Point, b: Point) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


TSPLIB_METRICS: dict[str, Callable[[Point, Point], float]] = {
    "EUC_2D": lambda a, b: int(math.sqrt(_squared(a, b)) + 0.5),
    "CEIL_2D": lambda a, b: math.ceil(math.sqrt(_squared(a, b))),
    "ATT": lambda a, b: math.ceil(math.sqrt(_squared(a, b) / 10)),
    "GEO": _geographical,
}
METRICS: dict[str, Callable[[Point, Point], float]] = {"euclidean": math.dist, **TSPLIB_METRICS}
