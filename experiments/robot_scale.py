"""Each robot model's time to a proof, and gap to the best bound, against the amount of waste."""

import pandas as pd
from matplotlib.figure import Figure

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.style import new_figure, plain, save
from cparena.experiments.report.tables import markdown, save_table


def by_size(runs: pd.DataFrame) -> pd.DataFrame:
    """The gap is to the best bound of any run, so it is the most that a route can be too long."""
    runs = runs[runs["status"] != "wrong"]
    bound = runs.groupby("instance")["bound"].transform("max")
    runs = runs.assign(
        gap=100 * (runs["objective"] / bound.where(bound > 0) - 1),
        proof=runs["time"].where(runs["solved"]),
    )
    return runs.groupby(["method", "waste"], as_index=False).agg(
        runs=("solved", "size"), proven=("solved", "sum"), routes=("objective", "count"),
        seconds=("proof", "mean"), gap=("gap", "mean"),
    )  # fmt: skip


def plot(table: pd.DataFrame, limit: float) -> Figure:
    figure = new_figure(10, 4.2)
    proofs, gaps = figure.subplots(1, 2, sharex=True)
    for rank, (method, own) in enumerate(table.groupby("method")):
        proven = own[own["proven"] == own["runs"]]
        proofs.plot(proven["waste"], proven["seconds"], "o-", color=f"C{rank}")
        gaps.plot(own["waste"], own["gap"], "o-", color=f"C{rank}", label=plain(method))
    proofs.axhline(limit, color="0.5", linestyle=":")
    proofs.set(
        xscale="log",
        yscale="log",
        xlabel="waste",
        ylabel="seconds",
        title="Mean time, where all runs ended in a proof",
    )
    gaps.set_yscale("symlog", linthresh=1)
    gaps.set(
        xlabel="waste",
        ylabel="per cent",
        title=f"Mean gap to the best bound after {limit:g} s",
        ylim=(-0.1, None),
    )
    gaps.yaxis.set_major_formatter("{x:g}")
    sizes = sorted(table["waste"].unique())
    gaps.set_xticks(sizes, [f"{size:g}" for size in sizes])
    gaps.set_xticks([], minor=True)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def experiment(settings: Settings) -> pd.DataFrame:
    runs, stem = settings.runs("robot/robot_scale", problem="robot"), settings.out / "robot_scale"
    save_table(table := by_size(runs), stem)
    print(markdown(table), save(plot(table, runs["time_limit"].max()), stem), sep="\n")
    return runs


if __name__ == "__main__":
    main(experiment, "robot_scale", __doc__)
