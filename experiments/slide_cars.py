"""Car sequencing: instances solved and memory, for the three models."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.solved_table import report_solved


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("slide/slide_cars", problem="cars")
    report_solved(runs, settings.out / "slide_cars")
    return runs


if __name__ == "__main__":
    main(experiment, "slide_cars", __doc__)
