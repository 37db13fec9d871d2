"""Lex as a Slide against its specialised propagator, in counting block designs."""

import statistics

import pandas as pd

from cparena.backends import Count, Model, WrongAnswer, count_solutions
from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.tables import markdown, save_table
from cparena.models.bibd import PROBLEM, Instance

# (v, b, r, k, lambda), as in CSPLib's problem 028. Counting one of `DESIGNS` takes seconds.
TINY = [(7, 7, 3, 3, 1), (6, 10, 5, 3, 2)]
DESIGNS = [
    (16, 16, 6, 6, 2), (7, 35, 15, 3, 5), (6, 70, 35, 3, 14), (10, 18, 9, 5, 4), (9, 24, 8, 3, 2),
    (6, 80, 40, 3, 16), (16, 20, 5, 4, 1),
]  # fmt: skip
LARGER = [(7, 42, 18, 3, 6), (6, 100, 50, 3, 20)]
ROUNDS = 3


def count_designs(design: Instance, model: str) -> Count:
    m = Model()
    PROBLEM.formulations[model](m, design)
    return count_solutions(m, "native", learning=False)


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    sizes = settings.preset.pick(smoke=TINY, default=DESIGNS, paper=DESIGNS + LARGER)
    rows = []
    for design in map(Instance._make, sizes):
        rounds = [[count_designs(design, own) for own in ("lex", "slide")] for _ in range(ROUNDS)]
        lex, slide = rounds[0]
        if lex.solutions != slide.solutions:
            raise WrongAnswer(
                f"the two models count {lex.solutions} and {slide.solutions} of {design}"
            )
        lex_s, slide_s = (
            statistics.median(count.lowering_seconds + count.solving_seconds for count in counts)
            for counts in zip(*rounds, strict=True)
        )
        rows.append(
            {
                "design": " ".join(map(str, design)), "count": lex.solutions,
                "lex_nodes": lex.statistics["nodes"], "slide_nodes": slide.statistics["nodes"],
                "lex_s": lex_s, "slide_s": slide_s, "ratio": slide_s / lex_s,
            }
        )  # fmt: skip
    table = pd.DataFrame(rows)
    save_table(table, settings.out / "slide_bibd")
    print(markdown(table), settings.out / "slide_bibd.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "slide_bibd", __doc__)
