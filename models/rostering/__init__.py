"""Shift scheduling with soft cover and requests (Curtois and Qu, 2014)."""

from models.problem import Problem
from models.rostering.assignment import LNS_FROM
from models.rostering.check import check, explain, read_solution
from models.rostering.draw import draw
from models.rostering.formulations import linear, soft
from models.rostering.generate import generate
from models.rostering.instance import Instance
from models.rostering.read import read

__all__ = ["PROBLEM", "Instance"]

_LINEAR_FROM = 10_000  # in `Instance.size`: each round of the search then loads faster


def _recommend(instance: Instance) -> list[tuple[str, str]]:
    if instance.size < LNS_FROM:
        return [("soft", "highs"), ("linear", "cpsat")]
    pairs = [("soft", "cpsat"), ("linear", "cpsat")]
    return pairs if instance.size < _LINEAR_FROM else pairs[::-1]


PROBLEM = Problem(
    name="rostering",
    summary="the roster with the least penalty for missed cover and requests",
    read=read,
    check=check,
    formulations={"soft": soft, "linear": linear},
    explain=explain,
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    features=lambda instance: {"staff": len(instance.staff), "days": instance.days},
    recommend=_recommend,
    tuning={(model, "cpsat"): {"linearization_level": 2} for model in ("soft", "linear")},
)
