"""Figure 5 of the robot paper: time of the automaton model."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.style import save
from cparena.experiments.robot_grids import plot_times


def experiment(settings: Settings) -> pd.DataFrame:
    runs = settings.runs("robot/figures", problem="robot")
    print(save(plot_times(runs, "automaton"), settings.out / "fig5"))
    return runs


if __name__ == "__main__":
    main(experiment, "robot", __doc__, quick_jobs=2)
