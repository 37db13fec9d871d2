"""The robot paper's open questions: does flow win as collectors grow, and is one number best?"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.comparison import (
    Ratio,
    censored_ratio,
    correction_note,
    describe,
    instance_times,
)
from cparena.experiments.report.style import new_figure, plain, save
from cparena.experiments.report.tables import markdown, save_table, shown


def _times(runs: pd.DataFrame, by: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One column for each value of `by`. A floor keeps its name as collectors are added."""
    floor = runs["instance"].str.replace(r"collectors\d+-", "", regex=True)
    return instance_times(runs.assign(instance=floor, method=runs[by]))


def _ratio(
    times: pd.DataFrame, solved: pd.DataFrame, top: object, bottom: object, comparisons: int
) -> Ratio:
    both = times[top].notna() & times[bottom].notna()
    return censored_ratio(
        times[top][both], solved[top][both], times[bottom][both], solved[bottom][both], comparisons
    )


def flow_against_automaton(runs: pd.DataFrame) -> pd.DataFrame:
    """Flow's time over the automaton's, for each backend and number of collectors."""
    rows: list[dict[str, object]] = []
    cells = runs.groupby(["backend", "collectors"])
    for (backend, collectors), own in cells:
        ratio = _ratio(*_times(own, "model"), "flow", "automaton", len(cells))
        winner = {1: "automaton", -1: "flow", 0: "no clear difference"}[ratio.direction]
        rows.append({"backend": backend, "collectors": collectors, **vars(ratio), "faster": winner})
    return _noted(rows, len(cells))


def best_collectors(runs: pd.DataFrame) -> pd.DataFrame:
    """The number with the least median time, against its closest rival on the same floors."""
    rows: list[dict[str, object]] = []
    cells = runs.groupby(["backend", "model", "waste"])
    candidates = len(cells) * runs["collectors"].nunique()  # any number could have come out best
    for (backend, model, waste), own in cells:
        times, solved = _times(own, "collectors")
        best = times.median().idxmin()
        ratios = {
            other: _ratio(times, solved, other, best, candidates)
            for other in times
            if other != best
        }
        if ratios:
            rival = min(ratios, key=lambda other: ratios[other].low)
            ratio = ratios[rival]
            rows.append(
                {
                    "backend": backend, "model": model, "waste": waste, "fastest": best,
                    "closest": rival, "ratio": describe(ratio.least, ratio.most),
                    "interval": f"{shown(ratio.low)} to {shown(ratio.high)}",
                    "clearly_best": "yes" if ratio.direction > 0 else "no",
                }
            )  # fmt: skip
    return _noted(rows, candidates)


def _noted(rows: list[dict[str, object]], comparisons: int) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    table.attrs["note"] = correction_note(comparisons)
    return table


def plot_ratios(table: pd.DataFrame) -> Figure:
    figure = new_figure(7, 4.2)
    axes = figure.subplots()
    axes.axhline(1, color="0.5", linewidth=0.8)
    for backend, own in table.groupby("backend"):
        [line] = axes.plot(own["collectors"], own["least"], "o-", label=plain(backend))
        high = own["high"].replace(np.inf, 10 * table["least"].max())
        axes.fill_between(
            own["collectors"],
            own["low"].clip(lower=table["least"].min() / 10),
            high,
            color=line.get_color(),
            alpha=0.2,
        )
    axes.set(yscale="log", xlabel="collectors", ylabel="flow time / automaton time")
    axes.set_xticks(sorted(table["collectors"].unique()))
    axes.set_title("Below 1, flow is faster (median, with 95% intervals that hold together)")
    axes.legend(frameon=False)
    return figure


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("robot/robot_questions", problem="robot")
    ratios, best = flow_against_automaton(runs), best_collectors(runs)
    for name, table in (("flow_against_automaton", ratios), ("best_collectors", best)):
        save_table(table, settings.out / name)
        print(markdown(table), table.attrs["note"], sep="\n", end="\n\n")
    print(save(plot_ratios(ratios), settings.out / "flow_against_automaton"))
    return runs


if __name__ == "__main__":
    main(experiment, "robot_questions", __doc__)
