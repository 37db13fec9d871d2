"""Do the papers' conclusions survive clause learning? Each pair of models, without and with it."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report import compare_pairs
from cparena.experiments.report.anytime import relative_gap
from cparena.experiments.report.ranking import par2
from cparena.experiments.report.tables import markdown, save_table
from cparena.experiments.slide_nurses import with_order_seeds


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """`gap` is the primal gap in per cent, from the best that any of these runs found."""
    best = runs.groupby("instance")["objective"].transform("min")
    gaps = 100 * relative_gap(runs["objective"], best).where(best.notna())
    measured = runs.assign(par2=par2(runs), gap=gaps)
    return measured.groupby(["backend", "model"], as_index=False).agg(
        runs=("solved", "size"), solved=("solved", "sum"), par2=("par2", "mean"),
        mean_gap=("gap", "mean"), median_failures=("failures", "median"),
    )  # fmt: skip


def summarized_parts(settings: Settings, config: str, title: str) -> dict[str, pd.DataFrame]:
    parts = settings.parts(config)
    runs = {name: part.runs(config, problem) for name, (part, problem) in parts.items()}
    runs = {name: with_order_seeds(own) for name, own in runs.items()}
    table = pd.concat({name: summary(own) for name, own in runs.items()}, names=["part"])
    save_table(table := table.reset_index(0), settings.out / title)
    for name, own in runs.items():
        save_table(compare_pairs(own), settings.out / name / "pairs")
    print(markdown(table), settings.out / f"{title}.csv", sep="\n")
    return runs


def experiment(settings: Settings) -> pd.DataFrame:
    return pd.concat(summarized_parts(settings, "engine/learning", "learning"))


if __name__ == "__main__":
    main(experiment, "learning", __doc__)
