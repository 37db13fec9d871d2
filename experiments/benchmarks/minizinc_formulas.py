"""Random MiniZinc models through the compiler and the engine, against plain Python."""

from collections import Counter
from collections.abc import Callable

import pandas as pd

from cparena.backends import WrongAnswer, known_backends
from cparena.backends.conformance import ConformanceError
from cparena.backends.conformance.minizinc_formulas import (
    FalseOptimum,
    check_called_by_minizinc,
    check_minizinc_formula,
)
from cparena.backends.formats import FormatError
from cparena.backends.solving.minizinc_program import minizinc_version
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import progress, warn
from cparena.experiments.report.tables import markdown, save_table

FORMULAS = {"smoke": 1, "default": 5000, "paper": 20_000}
ENDINGS = ("agree", "refused", "wrong", "other_solutions_differ", "false_optimum")


def _ending(check: Callable[[int], object], seed: int) -> str:
    try:
        check(seed)
    except (FormatError, WrongAnswer, ConformanceError) as error:
        warn(f"formula {seed}: {error}"[:1500])
        kinds = {FormatError: "refused", WrongAnswer: "wrong", FalseOptimum: "false_optimum"}
        return kinds.get(type(error), "other_solutions_differ")
    return "agree"


def _row(caller: str, check: Callable[[int], object], count: int) -> dict[str, object]:
    endings, version = Counter[str](), minizinc_version()
    with progress(count, f"formulas on MiniZinc {version}") as advance:
        for seed in range(count):
            endings[_ending(check, seed)] += 1
            advance()
    counts = {name: endings[name] for name in ENDINGS}
    return {"MiniZinc": version, "caller": caller, "formulas": count, **counts}


def try_formulas(settings: Settings, count: int, name: str) -> None:
    settings.refuse_grid_options(backends_too=True)
    rows = []
    if settings.preset == Preset.SMOKE and not known_backends()["minizinc"].installed:
        warn("MiniZinc is not installed, so no formula is tried.")
    else:
        rows.append(_row("cparena", check_minizinc_formula, count))
        rows.append(_row("MiniZinc", check_called_by_minizinc, min(count, 1000)))
    table = pd.DataFrame(rows, columns=["MiniZinc", "caller", "formulas", *ENDINGS])
    save_table(table, settings.out / name)
    print(markdown(table), settings.out / f"{name}.csv", sep="\n")
    if false := table["false_optimum"][table["caller"] == "cparena"].sum():
        raise WrongAnswer(f"{false} formulas got a false optimum, which no check caught")


def experiment(settings: Settings) -> None:
    try_formulas(settings, settings.preset.pick(**FORMULAS), "minizinc_formulas")


if __name__ == "__main__":
    main(experiment, "minizinc_formulas", __doc__)
