"""Random models of all constraints, with every reason checked, against enumeration."""

import pandas as pd

from cparena.backends import WrongAnswer
from cparena.backends.conformance import ConformanceError, check_learning, constraint_classes
from cparena.experiments.commands.script import Settings, main
from cparena.experiments.console import progress, warn
from cparena.experiments.report.tables import markdown, save_table

MODELS = {"smoke": 20, "default": 20_000, "paper": 200_000}


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    kinds = [
        kind for kind in constraint_classes() if kind.__module__.startswith("cparena.backends.")
    ]
    count, failures = settings.preset.pick(**MODELS), []
    with progress(count, "models") as advance:
        for seed in range(count):
            try:
                failures.append(check_learning(seed, kinds))
            except ConformanceError as error:
                warn(str(error))
            advance()
    wrong = count - len(failures)
    row = {"models": count, "kinds_of_constraint": len(kinds), "failures": sum(failures)}
    table = pd.DataFrame([row | {"disagreements": wrong}])
    save_table(table, settings.out / "random_reasons")
    print(markdown(table), settings.out / "random_reasons.csv", sep="\n")
    if wrong:
        raise WrongAnswer(f"{wrong} models got a wrong reason or answer")


if __name__ == "__main__":
    main(experiment, "random_reasons", __doc__)
