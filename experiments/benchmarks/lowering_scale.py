"""Time and memory of building and lowering a chain of constraints, at two lengths."""

import gc
import itertools
import multiprocessing
import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from time import monotonic
from typing import Any

import psutil

from cparena.backends import IntVar, Model, load_backend, solve
from cparena.backends.constraints import Dfa, Regular, Table
from cparena.backends.solving.session import Session
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note

_ROWS = [(a, b) for a in range(4) for b in range(4) if (a + b) % 3]
_NO_THREE_ALIKE = Dfa(
    None,
    itertools.product(range(4), (1, 2)),
    [(None, v, (v, 1)) for v in range(4)]
    + [((v, 1), v, (v, 2)) for v in range(4)]
    + [((u, run), v, (v, 1)) for u, v in itertools.permutations(range(4), 2) for run in (1, 2)],
)


def _linear(m: Model, xs: list[IntVar]) -> None:
    for x, y, z in zip(xs, xs[1:], xs[2:], strict=False):
        m.add(x + 2 * y - z <= 5)


def _table(m: Model, xs: list[IntVar]) -> None:
    for pair in itertools.pairwise(xs):
        m.add(Table(pair, _ROWS))


CHAINS: dict[str, Callable[[Model, list[IntVar]], None]] = {
    "linear": _linear,
    "table": _table,
    "regular": lambda m, xs: m.add(Regular(xs, _NO_THREE_ALIKE)),
}


def chain(kind: str, length: int) -> Model:
    m = Model()
    CHAINS[kind](m, [m.int_var(range(4)) for _ in range(length)])
    return m


def _measure(backend: str, kind: str, length: int) -> tuple[float, float]:
    """In a new process, so that no earlier model has left free memory behind."""
    solve(chain(kind, 5), backend)
    gc.collect()
    gc.freeze()
    # The short chain would partly fit in memory that the imports have freed, so fill that first.
    ballast = [bytes(size) for size in (2000, *range(8, 480, 16)) for _ in range(1000)]
    process = psutil.Process()
    before, started = process.memory_info().rss, monotonic()
    session = Session(chain(kind, length), backend, None, 0, {})
    session.load()
    held = session.backend.hand_over()
    seconds, memory = monotonic() - started, process.memory_info().rss - before
    del held, ballast
    return seconds, memory / 2**20


def _mean(repeats: int, pool: ProcessPoolExecutor, *case: Any) -> tuple[float, float]:
    """A measure that takes seconds is steady enough to take once."""
    samples = [pool.submit(_measure, *case).result()]
    samples += [
        pool.submit(_measure, *case).result() for _ in range(repeats - 1) if samples[0][0] < 2
    ]
    seconds, memory = zip(*samples, strict=True)
    return statistics.mean(seconds), statistics.mean(memory)


def experiment(settings: Settings) -> None:
    # Imported here, so that the measuring processes start without them.
    import pandas as pd

    from cparena.experiments.report.tables import markdown, save_table

    settings.refuse_grid_options()
    short, repeats = (20, 1) if settings.preset == Preset.SMOKE else (1000, 3)
    backends = settings.chosen_backends if short == 1000 else settings.backends or ["native"]
    rows: list[dict[str, Any]] = []
    for backend, kind in itertools.product(backends, CHAINS):
        load_backend(backend)
        note(f"{backend}, {kind}")
        with ProcessPoolExecutor(
            1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
        ) as pool:
            (seconds, memory), (long_seconds, long_memory) = (
                _mean(repeats, pool, backend, kind, length) for length in (short, 10 * short)
            )
        rows.append(
            {
                "backend": backend, "chain": kind, "length": 10 * short, "seconds": long_seconds,
                "memory_mb": long_memory, "time_ratio": long_seconds / seconds,
                "memory_ratio": long_memory / memory if memory else float("nan"),
            }
        )  # fmt: skip
    table = pd.DataFrame(rows)
    save_table(table, settings.out / "lowering_scale")
    print(markdown(table), settings.out / "lowering_scale.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "lowering_scale", __doc__)
