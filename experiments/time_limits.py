"""How far each backend overruns a time limit, on a hard model and on a large one."""

import random
from time import monotonic

from backends import Model, installed_backends, load_backend, solve, total
from experiments.script import Preset, Settings, main
from models import Source, solve_instance
from models.robot import PROBLEM
from models.robot.generate import generate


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


def experiment(settings: Settings) -> None:
    import pandas as pd

    from experiments.report.tables import markdown, save_table

    settings.refuse_grid_options()
    limit = 0.1 if settings.preset == Preset.SMOKE else 2
    arenas = {
        n: PROBLEM.read(Source("arena", generate(0, waste=n, collectors=3))) for n in (15, 50)
    }
    rows = []
    for backend in settings.backends or installed_backends():
        load_backend(backend)
        started = monotonic()
        solve(market_split(), backend, limit)
        row = {"backend": backend, "limit": limit, "market split": monotonic() - started}
        for waste, arena in arenas.items():
            for model in ("flow", "automaton"):
                started = monotonic()
                solve_instance(PROBLEM, arena, model, backend, limit)
                row[f"{model} {waste}"] = monotonic() - started
        rows.append(row)
    table = pd.DataFrame(rows)
    save_table(table, settings.out / "time_limits")
    print(markdown(table), settings.out / "time_limits.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "time_limits", __doc__)
