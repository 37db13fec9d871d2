"""All pairs of methods in one picture."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cparena.experiments.report.pairs import directions
from cparena.experiments.report.style import new_figure, plain

MAX_METHODS = 30
_MOST_WITH_NUMBERS = 12
_LONGEST_NAME = 45
# By whether the row is clearly ahead, and clearly behind, in some comparison of the two.
_LOOKS = {
    (True, False): ("#7fbfe8", "row clearly ahead"),
    (False, True): ("#f3b562", "column clearly ahead"),
    (True, True): ("#c9a3d6", "each on some family"),
    (False, False): ("#ececec", "no verdict"),
}


def pair_matrix(pairs: Mapping[str, pd.DataFrame], ranked: Sequence[str]) -> Figure:
    """A panel for each measure's table of pairs, with the methods in the order of the ranking."""
    methods = list(ranked[:MAX_METHODS])
    names = [own if len(own) <= _LONGEST_NAME else f"{own[:20]}…{own[-24:]}" for own in methods]
    side = float(np.clip(0.42 * len(methods), 1.9, 3.6))
    figure = new_figure(
        max(side * len(pairs) + 0.075 * max(map(len, names)) + 0.6, 6.5), side + 1.3
    )
    panels, used = figure.subplots(1, len(pairs), squeeze=False, sharey=True)[0], set()
    for axes, (measure, table) in zip(panels, pairs.items(), strict=True):
        used |= _draw(axes, table, methods)
        axes.set_title(f"by {measure}", fontsize=10)
    labels = [f"{plain(name)}  {k}" for k, name in enumerate(names, 1)]
    panels[0].set_yticks(range(len(methods)), labels)
    figure.suptitle("Instances on which the row beats the column")
    is_parted = any((own["family"] != "").any() for own in pairs.values())
    keys = [
        Patch(color=colour, label=label + " on a family" * (is_parted and sum(key) == 1))
        for key, (colour, label) in _LOOKS.items()
        if key in used
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def _draw(axes: Axes, pairs: pd.DataFrame, methods: list[str]) -> set[tuple[bool, bool]]:
    count, place = len(methods), {name: k for k, name in enumerate(methods)}
    wins, ahead = np.zeros((count, count), int), np.zeros((count, count), bool)
    rows = zip(
        pairs["a"], pairs["b"], pairs["wins"], pairs["losses"], directions(pairs), strict=True
    )
    for a, b, won, lost, direction in rows:
        if a in place and b in place:
            for cell, number, sign in (((a, b), won, 1), ((b, a), lost, -1)):
                wins[place[cell[0]], place[cell[1]]] += number
                ahead[place[cell[0]], place[cell[1]]] |= direction == sign
    colours, used = np.ones((count, count, 3)), set()
    size = 9 if count * len(str(wins.max())) <= 24 else 6.5
    for i, j in zip(*np.nonzero(~np.eye(count, dtype=bool)), strict=True):
        used.add(key := (bool(ahead[i, j]), bool(ahead[j, i])))
        colours[i, j] = to_rgb(_LOOKS[key][0])
        if count <= _MOST_WITH_NUMBERS:
            axes.text(j, i, str(wins[i, j]), ha="center", va="center", size=size, in_layout=False)
    edges = np.arange(count + 1) - 0.5
    axes.pcolormesh(edges, edges, colours, edgecolors="white", linewidth=1)
    axes.set(ylim=(count - 0.5, -0.5), frame_on=False)
    axes.set_xticks(range(count), [str(k + 1) for k in range(count)])
    axes.tick_params(length=0, labelsize=9 if count <= _MOST_WITH_NUMBERS else 6)
    return used
