"""Routing a waste-collecting robot (Barták, Zerola and Slušný, 2011)."""

from collections.abc import Callable, Sequence

from cparena.models.outcome import Improvement, Outcome
from cparena.models.problem import Problem
from cparena.models.robot.automaton import automaton
from cparena.models.robot.check import check, read_solution
from cparena.models.robot.draw import draw
from cparena.models.robot.flow import flow
from cparena.models.robot.generate import generate
from cparena.models.robot.instance import Instance
from cparena.models.robot.read import read
from cparena.models.robot.replanning import advance, carry_over, change_waste
from cparena.models.robot.ruin_recreate import ruin_recreate
from cparena.models.robot.table import tabulate
from cparena.models.robot.trip_table import MAX_TRIPS, count_trips
from cparena.models.robot.trips import trips
from cparena.models.solving import solve_instance

__all__ = ["PROBLEM", "Instance", "advance", "change_waste", "replan"]

_MOST_FOR_TRIPS = 120  # waste
_MOST_FOR_FLOW = 30
_MOST_FOR_AUTOMATON = 7


def _recommend(instance: Instance) -> list[tuple[str, str]]:
    """A model that proves the optimum in about a minute, and else the heuristic."""
    size, exact = len(instance.waste), []
    if not instance.forbidden_turns:
        if size <= _MOST_FOR_TRIPS and count_trips(instance) <= MAX_TRIPS // 4:
            exact.append(("trips", "highs"))
        elif size <= _MOST_FOR_FLOW:
            exact.append(("flow", "cpsat"))
    if size <= _MOST_FOR_AUTOMATON:
        exact.append(("automaton", "native"))
    first = [] if instance.load or instance.barred_first else exact
    automaton = [("automaton", "native"), ("automaton", "choco")]
    flow = (
        [] if instance.forbidden_turns else [("flow", b) for b in ("cpsat", "highs", "cbc", "sat")]
    )
    return [*first, ("ruin-recreate", "native"), *flow, *automaton, ("trips", "highs")]


PROBLEM = Problem(
    name="robot",
    summary="the shortest route that brings all waste to collectors",
    read=read,
    check=check,
    formulations={
        "flow": flow,
        "automaton": automaton,
        "trips": trips,
        "ruin-recreate": ruin_recreate,
    },
    carry_over=lambda old, solution, new: carry_over(old, solution["route"], new),
    read_solution=read_solution,
    generate=generate,
    draw=draw,
    tabulate=tabulate,
    features=lambda instance: {
        "waste": len(instance.waste),
        "collectors": instance.collector_count,
        "capacity": instance.capacity,
    },
    recommend=_recommend,
    tuning={("flow", "cpsat"): {"linearization_level": 2}},
    caveats=lambda instance: instance.caveats,
)


def replan(
    old: Instance,
    route: Sequence[int],
    new: Instance,
    time_limit: float = 0.06,
    seed: int = 0,
    on_improvement: Callable[[Improvement], object] | None = None,
) -> Outcome:
    """A route for `new`, no worse than the old one with new waste put where it costs least."""
    options = {"start": carry_over(old, route, new)}
    return solve_instance(
        PROBLEM, new, "ruin-recreate", "native", time_limit, seed, options, None, on_improvement
    )
