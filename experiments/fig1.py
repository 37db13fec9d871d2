"""Figure 1 of the robot paper: an arena of 6 waste and 3 collectors, and its shortest route."""

from matplotlib.figure import Figure

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.style import new_figure, save
from cparena.models import Source, solve_instance
from cparena.models.robot import PROBLEM
from cparena.models.robot.draw import draw_arena
from cparena.models.robot.generate import generate


def plot_example(backend: str = "native") -> Figure:
    instance = PROBLEM.read(Source("example", generate(1, waste=6, collectors=3)))
    outcome = solve_instance(
        PROBLEM, instance, *PROBLEM.choose(instance, None, backend), time_limit=60
    )
    figure = new_figure(9, 5)
    before, after = figure.subplots(1, 2)
    draw_arena(instance, None, before)
    draw_arena(instance, outcome.solution, after)
    before.set_title("The arena")
    after.set_title(f"Route of length {outcome.objective} ({outcome.status}), capacity 3")
    figure.legend(
        *before.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options()
    print(save(plot_example(*settings.backends[:1]), settings.out / "fig1"))


if __name__ == "__main__":
    main(experiment, "robot", __doc__)
