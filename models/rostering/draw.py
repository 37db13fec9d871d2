"""The roster with its unmet requests, and the cover that is missed below it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cparena.models.drawing import draw_matrix
from cparena.models.problem import Solution
from cparena.models.rostering.check import penalties
from cparena.models.rostering.instance import Instance

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(instance: Instance, solution: Solution | None, figure: Figure) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    kinds = [shift.name for shift in instance.shifts]
    people = [employee.name for employee in instance.staff]
    figure.set_size_inches(
        min(4 + 0.25 * instance.days, 24), min(2.5 + 0.22 * (len(people) + len(kinds)), 24)
    )
    roster, cover = figure.subplots(2, 1, sharex=True, height_ratios=[len(people), len(kinds)])
    roster.set_title("×: an unmet request", fontsize=9)
    cover.set_xlabel("day")
    if solution is not None:
        palette = colormaps["Set2" if len(kinds) <= 7 else "tab20"]
        legend = {f"shift {name}": to_hex(palette(k % 20)) for k, name in enumerate(kinds)}
        codes = {name: k for k, name in enumerate([*kinds, None])}
        rows = [[codes[name] for name in solution["roster"][who]] for who in people]
        draw_matrix(roster, rows, legend | {"off": "#f4f4f4"})
        missed = [[0] * instance.days for _ in kinds]
        for _, _, day, who, shift, surplus in penalties(instance, solution):
            if day is not None and who is not None:
                roster.plot(day, who, "kx", markersize=5)
            elif day is not None and shift is not None:
                missed[shift][day] = 1 if surplus < 0 else 2
                cover.text(day, shift, abs(surplus), ha="center", va="center", fontsize=7)
        draw_matrix(cover, missed, {"met": "#f4f4f4", "short by": "#f0776c", "over by": "#8ab6e0"})
    for axes, names in ((roster, people), (cover, kinds)):
        axes.set_yticks(range(len(names)), names, fontsize=7, parse_math=False)
