"""Figures 4 to 6 of the robot paper: waste x collectors, with one panel a backend."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, SymLogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter

from backends import OptionError
from experiments.report.comparison import censored_ratio, instance_times
from experiments.report.style import new_figure, plain

_CELL = ["backend", "waste", "collectors"]
_RESOLUTION = 0.01  # seconds; the colour scale of Figure 6 is linear below this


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
    """Flow minus automaton, over the runs that both have, with the sign that a time-out leaves."""
    pair = runs[runs["model"].isin(["flow", "automaton"])]
    both = pair.groupby(["backend", "instance", "seed"])["model"].transform("nunique") == 2
    flow, automaton = (cell_times(pair[both], model) for model in ("flow", "automaton"))
    automaton = automaton.reindex(flow.index)
    marks = np.select(
        [
            flow["failed"] | automaton["failed"],
            flow["censored"] & automaton["censored"],
            flow["censored"],
            automaton["censored"],
        ],
        ["failed", "?", "≥", "≤"],
        "",
    )
    values = flow["value"] - automaton["value"]
    winners = pd.Series({cell: _winner(own) for cell, own in pair[both].groupby(_CELL)})
    clear = winners.reindex(flow.index) * values > 0
    return pd.DataFrame({"value": values, "mark": marks, "clear": clear})


def _winner(runs: pd.DataFrame) -> int:
    """1 if the automaton is clearly faster on these instances, -1 if flow is, and else 0."""
    times, solved = instance_times(runs.assign(method=runs["model"]))
    both = times.notna().all(axis=1)
    sides = (table.loc[both, model] for model in ("flow", "automaton") for table in (times, solved))
    return censored_ratio(*sides).direction  # type: ignore[arg-type]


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
    reach = max(cells["value"].abs().max(), 10 * _RESOLUTION)
    colours = ScalarMappable(SymLogNorm(_RESOLUTION, vmin=-reach, vmax=reach), "RdBu_r")
    caption = (
        f"Hatched: a run reached the limit of {runs['time_limit'].max():g} s. "
        "≥: only flow did; ≤: only the automaton did; ?: both did.\n"
        "Grey, in brackets: the instances show no clear difference at 95% confidence."
    )
    label = "flow is faster  ←  seconds  →  automaton is faster"
    return _plot(cells, colours, "Flow time minus automaton time", label, caption)


def _plot(
    cells: pd.DataFrame, colours: ScalarMappable, title: str, label: str, caption: str
) -> Figure:
    table = cells.reset_index()
    backends = list(table["backend"].unique())
    wastes, collectors = (sorted(table[name].unique()) for name in ("waste", "collectors"))
    three_fit_a_page = len(collectors) <= 2 and len(backends) != 4
    columns = min(len(backends), 3 if three_fit_a_page else 2)
    rows = -(-len(backends) // columns)
    width = columns * (0.72 * len(collectors) + 0.7) + 1.2
    figure = new_figure(max(width, 7.5), max(rows * (0.33 * len(wastes) + 0.9) + 0.9, 4.2))
    for number, backend in enumerate(backends, 1):
        axes = figure.add_subplot(rows, columns, number)
        for cell in table[table["backend"] == backend].to_dict("records"):
            at = collectors.index(cell["collectors"]), wastes.index(cell["waste"])
            _draw_cell(axes, at, cell["value"], cell["mark"], cell.get("clear", True), colours)
        axes.set(xlim=(-0.5, len(collectors) - 0.5), ylim=(-0.5, len(wastes) - 0.5))
        axes.set(title=plain(backend), xlabel="collectors", ylabel="waste")
        axes.set_xticks(range(len(collectors)), [f"{count:g}" for count in collectors])
        axes.set_yticks(range(len(wastes)), [f"{count:g}" for count in wastes])
    ticks = FuncFormatter(lambda value, _: f"{value:g}".replace("-", "−"))
    figure.colorbar(colours, ax=figure.axes, label=label, format=ticks, aspect=30 + 10 * rows)
    figure.suptitle(title)
    figure.supxlabel(caption, fontsize=9)
    return figure


def _draw_cell(
    axes: Axes, at: tuple[int, int], value: float, mark: str, clear: bool, colours: ScalarMappable
) -> None:
    # "At least -0.3" leaves the sign open, so it must not have the colour of a win.
    unsigned = mark in ("?", "failed") or (mark == "≥" and value < 0) or (mark == "≤" and value > 0)
    red, green, blue, _ = (
        (0.88, 0.88, 0.88, 1) if unsigned or not clear else colours.to_rgba(np.array([value]))[0]
    )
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
    text = text if clear or mark in ("?", "failed") else f"({text})"
    box = {"facecolor": (red, green, blue), "edgecolor": "none", "pad": 1}
    axes.text(
        *at,
        text,
        ha="center",
        va="center",
        fontsize=8.5,
        color="white" if dark else "black",
        bbox=box,
    )
