"""The incidence matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cparena.models.bibd.instance import Instance
from cparena.models.drawing import draw_matrix
from cparena.models.problem import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(instance: Instance, solution: Solution | None, figure: Figure) -> None:
    figure.set_size_inches(min(3 + 0.3 * instance.b, 13), min(1.5 + 0.3 * instance.v, 10))
    axes = figure.subplots()
    axes.set(xlabel="block", ylabel="object")
    if solution is not None:
        draw_matrix(axes, solution["matrix"], {"out": "#eeeeee", "in": "#29335c"})
