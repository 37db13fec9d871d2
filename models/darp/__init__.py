"""The dial-a-ride problem (Cordeau and Laporte, 2003)."""

from cparena.models.darp.check import check, read_solution
from cparena.models.darp.draw import draw
from cparena.models.darp.formulations import ffpa, sequence
from cparena.models.darp.generate import generate
from cparena.models.darp.instance import Instance
from cparena.models.darp.read import read
from cparena.models.darp.ruin_recreate import ruin_recreate
from cparena.models.darp.table import tabulate
from cparena.models.problem import Problem

__all__ = ["PROBLEM", "Instance"]

_MOST_TO_PROVE = 8  # requests


def _recommend(instance: Instance) -> list[tuple[str, str]]:
    best = ["sequence", "ruin-recreate"][:: 1 if instance.requests <= _MOST_TO_PROVE else -1]
    return [*((model, "native") for model in [*best, "ffpa"]), ("sequence", "cpsat")]


PROBLEM = Problem(
    name="darp",
    summary="the shortest routes that carry each request within its time windows and ride time",
    read=read,
    check=check,
    formulations={"sequence": sequence, "ffpa": ffpa, "ruin-recreate": ruin_recreate},
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    tabulate=tabulate,
    features=lambda instance: {"requests": instance.requests, "vehicles": instance.vehicles},
    recommend=_recommend,
)
