"""`cparena solve` with no model named, on the largest instance that each reader takes."""

import json
import random
from collections.abc import Callable
from time import monotonic

import pandas as pd

from cparena.backends import Unsupported, load_backend
from cparena.experiments.commands.script import Preset, Settings, main
from cparena.experiments.console import note
from cparena.experiments.report.tables import markdown, save_table
from cparena.models import Source, get_problem, solve_instance


def _generated(problem: str, **options: float) -> str:
    return get_problem(problem).generate_text(0, options)


def _floor(waste: int, collectors: int = 5, capacity: int = 3, side: int = 1000) -> str:
    rng = random.Random(0)

    def places(count: int, reach: int) -> list[list[float]]:
        return [[round(reach * rng.random(), 3) for _ in "xy"] for _ in range(count)]

    floor = {"waste": places(waste, side), "collectors": places(collectors, 1000)}
    return json.dumps({"capacity": capacity, "start": [5, 5], **floor})


def _line(cars: int, options: int) -> str:
    rng, classes = random.Random(0), 10
    rows = [[cars, options, classes], [2] * options, [3] * options]
    rows += [[k, cars // classes, *rng.choices([0, 1], k=options)] for k in range(classes)]
    return "\n".join(" ".join(map(str, row)) for row in rows)


def _patients(count: int, tours: int) -> str:
    """The generator makes half the limit, so each patient and vehicle comes twice."""
    day = json.loads(_generated("ptp", patients=count // 2, vehicles=max(tours // 4, 1)))
    for key in ("patients", "vehicles"):
        day[key] += [entry | {"id": entry["id"] + 10**6} for entry in day[key]]
    return json.dumps(day)


def instances(scale: int) -> dict[tuple[str, str], Callable[[], str]]:
    """With a scale of 1,000, these are the limits of the readers."""
    k = scale
    return {
        ("robot", f"{100 * k:,} waste"): lambda: _floor(100 * k),
        ("robot", f"{30 * k:,} waste on one spot"): lambda: _floor(30 * k, side=0),
        ("robot", f"{100 * k:,} waste, in two trips"): lambda: _floor(100 * k, capacity=50 * k),
        ("robot", f"{50 * k:,} waste and collectors each"): lambda: _floor(50 * k, 50 * k),
        ("robot", f"{1000 * k:,} places"): lambda: _floor(1000 * k - 6),
        ("darp", f"{2 * k:,} requests, {k:,} vehicles"): lambda: _generated(
            "darp", requests=2 * k, vehicles=k
        ),
        ("ptp", f"{k:,} patients"): lambda: _patients(k, k),
        ("nurses", f"{10 * k:,} nurses, {k:,} days"): lambda: _generated(
            "nurses", nurses=10 * k, days=k
        ),
        ("cars", f"{100 * k:,} cars, {k:,} options"): lambda: _line(100 * k, k),
        ("bibd", f"{k * k:,} cells"): lambda: json.dumps(
            {"v": k, "b": k, "r": k - 1, "k": k - 1, "lambda": k - 2}
        ),
        ("rostering", f"{10 * k:,} staff"): lambda: _generated("rostering", staff=10 * k, days=28),
        ("rostering", f"{10 * k:,} days"): lambda: _generated("rostering", staff=100, days=10 * k),
        ("scheduling", f"{100 * k:,} tasks"): lambda: _generated(
            "scheduling", jobs=k, machines=100
        ),
    }


def experiment(settings: Settings) -> None:
    settings.refuse_grid_options(backends_too=True)
    scale, limit = (2, 0.05) if settings.preset == Preset.SMOKE else (1000, 10)
    rows = []
    for (name, size), text in instances(scale).items():
        note(f"{name}, {size}")
        problem = get_problem(name)
        instance = problem.read(Source(name, text()))
        model, backend = problem.choose(instance, None, None)
        load_backend(backend)
        started = monotonic()
        try:
            outcome = solve_instance(problem, instance, model, backend, limit, heuristic_first=True)
            status = str(outcome.status)
        except Unsupported:
            status = "declined"
        row = {"problem": name, "size": size, "model": model, "status": status, "limit": limit}
        rows.append(row | {"seconds": monotonic() - started})
    save_table(table := pd.DataFrame(rows), settings.out / "size_limits")
    print(markdown(table), settings.out / "size_limits.csv", sep="\n")


if __name__ == "__main__":
    main(experiment, "size_limits", __doc__)
