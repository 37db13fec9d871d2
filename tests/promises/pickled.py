"""Pickles what users keep. Run it on a release, with the name of a file, to record that."""

import importlib
import inspect
import pickle
import sys
from pathlib import Path

import backends
import models

TINY = {
    "bibd": {"v": 4, "k": 3, "lambda": 2},
    "cars": {"cars": 6, "load": 0.5},
    "darp": {"requests": 2},
    "nurses": {"nurses": 2, "days": 6, "load": 0.2},
    "ptp": {"patients": 4, "vehicles": 1, "hours": 1},
    "robot": {"waste": 3, "collectors": 2},
    "rostering": {"staff": 2, "days": 7},
}
MODULES = ("backends", "backends.constraints", "models", *(f"models.{name}" for name in TINY))


def public_classes():
    """A pickle names each by the file that defines it."""
    return {
        f"{path}:{name}": value
        for path in MODULES
        for name in importlib.import_module(path).__all__
        if inspect.isclass(value := getattr(sys.modules[path], name))
    }


def source(name):
    return models.Source(name, models.get_problem(name).generate_text(0, TINY[name]))


def solved(name, instance):
    problem = models.get_problem(name)
    return models.solve_instance(problem, instance, next(iter(problem.formulations)), "native")


def model():
    m = backends.Model()
    xs = [m.int_var(range(4)) for _ in range(3)]
    m.add(backends.constraints.AllDifferent(xs))
    m.add(xs[0] + 2 * xs[1] <= 4)
    m.maximize(xs[0] + xs[1] + xs[2])
    return m


if __name__ == "__main__":
    instances = {name: models.get_problem(name).read(source(name)) for name in TINY}
    kept = {
        "public": {name: pickle.dumps(value, 0) for name, value in public_classes().items()},
        "instances": instances,
        "outcomes": {name: solved(name, instance) for name, instance in instances.items()},
        "model": (m := model()),
        "result": backends.solve(m, "native"),
    }
    Path(sys.argv[1]).write_bytes(pickle.dumps(kept))
