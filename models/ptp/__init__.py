"""The patient transportation problem (Cappart, Thomas, Schaus and Rousseau, 2018)."""

from cparena.models.problem import Problem
from cparena.models.ptp.check import check, read_solution
from cparena.models.ptp.draw import draw
from cparena.models.ptp.generate import generate
from cparena.models.ptp.instance import Instance
from cparena.models.ptp.pairs import pairs
from cparena.models.ptp.read import read
from cparena.models.ptp.ruin_recreate import greedy, ruin_recreate
from cparena.models.ptp.scheduling import scheduling
from cparena.models.ptp.sequence import sequence
from cparena.models.ptp.stops import explain
from cparena.models.ptp.table import tabulate

__all__ = ["PROBLEM", "Instance"]

_MOST_FOR_SEQUENCE = 6  # patients
_MOST_FOR_PAIRS = 64
_CROWDED = 15  # patients a vehicle. With so few ways to place a trip, `pairs` proves twice as many


def _recommend(instance: Instance) -> list[tuple[str, str]]:
    size = len(instance.patients)
    provers = [("sequence", "native")] * (size <= _MOST_FOR_SEQUENCE)
    is_crowded = size >= _CROWDED * len(instance.vehicles)
    provers += [("pairs", "cpsat")] * (size <= _MOST_FOR_PAIRS * (1 + is_crowded))
    others = [(model, "native") for model in ("ruin-recreate", "sequence", "greedy", "scheduling")]
    return [*provers, *others, ("sequence", "cpsat"), ("pairs", "cpsat")]


PROBLEM = Problem(
    name="ptp",
    summary="the most patients that a fleet can take to their appointments and back",
    read=read,
    check=check,
    formulations={
        "sequence": sequence,
        "scheduling": scheduling,
        "pairs": pairs,
        "greedy": greedy,
        "ruin-recreate": ruin_recreate,
    },
    sense="max",
    explain=explain,
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    tabulate=tabulate,
    features=lambda instance: {
        "patients": len(instance.patients),
        "vehicles": len(instance.vehicles),
    },
    recommend=_recommend,
    tuning={("pairs", "cpsat"): {"interleave_search": True}},
)
