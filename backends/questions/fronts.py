"""`pareto`: all the ways in which several objectives trade off."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cparena.backends.modelling.conditions import any_of
from cparena.backends.modelling.deadline import Deadline
from cparena.backends.modelling.errors import ModelError
from cparena.backends.modelling.expressions import Term, flat
from cparena.backends.modelling.model import Model, as_objectives
from cparena.backends.modelling.result import Status
from cparena.backends.questions.results import Results
from cparena.backends.solving.asking import Loaded, Question
from cparena.backends.solving.backend import Backend
from cparena.backends.solving.priorities import in_order
from cparena.backends.solving.solve import keeping_marks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_LABEL = 40


class Front(Results):
    """From `pareto`. A point is `optimal` if it is proven that no solution dominates it."""

    labels: Sequence[str] = ()

    def plot(self, path: str | Path | None = None, labels: Sequence[str] | None = None) -> Figure:
        """Each objective against each other one. It is saved if there is a `path`."""
        from matplotlib.ticker import MaxNLocator

        from cparena.backends.modelling.figures import ShownFigure

        names = list(self.labels if labels is None else labels)
        if len(names) != len(self.labels) or len(names) < 2:
            raise ModelError("a plot takes two or more objectives, and a label for each")
        side, values = (
            len(names) - 1,
            [[own.objectives[k] for own in self] for k in range(len(names))],
        )
        figure = ShownFigure((3 + 2.5 * side, 2 + 2 * side), layout="constrained")
        fills = ["C0" if own.status == Status.OPTIMAL else "white" for own in self]
        for across, up in itertools.combinations(range(len(names)), 2):
            axes = figure.add_subplot(side, side, (up - 1) * side + across + 1)
            if side == 1:
                axes.step(values[0], values[1], where="post", color="0.7", zorder=1)
            axes.scatter(values[across], values[up], c=fills, edgecolors="C0", zorder=2)
            for axis, k in ((axes.xaxis, across), (axes.yaxis, up)):
                axis.set_label_text(names[k], parse_math=False)
                is_whole = all(isinstance(value, int) for value in values[k])
                axis.set_major_locator(
                    MaxNLocator("auto", steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=1)
                )
            axes.grid(alpha=0.25)
        doubt = "\nA hollow point may be dominated" * ("white" in fills)
        state = "" if self.complete else ", incomplete"
        figure.suptitle(f"Pareto front{state}: lower is better{doubt}", size="medium")
        if path is not None:
            figure.savefig(path, dpi=150)
        return figure


def pareto(
    model: Model,
    objectives: Iterable[Term],
    backend: str | type[Backend] = "native",
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Front:
    """One solution for each point that no other solution dominates. All objectives are minimised.

    A solution dominates another if it is no worse in any objective, and better in one. The points
    are sorted, and each result has its own in `objectives`. The model's objective plays no part.
    """
    goals = as_objectives(list(flat(objectives)))
    asker = Loaded(model := model.copy(), backend, seed, keeping_marks(options))
    front, question = Front(), Question(Deadline(time_limit))
    names = enumerate(map(repr, goals), 1)
    front.labels = [own if len(own) <= _LONGEST_LABEL else f"objective {k}" for k, own in names]
    with front.gathering(asker):
        while (result := in_order(asker, question, goals)).solution is not None:
            front.append(replace(result, bound=None))
            if result.status != Status.OPTIMAL:
                break
            # No later point is better in the first objective.
            model.add(any_of(own < result.solution.exactly(own) for own in goals[1:]))  # type: ignore[operator]
        if result.status != Status.INFEASIBLE:
            front.give_up(result)
    return front
