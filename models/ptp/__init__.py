"""The patient transportation problem (Cappart, Thomas, Schaus and Rousseau, 2018)."""

from models.problem import Problem
from models.ptp.check import check, read_solution
from models.ptp.draw import draw
from models.ptp.generate import generate
from models.ptp.instance import Instance
from models.ptp.read import read
from models.ptp.ruin_recreate import greedy, ruin_recreate
from models.ptp.scheduling import scheduling
from models.ptp.sequence import sequence
from models.ptp.stops import explain

__all__ = ["PROBLEM", "Instance"]

_MOST_TO_PROVE = 6  # patients


def _recommend(instance: Instance) -> list[tuple[str, str]]:
    best = ["sequence", "ruin-recreate"][:: 1 if len(instance.patients) <= _MOST_TO_PROVE else -1]
    return [
        *((model, "native") for model in [*best, "greedy", "scheduling"]),
        ("sequence", "cpsat"),
    ]


PROBLEM = Problem(
    name="ptp",
    summary="the most patients that a fleet can take to their appointments and back",
    read=read,
    check=check,
    formulations={
        "sequence": sequence,
        "scheduling": scheduling,
        "greedy": greedy,
        "ruin-recreate": ruin_recreate,
    },
    sense="max",
    explain=explain,
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    features=lambda instance: {
        "patients": len(instance.patients),
        "vehicles": len(instance.vehicles),
    },
    recommend=_recommend,
)
