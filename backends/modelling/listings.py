"""The lines that a model and a solution print. Variables of one array share theirs."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

MOST_LINES = 60
_ENTRY = re.compile(r"(.+)\[([\d, ]+)\]")


def shortened(lines: Iterable[str], count: int, what: str) -> list[str]:
    shown = [
        text if len(text) < 400 else f"{text[:400]} ..."
        for text in itertools.islice(lines, MOST_LINES)
    ]
    return shown + [f"... and {count - MOST_LINES:,} more {what}"] * (count > MOST_LINES)


def _arrays(variables: Iterable[Any]) -> Iterator[tuple[str, tuple[int, ...], list[Any]]]:
    """Each name, shape and entries. A variable by itself has the shape ()."""

    def array_of(x: Any) -> str | None:
        return entry[1] if (entry := _ENTRY.fullmatch(x.name)) else None

    for name, group in itertools.groupby(variables, array_of):
        xs = list(group)
        if name is not None:
            shape = tuple(int(last) + 1 for last in re.findall(r"\d+", xs[-1].name[len(name) :]))
            if math.prod(shape) == len(xs):
                yield name, shape, xs
                continue
        yield from ((x.name, (), [x]) for x in xs)


def _domain(values: Sequence[int]) -> str:
    if isinstance(values, range) and values[1:]:
        return f"{values[0]}..{values[-1]}"
    shown = [*values[:8], "...", values[-1]] if len(values) > 10 else values
    return "{" + ", ".join(map(str, shown)) + "}"


def describe_variables(variables: Iterable[Any]) -> list[str]:
    lines = []
    for name, shape, xs in _arrays(variables):
        if shape and len({x.domain for x in xs}) == 1:
            lines.append(f"{name}[{' × '.join(map(str, shape))}] in {_domain(xs[0].domain)}")
        else:
            lines += [f"{x.name} in {_domain(x.domain)}" for x in xs]
    return shortened(lines, len(lines), "variables")


def named_values(values: Mapping[Any, int]) -> Iterator[tuple[str, Any]]:
    """With each array as nested lists."""
    for name, shape, xs in _arrays(values):
        nest: list[Any] = [values[x] for x in xs]
        for length in reversed(shape):
            nest = [nest[first : first + length] for first in range(0, len(nest), length)]
        yield name, nest[0]


def describe_values(values: Mapping[Any, int]) -> list[str]:
    lines = [f"{name} = {value}" for name, value in named_values(values)]
    return shortened(lines, len(lines), "variables")
