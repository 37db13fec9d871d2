"""Figure 6 of the robot paper: flow time minus automaton time."""

import pandas as pd

from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note
from cparena.experiments.report.style import save
from cparena.experiments.robot_grids import cell_differences, plot_difference
from cparena.experiments.robot_grids.verdicts import sentences


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("robot/figures", problem="robot")
    print(save(plot_difference(runs), settings.out / "fig6"), flush=True)
    if settings.preset == Preset.DEFAULT and not (settings.config or settings.redraw):
        note(
            "The reference figure has more floors and solvers, and a longer limit. "
            "For that, add `--preset reference`, which takes about 40 minutes."
        )
    # Scripts take the last line of standard output for the figure's path.
    for sentence in sentences(cell_differences(runs)):
        note(sentence)
    return runs


if __name__ == "__main__":
    main(experiment, "robot", __doc__, quick_jobs=2)
