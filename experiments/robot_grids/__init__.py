"""Figures 4 to 6 of the robot paper: waste x collectors, with one panel a backend."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cparena.backends import OptionError
from cparena.experiments.report.comparison import Ratio, censored_ratio, instance_times
from cparena.experiments.report.style import new_figure, plain, plain_log_ticks
from cparena.experiments.robot_grids.verdicts import factor

_CELL = ["backend", "waste", "collectors"]


def cell_times(runs: pd.DataFrame, model: str) -> pd.DataFrame:
    """The mean time in each cell. `censored` marks a lower bound, and `failed` no time at all."""
    own = runs[runs["model"] == model]
    if own.empty:
        raise OptionError(f"this figure needs runs of a model with the label {model!r}")
    failed = ~own["status"].isin(["optimal", "infeasible", "feasible", "unknown"])
    groups = own.assign(censored=~own["solved"], failed=failed).groupby(_CELL, sort=False)
    return groups.agg(
        value=("time", "mean"), censored=("censored", "any"), failed=("failed", "any")
    )


def cell_differences(runs: pd.DataFrame) -> pd.DataFrame:
    """Flow against the automaton, over the runs that both have.

    `value` is the difference of the mean times, and `mark` says what time-outs leave of it. `ratio`
    is the median of flow's time over the automaton's, and `clear` the verdict of its test.
    """
    pair = runs[runs["model"].isin(["flow", "automaton"])]
    both = pair.groupby(["backend", "instance", "seed"])["model"].transform("nunique") == 2
    flow, automaton = (cell_times(pair[both], model) for model in ("flow", "automaton"))
    automaton = automaton.reindex(flow.index)
    tests = {cell: _compared(own) for cell, own in pair[both].groupby(_CELL)}
    ratios = [tests[cell] for cell in flow.index]
    clear = np.array([own.direction != 0 for own in ratios], bool)
    both_censored = flow["censored"] & automaton["censored"]
    marks = np.select(
        [
            flow["failed"] | automaton["failed"],
            both_censored & clear,
            both_censored,
            flow["censored"],
            automaton["censored"],
        ],
        ["failed", "≈", "?", "≥", "≤"],
        "",
    )
    return pd.DataFrame(
        {
            "value": flow["value"] - automaton["value"],
            "mark": marks,
            "clear": clear,
            # Time-outs leave a range for the median. This is its end that claims the least.
            "ratio": [min(max(1, own.least), own.most) for own in ratios],
        }
    )


def _compared(runs: pd.DataFrame) -> Ratio:
    times, solved = instance_times(runs.assign(method=runs["model"]))
    both = times.notna().all(axis=1)
    sides = (table.loc[both, model] for model in ("flow", "automaton") for table in (times, solved))
    return censored_ratio(*sides)  # type: ignore[arg-type]


def plot_times(runs: pd.DataFrame, model: str) -> Figure:
    """Figure 4 for `flow`, and Figure 5 for `automaton`. They share one colour scale."""
    cells = cell_times(runs, model)
    cells["mark"] = np.select([cells["failed"], cells["censored"]], ["failed", "≥"], "")
    limit = runs["time_limit"].max()
    colours = ScalarMappable(LogNorm(min(runs["time"].min(), limit / 10), limit), "YlGnBu")
    caption = f"Hatched, ≥: a run reached the limit of {limit:g} s, so the mean is a lower bound."
    return _plot(
        cells, colours, f"Mean seconds to a proven optimum: {model} model", "seconds", caption
    )


def plot_difference(runs: pd.DataFrame) -> Figure:
    """Figure 6."""
    cells = cell_differences(runs)
    ratios = cells["ratio"][cells["clear"]]
    reach = max([2, *ratios, *(1 / ratios)]) * 1.2
    colours = ScalarMappable(LogNorm(1 / reach, reach), "RdBu_r")
    caption = (
        "Above: the difference of the mean times, in seconds. Below, and in colour: how many times "
        "faster the winner is,\nas a median. Grey: the floors show no clear winner at 95% "
        f"confidence. Hatched: a run reached the limit of {runs['time_limit'].max():g} s.\n"
        "≥: only flow did; ≤: only the automaton did; ≈ or ?: both did."
    )
    label = "flow is faster  ←  time ratio  →  automaton is faster"
    return _plot(cells, colours, "Flow time minus automaton time", label, caption)


def _plot(
    cells: pd.DataFrame, colours: ScalarMappable, title: str, label: str, caption: str
) -> Figure:
    table = cells.reset_index()
    backends = list(table["backend"].unique())
    wastes, collectors = (sorted(table[name].unique()) for name in ("waste", "collectors"))
    three_fit_a_page = len(collectors) <= 3 and len(backends) != 4
    columns = min(len(backends), 3 if three_fit_a_page else 2)
    rows = -(-len(backends) // columns)
    width = columns * (0.72 * len(collectors) + 0.7) + 1.2
    figure = new_figure(max(width, 7.5), max(rows * (0.4 * len(wastes) + 0.9) + 1.1, 4.2))
    for number, backend in enumerate(backends, 1):
        axes = figure.add_subplot(rows, columns, number)
        for cell in table[table["backend"] == backend].to_dict("records"):
            at = collectors.index(cell["collectors"]), wastes.index(cell["waste"])
            _draw_cell(axes, at, cell, colours)
        axes.set(xlim=(-0.5, len(collectors) - 0.5), ylim=(-0.5, len(wastes) - 0.5))
        axes.set(title=plain(backend), xlabel="collectors", ylabel="waste")
        axes.set_xticks(range(len(collectors)), [f"{count:g}" for count in collectors])
        axes.set_yticks(range(len(wastes)), [f"{count:g}" for count in wastes])
    bar = figure.colorbar(colours, ax=figure.axes, label=label, aspect=30 + 10 * rows)
    plain_log_ticks(bar.ax.yaxis)
    figure.suptitle(title)
    figure.supxlabel(caption, fontsize=9)
    return figure


def _draw_cell(
    axes: Axes, at: tuple[int, int], cell: dict[Hashable, Any], colours: ScalarMappable
) -> None:
    value, mark = cell["value"], cell["mark"]
    is_grey = mark == "failed" or not cell.get("clear", True)
    shade = np.array([cell.get("ratio", value)])
    red, green, blue, _ = (0.88, 0.88, 0.88, 1) if is_grey else colours.to_rgba(shade)[0]
    dark = 0.3 * red + 0.59 * green + 0.11 * blue < 0.5
    corner = (at[0] - 0.5, at[1] - 0.5)
    hatch = "///" if mark else None
    axes.add_patch(
        Rectangle(corner, 1, 1, facecolor=(red, green, blue), edgecolor=(1, 1, 1, 0.6), hatch=hatch)
    )
    digits = 0 if abs(value) >= 10 else 2 if abs(value) >= 0.1 else 3
    if mark in ("≥", "≤"):  # rounded outwards, so that the bound stays true
        value = (np.floor if mark == "≥" else np.ceil)(round(value * 10**digits, 6)) / 10**digits
    text = mark if mark in ("?", "failed") else f"{mark}{value:.{digits}f}".replace("-", "−")
    if "ratio" in cell and not is_grey:
        text += f"\n{factor(cell['ratio'])}×"
    box = {"facecolor": (red, green, blue), "edgecolor": "none", "pad": 1}
    colour = "white" if dark else "black"
    axes.text(*at, text, ha="center", va="center", fontsize=8.5, color=colour, bbox=box)
