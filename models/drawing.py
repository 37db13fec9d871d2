"""What the problems' drawings share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_matrix(axes: Axes, rows: Sequence[Sequence[int]], legend: Mapping[str, str]) -> None:
    """One cell an entry. `legend` gives a label and a colour for each of the values 0, 1, ..."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    colours = ListedColormap(list(legend.values()))
    edges = [[k - 0.5 for k in range(count + 1)] for count in (len(rows[0]), len(rows))]
    axes.pcolormesh(
        *edges, rows, cmap=colours, vmin=0, vmax=len(legend) - 1, edgecolors="white", linewidth=0.3
    )
    axes.invert_yaxis()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    patches = [Patch(color=colour, label=label) for label, colour in legend.items()]
    box = axes.legend(handles=patches, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    for text in box.get_texts():
        text.set_parse_math(False)
