"""The flow form of SoftCardinality against its decomposition, by gap over time on each backend."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report import load_traces, plots, primal_integrals
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import markdown, save_table


def experiment(settings: Settings) -> pd.DataFrame:
    runs, traces = (
        settings.runs("soft/soft_rostering", problem="rostering"),
        load_traces(settings.out),
    )
    table, stem = primal_integrals(runs, traces), settings.out / "soft_rostering"
    save_table(table, stem)
    print(markdown(table), save(plots.anytime_curves(runs, traces), stem), sep="\n")
    return runs


if __name__ == "__main__":
    main(experiment, "soft_rostering", __doc__)
