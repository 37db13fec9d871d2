"""The random MiniZinc models again, through the compiler that CPARENA_NEWEST_MINIZINC names."""

import os

from cparena.backends.solving.minizinc_program import VARIABLE
from cparena.experiments.benchmarks.minizinc_formulas import try_formulas
from cparena.experiments.commands.script import Settings, main

FORMULAS = {"smoke": 1, "default": 300, "paper": 5000}


def experiment(settings: Settings) -> None:
    if newest := os.environ.get("CPARENA_NEWEST_MINIZINC"):
        os.environ[VARIABLE] = newest
    try_formulas(settings, settings.preset.pick(**FORMULAS), "minizinc_newest")


if __name__ == "__main__":
    main(experiment, "minizinc_newest", __doc__)
