"""Tiny models with numbers of every size, on every backend, against enumeration."""

from typing import Any

import pandas as pd

from cparena.backends import Proof, Unsupported, WrongAnswer, load_backend, solve
from cparena.backends.conformance import LargeCase, magnitudes
from cparena.experiments.commands.script import Settings, main
from cparena.experiments.console import progress
from cparena.experiments.report.tables import markdown, save_table

# Of 20,000. The floating-point solvers get most, since their safe range is what is measured.
MODELS = {"cbc": 6000, "highs": 6000, "cpsat": 4000, "native": 2000, "choco": 1400, "sat": 600}
SHARES = {"smoke": 0.002, "default": 1, "paper": 10}
TIME_LIMIT = 1


def try_case(backend: str, seed: int) -> dict[str, Any]:
    limits = load_backend(backend).limits
    sizes = magnitudes(limits)
    case = LargeCase(seed // len(sizes), sizes[seed % len(sizes)], limits)
    row = {"backend": backend, "magnitude": f"1e{len(str(case.magnitude)) - 1:02}", "models": 1}
    try:
        result = solve(case.model, backend, TIME_LIMIT, seed)
    except Unsupported:
        return row | {"declined": 1}
    except WrongAnswer:
        return row | {"false": 1}
    proved = result.status in ("optimal", "infeasible")
    fate = result.proof or ("own_proof" if proved else "out_of_time")
    return row | {str(fate): 1, "false": case.is_false(result)}


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options()
    load_backend("cpsat")  # it confirms, and its import would take the whole limit
    work = [
        (backend, seed)
        for backend in settings.chosen_backends
        for seed in range(round(MODELS.get(backend, 2000) * settings.preset.pick(**SHARES)))
    ]
    rows = []
    with progress(len(work), "models") as advance:
        for backend, seed in work:
            rows.append(try_case(backend, seed))
            advance()
    counts = ["models", "declined", "own_proof", *map(str, Proof), "out_of_time", "false"]
    table = pd.DataFrame(rows).set_index(["backend", "magnitude"]).reindex(columns=counts)
    by_size = table.astype(float).groupby(level=[0, 1]).sum().astype(int)
    by_backend = by_size.groupby(level=0).sum().reset_index()
    save_table(by_size.reset_index(), settings.out / "by_magnitude")
    save_table(by_backend, settings.out / "large_numbers")
    print(markdown(by_backend), settings.out / "large_numbers.csv", sep="\n")
    if false := by_backend["false"].sum():
        raise WrongAnswer(f"{false} claims are false")


if __name__ == "__main__":
    main(experiment, "large_numbers", __doc__)
