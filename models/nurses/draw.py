"""The cover that is needed, and the roster below it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cparena.models.drawing import draw_matrix
from cparena.models.nurses.instance import DAY, EVENING, NIGHT, Instance
from cparena.models.problem import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = {"day": "#f2c14e", "evening": "#e4572e", "night": "#29335c", "off": "#eeeeee"}


def draw(instance: Instance, solution: Solution | None, figure: Figure) -> None:
    figure.set_size_inches(9, 7)
    needs, roster = figure.subplots(2, 1, sharex=True, height_ratios=[1, 4])
    for shift, colour in zip((DAY, EVENING, NIGHT), _COLOURS.values(), strict=False):
        heights, below = zip(
            *((day[shift], sum(day[:shift])) for day in instance.cover), strict=True
        )
        needs.bar(range(len(heights)), heights, bottom=below, color=colour)
    needs.set_ylabel("needed")
    needs.locator_params(axis="y", integer=True)
    roster.set(xlabel="day", ylabel="nurse")
    if solution is not None:
        draw_matrix(roster, solution["roster"], _COLOURS)
