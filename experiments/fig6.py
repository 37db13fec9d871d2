"""Figure 6 of the robot paper: flow time minus automaton time."""

import pandas as pd

from experiments.commands.script import Settings, main
from experiments.report.style import save
from experiments.robot_grids import plot_difference


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("robot/figures", problem="robot")
    print(save(plot_difference(runs), settings.out / "fig6"))
    return runs


if __name__ == "__main__":
    main(experiment, "robot", __doc__)
