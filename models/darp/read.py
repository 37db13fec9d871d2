"""Cordeau's files. The header counts requests or stops, and the last row may repeat the depot."""

from cparena.models.darp.instance import Instance, Stop
from cparena.models.darp.schedule import SLACK, earliest_times, tight_windows
from cparena.models.files import Source, Tokens

MAX_REQUESTS = 2000
MAX_VEHICLES = 1000


def read(source: Source) -> Instance:
    lines = source.lines()
    header = Tokens(source, lines[:1])
    vehicles = header.integer("the number of vehicles", 1, MAX_VEHICLES)
    declared = header.integer("the number of requests or stops", 0, 2 * MAX_REQUESTS)
    longest_route = header.number("the longest route duration", 0)
    capacity = header.integer("the capacity", 0)
    longest_ride = header.number("the longest ride", 0)
    header.end("the five numbers of the header")
    rows = lines[1:]
    count = (len(rows) - 1) // 2
    if not rows or declared not in (count, 2 * count) or count > MAX_REQUESTS:
        raise source.error(
            lines[-1][0],
            f"the header counts {declared} requests or stops, but {len(rows)} rows follow it, "
            f"with the depot; the limit is {MAX_REQUESTS:,} requests",
        )
    stops = [_stop(source, row, number) for number, row in enumerate(rows)]
    instance = Instance(
        vehicles, longest_route, capacity, longest_ride, (*stops, stops[0])[: 2 * count + 2]
    )
    for number in (0, len(stops) - 1) if len(stops) % 2 == 0 else (0,):
        if stops[number].load:
            raise source.error(rows[number][0], "this row must be a depot, with the load 0")
    windows = tight_windows(instance)
    for pickup in instance.pickups:
        if stops[pickup].load < 0 or stops[pickup].load + stops[pickup + count].load:
            raise source.error(
                rows[pickup][0],
                f"request {pickup} boards {stops[pickup].load} and alights "
                f"{-stops[pickup + count].load}, which must be equal and at least 0",
            )
        if reason := _why_unservable(instance, pickup, windows[pickup]):
            raise source.error(rows[pickup][0], f"no vehicle can serve request {pickup}: {reason}")
    return instance


def _stop(source: Source, row: tuple[int, str], number: int) -> Stop:
    tokens = Tokens(source, [row], row[0])
    if (found := tokens.integer("the id of a stop")) != number:
        raise tokens.error(f"expected the stop {number}, not {found}")
    stop = Stop(
        tokens.number("x"), tokens.number("y"), tokens.number("the service time", 0),
        tokens.integer("the load"), tokens.number("the earliest time"),
        tokens.number("the latest time"),
    )  # fmt: skip
    tokens.end("the seven numbers of a stop")
    if stop.earliest > stop.latest:
        raise tokens.error(
            f"stop {number} opens at {stop.earliest}, after it closes at {stop.latest}"
        )
    return stop


def _why_unservable(instance: Instance, pickup: int, window: tuple[float, float]) -> str | None:
    drop = pickup + instance.requests
    if instance.stops[pickup].load > instance.capacity:
        return f"its load {instance.stops[pickup].load} is over the capacity {instance.capacity}"
    if (direct := instance.distance(pickup, drop)) > instance.longest_ride + SLACK:
        return f"its direct ride takes {direct:.6g}, over the longest ride {instance.longest_ride}"
    if window[0] > window[1] + SLACK:
        return "its time windows and the depot's cannot all be met"
    if earliest_times(instance, [pickup, drop]) is None:
        return f"even alone it takes more than the longest route duration {instance.longest_route}"
    return None
