"""Random nested formulas on every backend, against their meaning in plain Python."""

import pandas as pd

from cparena.backends import WrongAnswer
from cparena.backends.conformance import ConformanceError, check_formula
from cparena.experiments.commands.script import Settings, main
from cparena.experiments.console import progress, warn
from cparena.experiments.report.tables import markdown, save_table

FORMULAS = {"native": 5000, "cpsat": 5000, "sat": 5000}
OTHERS = 200  # they start a process for each solution
SHARES = {"smoke": 0.005, "default": 1, "paper": 10}


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options()
    rows = []
    for backend in settings.chosen_backends:
        count = round(FORMULAS.get(backend, OTHERS) * settings.preset.pick(**SHARES))
        sizes = []
        with progress(count, f"formulas on {backend}") as advance:
            for seed in range(count):
                try:
                    sizes.append(len(check_formula(seed, backend).solutions))
                except ConformanceError as error:
                    warn(str(error))
                advance()
        row = {"backend": backend, "formulas": count, "infeasible": sizes.count(0)}
        rows.append(row | {"solutions": sum(sizes), "disagreements": count - len(sizes)})
    save_table(table := pd.DataFrame(rows), settings.out / "random_formulas")
    print(markdown(table), settings.out / "random_formulas.csv", sep="\n")
    if wrong := table["disagreements"].sum():
        raise WrongAnswer(f"{wrong} formulas got a wrong answer")


if __name__ == "__main__":
    main(experiment, "random_formulas", __doc__)
