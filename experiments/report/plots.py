"""The standard plots of one problem's runs, as `load_runs` gives them."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cparena.experiments.report.anytime import gap_steps
from cparena.experiments.report.comparison import instance_times
from cparena.experiments.report.ranking import ranked_methods, time_parts, with_virtual_best
from cparena.experiments.report.style import line_styles, new_figure, plain, plain_log_ticks
from cparena.experiments.report.weights import common_runs

MAX_PAIRED_METHODS = 4
_MAX_POINTS = 2000  # of one curve; more are not visible


def _curves(title: str, x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = new_figure(8.5, 4.4)
    axes = figure.subplots()
    axes.set(title=title, xlabel=x_label, ylabel=y_label, xscale="log")
    plain_log_ticks(axes.xaxis)
    axes.grid(alpha=0.25)
    return figure, axes


def _draw_steps(
    axes: Axes, table: pd.DataFrame, methods: Sequence[str], end: float, first: float = 0
) -> None:
    """One curve a method, which moves by the column `step` at the column `at`."""
    styles = line_styles(methods)
    start = float(table["at"].min()) if len(table) else end / 10
    for method in sorted(methods):
        own = table[table["method"] == method].sort_values("at")
        xs = np.concatenate([[start], own["at"], [end]])
        ys = first + np.cumsum(np.concatenate([[0], own["step"], [0]]))
        shown = np.unique(np.linspace(0, len(xs) - 1, _MAX_POINTS).astype(int))
        axes.step(xs[shown], ys[shown], where="post", **styles[method])
    if methods:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)


def cactus(runs: pd.DataFrame) -> Figure:
    """For each method, how many instances it solves within each time."""
    figure, axes = _curves("Instances solved within a time", "seconds", "instances solved")
    common = with_virtual_best(common_runs(runs))
    solved = common[common["solved"]]
    table = solved.assign(at=solved["time"].clip(lower=1e-6), step=solved["weight"])
    _draw_steps(axes, table, list(common["method"].unique()), runs["time_limit"].max())
    axes.locator_params(axis="y", integer=True)
    return figure


def profile_steps(runs: pd.DataFrame) -> pd.DataFrame:
    """Dolan and Moré (2002): each solved run's time over the best for its instance and seed."""
    common = common_runs(runs)
    solved = common[common["solved"]]
    time = solved["time"].clip(lower=1e-6)
    best = time.groupby([solved["instance"], solved["seed"]]).transform("min")
    return solved.assign(at=time / best, step=solved["weight"] / common["instance"].nunique())


def performance_profile(runs: pd.DataFrame) -> Figure:
    """For each method, the share of instances that it solves within a factor of the fastest."""
    figure, axes = _curves("Performance profile", "time over the best time", "share of instances")
    table = profile_steps(runs)
    _draw_steps(axes, table, list(runs["method"].unique()), 2 * max(table["at"], default=1))
    axes.set_ylim(-0.02, 1.02)
    return figure


def anytime_curves(runs: pd.DataFrame, traces: pd.DataFrame) -> Figure:
    """For each method, the mean gap to the best solution over time. `load_traces` gives traces."""
    figure, axes = _curves("Solution quality over time", "seconds", "mean primal gap")
    steps = gap_steps(runs, traces)
    share = -steps["drop"] * steps["weight"] / steps["instance"].nunique()
    table = steps.assign(at=steps["seconds"].clip(lower=1e-6), step=share)
    _draw_steps(axes, table, list(runs["method"].unique()), runs["time_limit"].max(), first=1)
    lowest = min((np.min(line.get_ydata()) for line in axes.lines), default=0)
    if lowest > 0.001:  # an axis down to 0 would squeeze the curves together
        axes.set(yscale="log", ylim=(0.7 * lowest, 1.3))
        plain_log_ticks(axes.yaxis)
    else:
        axes.set_yscale("symlog", linthresh=0.001)
        axes.set_ylim(-0.0001, 1.3)
    return figure


def timeline(runs: pd.DataFrame) -> Figure:
    """Where each method's time goes. The shares stand beside the seconds, to show short bars."""
    parts = time_parts(runs)
    parts = parts.loc[parts.sum(axis=1).sort_values().index]
    shares = 100 * parts.div(parts.sum(axis=1), axis=0).fillna(0)
    figure = new_figure(8.5, min(1.7 + 0.3 * len(parts), 30))
    panels, rows = figure.subplots(1, 2, sharey=True), range(len(parts))
    for axes, table, unit in zip(
        panels, (parts, shares), ("mean seconds", "per cent"), strict=True
    ):
        starts = table.cumsum(axis=1) - table
        for part, colour in zip(table, ("#e69f00", "#009e73", "#0072b2", "0.75"), strict=False):
            axes.barh(rows, table[part], left=starts[part], color=colour, label=part)
        axes.set_xlabel(unit)
    panels[0].set_yticks(rows, list(map(plain, parts.index)))
    panels[0].invert_yaxis()
    figure.suptitle("Where the time goes")
    entries = panels[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False)
    return figure


def best_pairs(ranked: Sequence[str]) -> list[tuple[str, str]]:
    return list(itertools.combinations(ranked[:MAX_PAIRED_METHODS], 2))


def _pair_panels(
    runs: pd.DataFrame, pairs: Sequence[tuple[str, str]] | None
) -> tuple[Figure, list[tuple[Axes, str, str, pd.DataFrame]]]:
    """By default, the pairs among the best few methods."""
    if pairs is None:
        pairs = best_pairs(ranked_methods(runs))
    times, solved = instance_times(runs)
    columns = min(max(len(pairs), 1), 3)
    rows = max(-(-len(pairs) // columns), 1)
    figure = new_figure(max(3.5 * columns, 5), 3.3 * rows + 0.7)
    panels = []
    for number, (a, b) in enumerate(pairs, 1):
        table = pd.DataFrame(
            {"a": times[a], "b": times[b], "known_a": solved[a], "known_b": solved[b]}
        )
        panels.append(
            (figure.add_subplot(rows, columns, number), plain(a), plain(b), table.dropna())
        )
    return figure, panels


def _points(axes: Axes, xs: pd.Series[float], ys: pd.Series[float], exact: pd.Series[bool]) -> None:
    dense = len(xs) > _MAX_POINTS
    axes.plot(
        xs[exact], ys[exact], "o", markersize=3, alpha=0.6, rasterized=dense, label="both solved"
    )
    axes.plot(
        xs[~exact],
        ys[~exact],
        "x",
        color="C3",
        markersize=4,
        rasterized=dense,
        label="a time-out: only a bound",
    )


def _finish_pairs(figure: Figure, title: str) -> Figure:
    figure.suptitle(title)
    if figure.axes:
        entries = figure.axes[0].get_legend_handles_labels()
        figure.legend(*entries, loc="outside lower center", ncols=2, frameon=False)
    return figure


def scatter(runs: pd.DataFrame, pairs: Sequence[tuple[str, str]] | None = None) -> Figure:
    """One method's time against another's, with a point for each instance."""
    figure, panels = _pair_panels(runs, pairs)
    ends = (0.7 * max(runs["time"].min(), 1e-6), 1.4 * runs["time_limit"].max())
    for axes, a, b, table in panels:
        axes.plot(ends, ends, color="0.6", linewidth=0.8)
        _points(axes, table["a"], table["b"], table["known_a"] & table["known_b"])
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, xlabel=a, ylabel=b)
    return _finish_pairs(figure, "Seconds for each instance")


def difference(runs: pd.DataFrame, pairs: Sequence[tuple[str, str]] | None = None) -> Figure:
    """One method's time minus another's on each instance, in rising order."""
    figure, panels = _pair_panels(runs, pairs)
    for axes, a, b, table in panels:
        informative = table[table["known_a"] | table["known_b"]]
        gaps = informative["b"] - informative["a"]
        axes.axhline(0, color="0.6", linewidth=0.8)
        _points(
            axes, gaps.rank(method="first"), gaps, informative["known_a"] & informative["known_b"]
        )
        axes.set_yscale("symlog", linthresh=runs["time_limit"].max() / 1000)
        axes.set_title(f"{b}\nminus {a}", fontsize=9)
        axes.set(xlabel="instances, in order", ylabel="seconds")
    return _finish_pairs(figure, "Time difference for each instance")
