"""Balanced incomplete block designs (CSPLib problem 028)."""

from models.bibd.check import check, read_solution
from models.bibd.draw import draw
from models.bibd.formulations import lex, slide
from models.bibd.instance import Instance, generate, read
from models.problem import Problem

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
