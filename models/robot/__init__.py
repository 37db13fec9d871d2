"""Routing a waste-collecting robot (Barták, Zerola and Slušný, 2011)."""

from models.problem import Problem
from models.robot.automaton import automaton
from models.robot.check import check, read_solution
from models.robot.draw import draw
from models.robot.flow import flow
from models.robot.generate import generate
from models.robot.instance import Instance
from models.robot.read import read

__all__ = ["PROBLEM", "Instance"]


def _recommend(instance: Instance) -> list[tuple[str, str]]:
    by_automaton = [("automaton", backend) for backend in ("native", "choco")]
    by_flow = [("flow", backend) for backend in ("cpsat", "highs", "cbc", "sat")]
    if len(instance.waste) <= 6 or len(instance.waste) > 40 or instance.forbidden_turns:
        return by_automaton + ([] if instance.forbidden_turns else by_flow)
    return by_flow + by_automaton


PROBLEM = Problem(
    name="robot",
    summary="the shortest route that brings all waste to collectors",
    read=read,
    check=check,
    formulations={"flow": flow, "automaton": automaton},
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    features=lambda instance: {
        "waste": len(instance.waste),
        "collectors": instance.collector_count,
        "capacity": instance.capacity,
    },
    recommend=_recommend,
)
