"""Draws tasks as bars along a time axis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cparena.backends.modelling.assignment import Assignment
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import leaves
from cparena.backends.modelling.intervals import Interval
from cparena.backends.modelling.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED_ROWS = 80
_LETTERS_ACROSS = 130  # of the whole axis


class Bar(NamedTuple):
    """One box of `draw_bars`."""

    start: int
    end: int
    label: str  # bars with one label have one colour


def gantt(
    result: Result | Assignment,
    tasks: Mapping[Any, Iterable[Interval]] | Iterable[Any],
    path: str | Path | None = None,
) -> Figure:
    """A chart of the tasks that are present, which is saved if there is a `path`.

    A dictionary gives each of its keys a row, such as a machine. A list gives one to each of its
    entries, which may be lists too. Tasks with one name have one colour.
    """
    from cparena.backends.modelling.figures import ShownFigure

    if isinstance(tasks, Mapping):
        groups = list(tasks.items())
    else:
        groups = [(own if isinstance(own, Interval) else k, own) for k, own in enumerate(tasks)]
    rows = []
    for name, group in groups:
        bars = []
        for task in leaves([group]):
            if not isinstance(task, Interval):
                raise ModelError(f"gantt takes tasks from `interval_var`, not {task!r}")
            if (placed := result[task]).present:
                bars.append(Bar(placed.start, placed.end, task.name))
        rows.append((str(name), bars))
    draw_bars(figure := ShownFigure(layout="constrained"), rows)
    if path is not None:
        figure.savefig(path, dpi=150)
    return figure


def draw_bars(figure: Figure, rows: list[tuple[str, list[Bar]]]) -> None:
    """Bars of one row that overlap are stacked."""
    from matplotlib import colormaps
    from matplotlib.collections import PolyCollection

    figure.set_size_inches(10, min(1.3 + 0.3 * len(rows), 14))
    axes = figure.subplots()
    every = [bar for _, bars in rows for bar in bars]
    first = min([0, *(bar.start for bar in every)])
    span = max([first + 1, *(bar.end for bar in every)]) - first
    numbers = {label: k for k, label in enumerate(dict.fromkeys(bar.label for bar in every))}
    boxes, colours = [], []
    for row, (_, bars) in enumerate(rows):
        lanes = _lanes(bars)
        height = 0.8 / (max(lanes, default=0) + 1)
        for (start, end, label), lane in zip(bars, lanes, strict=True):
            top = row - 0.4 + lane * height
            boxes.append([(start, top), (end, top), (end, top + height), (start, top + height)])
            colours.append(colormaps["Set3"](numbers[label] % 12))
            fits = (end - start) * _LETTERS_ACROSS > span * (len(label) + 1) and height > 0.3
            if fits and len(rows) <= _MOST_NAMED_ROWS // 2:
                middle = (start + end) / 2, top + height / 2
                axes.text(*middle, label, ha="center", va="center", size=8, parse_math=False)
    axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="0.3", linewidth=0.5))
    axes.set(xlabel="time", xlim=(first, first + 1.01 * span), ylim=(len(rows) - 0.4, -0.6))
    if len(rows) <= _MOST_NAMED_ROWS:
        axes.set_yticks(range(len(rows)), [name for name, _ in rows], parse_math=False)
    axes.grid(axis="x", alpha=0.25)
    axes.set_axisbelow(True)


def _lanes(bars: list[Bar]) -> list[int]:
    lanes, free_from = [0] * len(bars), list[int]()
    for k, bar in sorted(enumerate(bars), key=lambda pair: pair[1]):
        lanes[k] = next((n for n, end in enumerate(free_from) if end <= bar.start), len(free_from))
        free_from[lanes[k] : lanes[k] + 1] = [bar.end]
    return lanes
