"""Time to build a large model and hand it to CP-SAT, beside CPMpy if that is installed."""

import gc
import importlib.util
import statistics
from collections.abc import Callable
from time import monotonic

import pandas as pd

from cparena.backends import load_backend
from cparena.backends.solving.session import Session
from cparena.experiments.benchmarks.speed.languages import Language, cpmpy_language, our_language
from cparena.experiments.benchmarks.speed.large_models import LARGE_MODELS
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note
from cparena.experiments.report.tables import markdown, save_table

Builder = Callable[[Language, int], None]


def _ours(build: Builder, scale: int) -> None:
    m, language = our_language()
    build(language, scale)
    session = Session(m, "cpsat", None, 0, {})
    session.set_objective()
    session.load()
    session.backend.hand_over()


def _cpmpy(build: Builder, scale: int) -> None:
    import cpmpy

    m, language = cpmpy_language()
    build(language, scale)
    cpmpy.SolverLookup.get("ortools", m)


def _seconds(tool: Callable[[Builder, int], None], build: Builder, scale: int) -> float:
    """The median of three, after a small run that does the imports."""
    tool(build, 100)
    samples = []
    for _ in range(3):
        gc.collect()
        started = monotonic()
        tool(build, scale)
        samples.append(monotonic() - started)
    return statistics.median(samples)


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    load_backend("cpsat")
    scale = 100 if settings.preset == Preset.SMOKE else 10_000
    if not (has_peer := importlib.util.find_spec("cpmpy") is not None):
        note('CPMpy is left out. To compare with it, run: pip install "cpmpy>=0.9.24"')
    rows = []
    for name, build in LARGE_MODELS.items():
        note(name)
        ours = _seconds(_ours, build, scale)
        theirs = _seconds(_cpmpy, build, scale) if has_peer else float("nan")
        row = {"model": name, "size": scale, "seconds": ours, "cpmpy_seconds": theirs}
        growth = _seconds(_ours, build, 10 * scale) / ours
        rows.append(row | {"cpmpy_ratio": theirs / ours, "growth_at_ten_times": growth})
    save_table(table := pd.DataFrame(rows), settings.out / "language_speed")
    print(markdown(table), settings.out / "language_speed.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "language_speed", __doc__)
