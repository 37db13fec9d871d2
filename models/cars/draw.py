"""The options of each car on the line."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cparena.models.cars.check import overloads
from cparena.models.cars.instance import Instance
from cparena.models.drawing import draw_matrix
from cparena.models.problem import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(instance: Instance, solution: Solution | None, figure: Figure) -> None:
    """Without a solution, it shows the cars by class. Overloaded blocks get a red frame."""
    from matplotlib.patches import Rectangle

    by_class = [name for name, count in instance.demand.items() for _ in range(count)]
    cars = [instance.options[name] for name in (solution["sequence"] if solution else by_class)]
    figure.set_size_inches(12, 1.4 + 0.3 * len(instance.ratios))
    axes = figure.subplots()
    draw_matrix(axes, list(zip(*cars, strict=True)), {"without": "#eeeeee", "with": "#29335c"})
    for option, first, _ in overloads(instance, solution["sequence"]) if solution else ():
        corner, block = (first - 0.5, option - 0.5), instance.ratios[option][1]
        axes.add_patch(Rectangle(corner, block, 1, fill=False, edgecolor="#e4572e", linewidth=2))
    axes.set_yticks(range(len(instance.ratios)), [f"{p} in {q}" for p, q in instance.ratios])
    axes.set(xlabel="position" if solution else "cars by class, not sequenced", ylabel="option")
