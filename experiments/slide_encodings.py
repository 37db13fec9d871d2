"""Every encoding of Slide on every backend, on the rules of the nurse model slidec."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.solved_table import report_solved


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("slide/slide_encodings", problem="nurses")
    report_solved(runs, settings.out / "slide_encodings")
    return runs


if __name__ == "__main__":
    main(experiment, "slide_encodings", __doc__)
