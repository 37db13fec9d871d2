"""The table of `slide_cars` and `slide_encodings`: what each method solved, and at what cost."""

from pathlib import Path

import pandas as pd

from cparena.experiments.report import plots
from cparena.experiments.report.ranking import par2
from cparena.experiments.report.style import save
from cparena.experiments.report.tables import markdown, save_table


def report_solved(runs: pd.DataFrame, stem: Path) -> None:
    table = (
        runs.assign(par2=par2(runs))
        .groupby(["backend", "model"])
        .agg(
            runs=("solved", "size"),
            solved=("solved", "sum"),
            par2=("par2", "mean"),
            memory_mb=("peak_memory_mb", "mean"),
        )
        .reset_index()
    )
    save_table(table, stem)
    print(markdown(table), save(plots.cactus(runs), stem), sep="\n")
