"""Time and memory of Slide on the native engine, from building to a solution, as it gets longer."""

import tracemalloc
from time import monotonic

import pandas as pd

from cparena.backends import Model, Phase, load_backend, solve
from cparena.backends.constraints import Slide
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.report.tables import markdown, save_table
from cparena.models.nurses.rules import rules_5_and_6


def _seconds(encoding: str, length: int) -> float:
    started, m = monotonic(), Model()
    row = [m.int_var(range(4)) for _ in range(length)]
    m.add(Slide(rules_5_and_6, row, 3, encoding=encoding))
    m.search(Phase(row, value="random"))
    solve(m, "native", learning=False)
    return monotonic() - started


def _megabytes(encoding: str, length: int) -> float:
    """The engine's buffers are Python's, so tracing sees all of them."""
    tracemalloc.start()
    _seconds(encoding, length)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    load_backend("native")
    lengths = (28, 280) if settings.preset == Preset.SMOKE else (28, 280, 2800)
    table = pd.DataFrame(
        {
            "encoding": encoding,
            "length": length,
            "us_per_variable": 1e6 * min(_seconds(encoding, length) for _ in range(5)) / length,
            "kb_per_variable": 1024 * _megabytes(encoding, length) / length,
        }
        for encoding in ("decomposition", "intersection", "graph")
        for length in lengths
    )
    save_table(table, settings.out / "slide_scaling")
    print(markdown(table), settings.out / "slide_scaling.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "slide_scaling", __doc__)
