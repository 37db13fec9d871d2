"""Car sequencing (CSPLib problem 001)."""

import cparena.models.heuristics  # noqa: F401 (it sets aside compiled modules that are out of date)
from cparena.models.cars.check import check, explain, read_solution
from cparena.models.cars.draw import draw
from cparena.models.cars.formulations import counters, decomp, slide
from cparena.models.cars.instance import Instance, generate, read
from cparena.models.cars.local_search import local_search, without_violations
from cparena.models.cars.soft import soft
from cparena.models.cars.table import tabulate
from cparena.models.problem import Problem

__all__ = ["PROBLEM", "Instance"]

PROBLEM = Problem(
    name="cars",
    summary="an order of cars that overloads no option's station",
    read=read,
    check=check,
    formulations={
        "decomp": decomp,
        "slide": slide,
        "counters": counters,
        "soft": soft,
        "local-search": local_search,
    },
    sense="satisfy",
    senses={"soft": "min", "local-search": "min"},
    witness=("local-search", without_violations),
    explain=explain,
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    tabulate=tabulate,
    features=lambda instance: {"cars": instance.cars, "classes": len(instance.demand)},
    recommend=lambda _: [
        ("counters", "sat"),
        ("decomp", "sat"),
        ("slide", "sat"),
        ("local-search", "native"),
        ("soft", "cpsat"),
    ],
    tuning={("soft", "cpsat"): {"linearization_level": 2}},
)
