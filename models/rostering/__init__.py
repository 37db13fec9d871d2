"""Shift scheduling with soft cover and requests (Curtois and Qu, 2014)."""

import cparena.models.heuristics  # noqa: F401 (it sets aside compiled modules that are out of date)
from cparena.models.problem import Problem
from cparena.models.rostering.assignment import LNS_FROM
from cparena.models.rostering.check import check, explain, read_solution
from cparena.models.rostering.column_generation import column_generation
from cparena.models.rostering.draw import draw
from cparena.models.rostering.formulations import linear, soft
from cparena.models.rostering.generate import generate
from cparena.models.rostering.instance import Instance
from cparena.models.rostering.local_search import carry_over, local_search
from cparena.models.rostering.read import read
from cparena.models.rostering.table import tabulate

__all__ = ["PROBLEM", "Instance"]

_LINEAR_FROM = 10_000  # in `Instance.size`: each round of the search then loads faster


def _recommend(instance: Instance) -> list[tuple[str, str]]:
    searches = [("local-search", "native"), ("column-generation", "native")]
    if instance.size < LNS_FROM:
        return [("soft", "highs"), ("linear", "cpsat"), *searches]
    pairs = [("soft", "cpsat"), ("linear", "cpsat")]
    if instance.size < _LINEAR_FROM:
        return searches[::-1] + pairs
    return searches + pairs[::-1]


PROBLEM = Problem(
    name="rostering",
    summary="the roster with the least penalty for missed cover and requests",
    read=read,
    check=check,
    formulations={
        "soft": soft,
        "linear": linear,
        "column-generation": column_generation,
        "local-search": local_search,
    },
    explain=explain,
    carry_over=carry_over,
    replanner="local-search",
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    tabulate=tabulate,
    features=lambda instance: {"staff": len(instance.staff), "days": instance.days},
    recommend=_recommend,
    tuning={(model, "cpsat"): {"linearization_level": 2} for model in ("soft", "linear")},
)
