"""The arena and a route, as in Figure 1."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

from cparena.models.problem import Solution
from cparena.models.robot.instance import START, Instance
from cparena.models.robot.metrics import Point, geographical_position

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_LABELS = 60


def draw(instance: Instance, solution: Solution | None, figure: Figure) -> None:
    figure.set_size_inches(6.5, 6.5)
    draw_arena(instance, solution, figure.subplots())
    figure.legend(loc="outside lower center", ncols=3, frameon=False)


def draw_arena(instance: Instance, solution: Solution | None, axes: Axes) -> None:
    """Each trip has its own colour."""
    points = _positions(instance)
    small = len(points) <= _MAX_LABELS
    kinds = [
        ("collector", instance.collectors, "s", 230, "#b8d8ba"),
        ("robot", range(START, 1), "o", 330, "#f4c669"),
        ("waste", instance.waste, "o", 150, "white"),
    ]
    for label, places, marker, size, colour in kinds:
        xs, ys = ([points[place][axis] for place in places] for axis in (0, 1))
        area = size if small else size / 8
        axes.scatter(xs, ys, area, colour, marker=marker, edgecolors="0.2", label=label, zorder=3)
    for place, point in enumerate(points if small else ()):
        if place == START or point != points[START]:
            axes.annotate(
                str(place), point, ha="center", va="center_baseline", fontsize=7, zorder=4
            )
    trip = 0
    for origin, target in itertools.pairwise(solution["route"] if solution else ()):
        margin = 8 if small else 2
        style = {
            "arrowstyle": "-|>",
            "color": f"C{trip % 10}",
            "shrinkA": margin,
            "shrinkB": margin,
        }
        axes.annotate("", points[target], points[origin], arrowprops=style, zorder=2)
        trip += target in instance.collectors
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07)
    if instance.points is None:
        axes.set(xticks=[], yticks=[], xlabel="positions estimated from the distances")


def _positions(instance: Instance) -> list[Point]:
    if instance.points is not None:
        geographical = instance.metric == "GEO"
        return [geographical_position(p) if geographical else p for p in instance.points]
    import numpy as np

    # Classical multidimensional scaling.
    matrix = np.array(instance.matrix, float)
    squares = ((matrix + matrix.T) / 2) ** 2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    plane = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
    return [(round(x, 6), round(y, 6)) for y, x in plane.tolist()]
