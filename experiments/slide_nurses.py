"""Tables 1 and 2 of the Slide paper: the four nurse models, under both variable orders."""

import json

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report import plots
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import markdown, save_table


def paper_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Means over the instances that all models solved (1), and over each model's own (2)."""
    order = runs["model_options"].map(lambda text: json.loads(text).get("order", "lex"))
    runs = runs.assign(order=order, model=runs["model"].str.replace(r" order=\w+", "", regex=True))
    group = ["order", "backend", "nurses"]
    by_all = runs.groupby([*group, "instance"])["solved"].transform("all")
    table = runs.groupby([*group, "model"]).agg(runs=("solved", "size"), solved=("solved", "sum"))
    for suffix, chosen in (("1", by_all), ("2", runs["solved"])):
        means = runs[chosen].groupby([*group, "model"])[["failures", "seconds"]].mean()
        table = table.join(means.add_suffix(suffix))
    return table.reset_index()


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("slide/slide_nurses", problem="nurses")
    table = paper_table(runs)
    save_table(table, settings.out / "slide_nurses")
    print(markdown(table), save(plots.cactus(runs), settings.out / "slide_nurses"), sep="\n")
    return runs


if __name__ == "__main__":
    main(experiment, "slide_nurses", __doc__)
