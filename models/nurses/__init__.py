"""Nurse scheduling, as in section 7 of the Slide paper."""

from cparena.models.nurses.aggregate import aggregate
from cparena.models.nurses.by_nurse import amongseq, decomp, slide, slidec
from cparena.models.nurses.check import check, read_solution
from cparena.models.nurses.draw import draw
from cparena.models.nurses.instance import Instance, generate, read
from cparena.models.nurses.table import tabulate
from cparena.models.problem import Problem

__all__ = ["PROBLEM", "Instance"]

_BY_NURSE = {"decomp": decomp, "amongseq": amongseq, "slide": slide, "slidec": slidec}

PROBLEM = Problem(
    name="nurses",
    summary="a roster that covers every shift within the work rules",
    read=read,
    check=check,
    formulations={**_BY_NURSE, "aggregate": aggregate},
    sense="satisfy",
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    tabulate=tabulate,
    features=lambda instance: {"nurses": instance.nurses, "days": len(instance.cover)},
    recommend=lambda _: [
        ("aggregate", "highs"),
        *((name, "native") for name in reversed(_BY_NURSE)),
        ("slidec", "sat"),
        ("slidec", "choco"),
    ],
)
