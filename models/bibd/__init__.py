"""Balanced incomplete block designs (CSPLib problem 028)."""

from cparena.models.bibd.check import check, read_solution
from cparena.models.bibd.draw import draw
from cparena.models.bibd.formulations import lex, slide
from cparena.models.bibd.instance import Instance, generate, read
from cparena.models.problem import Problem

__all__ = ["PROBLEM", "Instance"]

PROBLEM = Problem(
    name="bibd",
    summary="a balanced incomplete block design",
    read=read,
    check=check,
    formulations={"lex": lex, "slide": slide},
    sense="satisfy",
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    features=lambda instance: {"v": instance.v, "b": instance.b},
    recommend=lambda _: [("lex", "native"), ("slide", "native")],
)
