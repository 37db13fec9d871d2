"""Table 1 of the soft constraints paper: time against size, with the fitted exponent."""

from __future__ import annotations

import random
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cparena.backends import IntVar, Model
from cparena.backends.constraints import (
    Dfa,
    Soft,
    SoftAllDifferent,
    SoftCardinality,
    SoftRegular,
    SoftSame,
)
from cparena.backends.native.backend import Native
from cparena.backends.solving.session import Session
from cparena.experiments.commands.script import Settings, main
from cparena.experiments.report.style import new_figure, plain_log_ticks, save
from cparena.experiments.report.tables import markdown, save_table

DEGREE = 4  # values in a domain, so the graph has m = O(n) arcs, and there are O(n) values
ALGORITHMS = {"specialised": "auto", "generic": "flow"}

BOUNDS: dict[str, Callable[[Any], Any]] = {
    "n": lambda n: n,
    "n^1.5": lambda n: n**1.5,
    "n^2": lambda n: n**2,
    "n^2 log n": lambda n: n**2 * np.log(n),
}
_SEARCHES = "n^2 log n"  # n runs of Dijkstra's algorithm

_CYCLE = Dfa(0, [0], [(q, v, (q + v) % 6) for q in range(6) for v in range(8) if (q + v) % 3])

Build = Callable[[list[IntVar], list[IntVar], IntVar, str], Soft]  # (xs, ys, z, encoding)


class Row(NamedTuple):
    build: Build
    check: str  # Table 1's bound, with m, k and Δ all O(n)
    filtering: str
    values: int | None = None  # else n / 2


def _cardinality(measure: str) -> Build:
    def build(xs: list[IntVar], _: list[IntVar], z: IntVar, encoding: str) -> Soft:
        counts = {v: (1 + v % 2, 2 + v % 2) for v in range(len(xs) // 2)}
        return SoftCardinality(xs, counts, z, measure, encoding=encoding)

    return build


def _all_different(measure: str) -> Build:
    return lambda xs, _, z, encoding: SoftAllDifferent(xs, z, measure, encoding=encoding)


def _regular(measure: str) -> Build:
    return lambda xs, _, z, encoding: SoftRegular(xs, _CYCLE, z, measure, encoding=encoding)


ROWS = {
    "all-different var": Row(_all_different("var"), "n^1.5", "n"),
    "all-different dec": Row(_all_different("dec"), "n^2", "n"),
    "cardinality var": Row(_cardinality("var"), _SEARCHES, _SEARCHES),
    "cardinality val": Row(_cardinality("val"), _SEARCHES, _SEARCHES),
    "regular var": Row(_regular("var"), "n", "n", 8),
    "regular edit": Row(_regular("edit"), "n", "n", 8),
    "same var": Row(lambda xs, ys, z, e: SoftSame(xs, ys, z, encoding=e), _SEARCHES, _SEARCHES),
}


def measure(row: Row, size: int, encoding: str, seed: int) -> tuple[float, float]:
    """Seconds for the least measure, with z loose, and then for filtering, with z at that.

    The generic algorithm knows no slack that is safe, so its first figure includes a filtering.
    """
    rng, m = random.Random(seed), Model()
    values = range(row.values or size // 2)
    xs, ys = (
        [m.int_var(rng.sample(values, rng.randint(1, DEGREE))) for _ in range(size)] for _ in "xy"
    )
    z = m.int_var(range(size * size))
    m.add(row.build(xs, ys, z, encoding))
    session = Session(m, "native", None, 0, {"learning": False})
    session.load()
    native = cast(Native, session.backend)
    started = perf_counter()
    native.engine.fixpoint()
    checked = perf_counter()
    native.domains.fix(z, native.domains.low(z))
    native.engine.fixpoint()
    return checked - started, perf_counter() - checked


def _exponent(sizes: pd.Series[int], values: pd.Series[float]) -> float:
    return round(float(np.polyfit(np.log(sizes), np.log(values), 1)[0]), 2)


def exponents(times: pd.DataFrame) -> pd.DataFrame:
    """Least squares on the logarithms. The bound's exponent is fitted over the same sizes."""
    rows = []
    for (name, algorithm), own in times.groupby(["row", "algorithm"], sort=False):
        entry = {"row": name, "algorithm": algorithm, "largest": own["n"].max()}
        for part in ("check", "filtering"):
            allowed = getattr(ROWS[str(name)], part) if algorithm == "specialised" else _SEARCHES
            entry |= {
                f"{part}_ms": 1000 * own[part].iloc[-1],
                f"{part}_exponent": _exponent(own["n"], own[part]),
                f"{part}_bound": _exponent(own["n"], BOUNDS[allowed](own["n"])),
            }
        rows.append(entry)
    return pd.DataFrame(rows)


def plot(times: pd.DataFrame) -> Figure:
    figure = new_figure(10, 4.2)
    for axes, part in zip(figure.subplots(1, 2, sharey=True), ("check", "filtering"), strict=True):
        for (name, algorithm), own in times.groupby(["row", "algorithm"], sort=False):
            dashes, label = ("o-", name) if algorithm == "specialised" else (":", None)
            colour = f"C{list(ROWS).index(str(name))}"
            axes.loglog(own["n"], own[part], dashes, color=colour, label=label, markersize=3)
        axes.set(title=part, xlabel="variables", ylabel="seconds")
        plain_log_ticks(axes.xaxis)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.suptitle("Solid: the row's own algorithm. Dotted: the generic Algorithm 1")
    return figure


def experiment(settings: Settings) -> None:
    if settings.redraw:
        print(save(plot(pd.read_csv(settings.out / "times.csv")), settings.out / "soft_scaling"))
        return
    settings.refuse_grid_options(backends_too=True)
    sizes, repeats = settings.preset.pick(
        smoke=((10, 20), 1),
        default=((125, 250, 500, 1000), 12),
        paper=((250, 500, 1000, 2000, 4000), 15),
    )
    rows = [
        (name, algorithm, n, seed, *measure(row, n, encoding, seed))
        for name, row in ROWS.items()
        for algorithm, encoding in ALGORITHMS.items()
        for n in sizes
        for seed in range(repeats)
    ]
    samples = pd.DataFrame(rows, columns=["row", "algorithm", "n", "seed", "check", "filtering"])
    save_table(samples, settings.out / "samples")
    sized = samples.drop(columns="seed").groupby(["row", "algorithm", "n"], sort=False)
    times = sized.median().reset_index()
    save_table(times, settings.out / "times")
    save_table(table := exponents(times), settings.out / "soft_scaling")
    print(markdown(table), save(plot(times), settings.out / "soft_scaling"), sep="\n")


if __name__ == "__main__":
    main(experiment, "soft_scaling", __doc__)
