"""How far each backend overruns a time limit, on hard models and on oversized ones."""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from time import monotonic

from cparena.backends import Model, Unsupported, load_backend, solve, total
from cparena.experiments.benchmarks.speed.oversized import OVERSIZED
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note
from cparena.models import Source, solve_instance
from cparena.models.robot import PROBLEM
from cparena.models.robot.generate import generate


def market_split(rows: int = 7) -> Model:
    """Cornuéjols and Dawande's problem, with slack to minimise and a planted solution."""
    rng, m = random.Random(0), Model()
    xs = [m.bool_var() for _ in range(10 * (rows - 1))]
    planted = [rng.random() < 0.5 for _ in xs]
    slacks = []
    for _ in range(rows):
        weights = [rng.randrange(100) for _ in xs]
        target = sum(weight for weight, chosen in zip(weights, planted, strict=True) if chosen)
        filled = total(weight * x for weight, x in zip(weights, xs, strict=True))
        m.add(filled <= target)
        slacks.append(target - filled)
    m.minimize(total(slacks))
    m.start_from(dict.fromkeys(xs, 0))
    return m


def _oversized(name: str) -> Model:
    m = Model()
    OVERSIZED[name](m)
    return m


def _seconds(run: Callable[[], object]) -> float:
    started = monotonic()
    with suppress(Unsupported):
        run()
    return monotonic() - started


def _workloads(limit: float, large: bool) -> Iterator[tuple[str, Callable[[str], object]]]:
    yield "market split", partial(solve, market_split(), time_limit=limit)
    for waste in (15, 50, 500) if large else (15,):
        arena = PROBLEM.read(Source("arena", generate(0, waste=waste, collectors=3)))
        for model in ("flow", "automaton"):
            run = partial(solve_instance, PROBLEM, arena, model, time_limit=limit)
            yield f"{model}, {waste} waste", run
    for name in OVERSIZED if large else ():
        yield name, partial(solve, _oversized(name), time_limit=limit)


def experiment(settings: Settings) -> None:
    import pandas as pd

    from cparena.experiments.report.tables import markdown, save_table

    settings.refuse_grid_options()
    limit = 0.1 if settings.preset == Preset.SMOKE else 2
    backends = settings.chosen_backends
    for backend in backends:
        load_backend(backend)
    rows = []
    for name, run in _workloads(limit, large=settings.preset != Preset.SMOKE):
        note(name)
        rows.append({"model": name} | {b: _seconds(partial(run, b)) for b in backends})
    save_table(table := pd.DataFrame(rows), settings.out / "time_limits")
    print(markdown(table), settings.out / "time_limits.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "time_limits", __doc__)
