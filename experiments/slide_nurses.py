"""Tables 1 and 2 of the Slide paper: the four nurse models, under both variable orders."""

import json

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report import plots
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import markdown, save_table


def with_order_seeds(runs: pd.DataFrame) -> pd.DataFrame:
    """Runs that differ only in the option `order_seed` become seeds of one method."""
    drawn = runs["model_options"].map(lambda text: json.loads(text).get("order_seed", 0))
    labels = runs[["model", "method"]].replace(r" order_seed=\d+", "", regex=True)
    return runs.assign(seed=runs["seed"] + (runs["seed"].max() + 1) * drawn, **labels)


def by_order(runs: pd.DataFrame) -> pd.DataFrame:
    """A label need not name the order, so it comes from the options."""
    runs = with_order_seeds(runs)
    order = runs["model_options"].map(lambda text: json.loads(text).get("order", "lex"))
    labels = runs[["model", "method"]].replace(r" order=\w+", "", regex=True)
    return runs.assign(order=order, model=labels["model"], method=labels["method"] + ", " + order)


def paper_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Means over the runs that all models solved (1), and over each model's own (2)."""
    runs, group = by_order(runs), ["order", "backend", "nurses"]
    by_all = runs.groupby([*group, "instance", "seed"])["solved"].transform("all")
    table = runs.groupby([*group, "model"]).agg(runs=("solved", "size"), solved=("solved", "sum"))
    for suffix, chosen in (("1", by_all), ("2", runs["solved"])):
        means = runs[chosen].groupby([*group, "model"])[["failures", "seconds"]].mean()
        table = table.join(means.add_suffix(suffix))
    return table.reset_index()


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("slide/slide_nurses", problem="nurses")
    table = paper_table(runs)
    save_table(table, settings.out / "slide_nurses")
    figure = plots.cactus(by_order(runs))
    print(markdown(table), save(figure, settings.out / "slide_nurses"), sep="\n")
    return runs


if __name__ == "__main__":
    main(experiment, "slide_nurses", __doc__)
