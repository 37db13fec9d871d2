"""Times for the formulations: the windows that the rules imply, and a route's earliest schedule."""

from collections.abc import Sequence

from cparena.models.darp.instance import Instance
from cparena.models.problem import Solution

SLACK = 1e-8  # for rounding in sums of square roots


def lag(instance: Instance, origin: int, target: int) -> float:
    """The least time from the start of service at one stop to that at the other."""
    return instance.stops[origin].service + instance.distance(origin, target)


def tight_windows(instance: Instance) -> list[tuple[float, float]]:
    """As in Cordeau (2006): each end of a request narrows the other, and the depot both."""
    windows = [(stop.earliest, stop.latest) for stop in instance.stops]
    for pickup in instance.pickups:
        drop = pickup + instance.requests
        least, most = (
            lag(instance, pickup, drop),
            instance.stops[pickup].service + instance.longest_ride,
        )
        first = max(
            windows[pickup][0], windows[drop][0] - most, windows[0][0] + lag(instance, 0, pickup)
        )
        last = min(
            windows[drop][1],
            windows[pickup][1] + most,
            windows[-1][1] - lag(instance, drop, instance.end),
        )
        windows[pickup] = first, min(windows[pickup][1], last - least)
        windows[drop] = max(windows[drop][0], first + least), last
    return windows


def earliest_times(instance: Instance, route: Sequence[int]) -> list[float] | None:
    """With the depot at both ends. A pickup or the departure waits where a limit needs it."""
    if not route:
        return []
    stops = [0, *route, instance.end]
    place = {stop: k for k, stop in enumerate(stops)}
    limits = [(0, len(stops) - 1, instance.stops[0].service + instance.longest_route)]
    limits += [
        (
            place[stop],
            place[stop + instance.requests],
            instance.stops[stop].service + instance.longest_ride,
        )
        for stop in route
        if stop <= instance.requests
    ]
    times = [instance.stops[stop].earliest for stop in stops]
    for _ in range(len(limits) + 1):
        for k in range(1, len(stops)):
            times[k] = max(times[k], times[k - 1] + lag(instance, stops[k - 1], stops[k]))
        if any(
            time > instance.stops[stop].latest + SLACK
            for stop, time in zip(stops, times, strict=True)
        ):
            return None
        broken = [
            (a, times[b] - most) for a, b, most in limits if times[b] - times[a] > most + SLACK
        ]
        if not broken:
            return times
        for k, time in broken:
            times[k] = time
    return None


def as_solution(instance: Instance, routes: Sequence[Sequence[int]]) -> Solution:
    padded = [*map(list, routes), *([] for _ in range(instance.vehicles - len(routes)))]
    return {"routes": padded, "times": [earliest_times(instance, route) for route in padded]}
