"""A map of routes beside their timeline, for the problems that carry passengers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Point = tuple[float, float]


class Visit(NamedTuple):
    place: Point
    time: float
    boards: int  # negative where passengers alight


def draw_routes(
    figure: Figure,
    places: Mapping[str, Sequence[Point]],
    tours: Mapping[str, Sequence[Sequence[Visit]]],
    unit: str,
) -> None:
    """`places` has three kinds, and `tours` those of each vehicle. A band's height is the load."""
    figure.set_size_inches(13, 5.8)
    floor, timeline = figure.subplots(1, 2, width_ratios=[1, 1.2])
    for (kind, points), marker, size in zip(places.items(), "o^s", (12, 14, 60), strict=True):
        xs, ys = ([point[axis] for point in points] for axis in (0, 1))
        floor.scatter(xs, ys, size, "0.25", marker=marker, label=kind, zorder=3)
    loads = [
        list(accumulate(visit.boards for visit in tour)) for own in tours.values() for tour in own
    ]
    fullest, remaining = max([1, *chain(*loads)]), iter(loads)
    for row, own in enumerate(tours.values()):
        colour = f"C{row % 10}"
        for tour in own:
            floor.plot(
                *zip(*(visit.place for visit in tour), strict=True), color=colour, linewidth=1
            )
            times, tops = (
                [visit.time for visit in tour],
                [row + 0.8 * n / fullest for n in next(remaining)],
            )
            timeline.fill_between(
                times, row, tops, step="post", color=colour, alpha=0.6, linewidth=0
            )
            timeline.plot(
                times, [row] * len(times), "|-", color=colour, linewidth=0.8, markersize=5
            )
    floor.set_aspect("equal", "datalim")
    floor.legend(loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=3, frameon=False)
    timeline.set_yticks(range(len(tours)), list(tours))
    timeline.set(
        xlabel=unit, ylabel="vehicle", title=f"Stops, and the load on board (up to {fullest})"
    )
