"""What the problems' tables of a solution share."""

from collections.abc import Mapping
from typing import Any

from cparena.models.files.plain_json import plain
from cparena.models.problem import LEFT_OUT, Solution, Table


def clock_time(minutes: float) -> str:
    """To the nearest minute. Past midnight, the hours count on."""
    hours, rest = divmod(round(abs(minutes)), 60)
    return f"{'-' * (minutes <= -0.5)}{hours:02}:{rest:02}"


def any_solution(solution: Solution) -> Table:
    """For a problem with no table of its own: a row for each value, or each row of a matrix."""
    for name, value in plain(solution).items():
        if name != LEFT_OUT:
            yield from _rows(str(name), value)


def _rows(name: str, value: Any) -> Table:
    entries = list(value.values()) if isinstance(value, Mapping) else value
    if not isinstance(entries, list):
        yield {"name": name, "value 1": value}
    elif isinstance(value, list) and not any(isinstance(own, list | Mapping) for own in value):
        yield {"name": name, **{f"value {k}": own for k, own in enumerate(value, 1)}}
    else:
        for key, own in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from _rows(f"{name} {key}", own)
