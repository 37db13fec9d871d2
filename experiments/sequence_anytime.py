"""Figure 3 of the insertion sequence paper: the mean relative distance to the best, over time."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.datasets.best_known import BEST_KNOWN
from cparena.experiments.report import load_traces
from cparena.experiments.report.style import new_figure, plain, save
from cparena.experiments.report.tables import markdown, save_table

CONFIG = "sequence/sequence_anytime"
TITLES = {
    "darp": "DARP, LNS",
    "ptp_lns": "PTP, LNS from the greedy solution",
    "ptp_dfs": "PTP, depth first",
}
_POINTS = 200


def relative_distances(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """(objective - best) / (worst first objective - best), and 1 before a first solution.

    The best is the published one, or that of these runs if it is better. There is a column for
    each method, and a row for each time.
    """
    runs = runs[runs["status"] != "wrong"]
    steps = traces.merge(runs[["key", "instance", "sense"]], on="key").sort_values("seconds")
    steps["cost"] = steps["objective"].where(steps["sense"] == "min", -steps["objective"])
    best, worst = (steps.groupby("instance")["cost"].transform(end) for end in ("min", "max"))
    published = pd.read_csv(BEST_KNOWN).set_index("instance")["best_known"]
    known = steps["instance"].map(published) * steps["sense"].map({"min": 1, "max": -1})
    best = best.where(~(known < best - 0.005), known)
    steps["distance"] = ((steps["cost"] - best) / (worst - best)).fillna(0)
    times = np.linspace(0, runs["time_limit"].max(), _POINTS + 1)

    def curve(key: str) -> pd.Series[float]:
        own = steps[steps["key"] == key]
        found = np.searchsorted(own["seconds"].clip(upper=times[-1]), times, side="right")
        return pd.Series(np.append(1, own["distance"])[found], times)

    by_method = runs.groupby("method")["key"]
    return pd.DataFrame(
        {name: pd.concat(map(curve, keys), axis=1).mean(axis=1) for name, keys in by_method}
    )


def plot(curves: dict[str, pd.DataFrame]) -> Figure:
    figure = new_figure(8.5, 3 * len(curves))
    methods = list(dict.fromkeys(method for table in curves.values() for method in table))
    for axes, (title, table) in zip(
        figure.subplots(len(curves), squeeze=False)[:, 0], curves.items(), strict=True
    ):
        for method in table.iloc[-1].sort_values(ascending=False).index:  # as the curves end
            rank = methods.index(method)  # so that a method looks the same in each panel
            style = f"C{rank % 10}{'-' if rank < 10 else '--'}"
            axes.step(table.index, table[method], style, where="post", label=plain(method))
        axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)  # the best methods end close to 0
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set(title=title, xlabel="seconds", ylabel="mean relative distance", ylim=(-0.001, 1.2))
        axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def experiment(settings: Settings) -> pd.DataFrame:
    panels = settings.parts(CONFIG)
    runs = {TITLES[name]: part.runs(CONFIG, problem) for name, (part, problem) in panels.items()}
    traces = load_traces(*(settings.out / name for name in panels))
    curves = {title: relative_distances(own, traces) for title, own in runs.items()}
    table = pd.DataFrame(
        {"panel": title, "method": method, "mean": own[method].mean(), "last": own[method].iloc[-1]}
        for title, own in curves.items()
        for method in own
    )
    save_table(table, settings.out / "sequence_anytime")
    print(markdown(table), save(plot(curves), settings.out / "sequence_anytime"), sep="\n")
    return pd.concat(runs.values())


if __name__ == "__main__":
    main(experiment, "sequence_anytime", __doc__)
