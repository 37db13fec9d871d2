"""Figure 6 of the robot paper: flow time minus automaton time."""

import pandas as pd

from experiments.commands.script import Preset, Settings, main
from experiments.console import note
from experiments.report.style import save
from experiments.robot_grids import plot_difference


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("robot/figures", problem="robot")
    print(save(plot_difference(runs), settings.out / "fig6"))
    if settings.preset == Preset.DEFAULT and not (settings.config or settings.redraw):
        note(
            "This is a quick look, on few instances and with a short limit. For the reference "
            "figure, add `--preset reference`, which takes about an hour and a half."
        )
    return runs


if __name__ == "__main__":
    main(experiment, "robot", __doc__)
