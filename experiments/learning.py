"""Do the papers' conclusions survive clause learning? Each pair of models, without and with it."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report import compare_pairs
from cparena.experiments.report.ranking import par2
from cparena.experiments.report.tables import markdown, save_table

CONFIG = "engine/learning"


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """`gap` is in per cent, from the best that any of these runs found."""
    best = runs.groupby("instance")["objective"].transform("min")
    measured = runs.assign(par2=par2(runs), gap=100 * (runs["objective"] / best - 1))
    return measured.groupby(["backend", "model"], as_index=False).agg(
        runs=("solved", "size"), solved=("solved", "sum"), par2=("par2", "mean"),
        mean_gap=("gap", "mean"), median_failures=("failures", "median"),
    )  # fmt: skip


def experiment(settings: Settings) -> pd.DataFrame:
    parts = settings.parts(CONFIG)
    runs = {name: part.runs(CONFIG, problem) for name, (part, problem) in parts.items()}
    table = pd.concat({name: summary(own) for name, own in runs.items()}, names=["part"])
    save_table(table := table.reset_index(0), settings.out / "learning")
    for name, own in runs.items():
        save_table(compare_pairs(own), settings.out / name / "pairs")
    print(markdown(table), settings.out / "learning.csv", sep="\n")
    return pd.concat(runs)


if __name__ == "__main__":
    main(experiment, "learning", __doc__)
