"""A plugin with the models that go to a solver directly, and not through our interface."""

from collections.abc import Callable, Iterator
from typing import Any

# Loaded here, so that their import is in nobody's time.
import ortools.sat.python.cp_model  # noqa: F401
import pulp  # noqa: F401

from cparena.experiments.rivals import (
    own_flatzinc,
    own_library,
    passengers,
    robot,
    rosters,
    scheduling,
)
from cparena.experiments.rivals.solvers import SOLVERS
from cparena.models import Budget, Solution, get_problem, register_formulation, register_problem

_ROUNDING = 0.0002  # relative; they scale real distances to integers

MODELS: dict[str, list[Callable[[Any, Any], Solution | None]]] = {
    "scheduling": [scheduling.intervals],
    "robot": [robot.flow, robot.automaton, robot.flow_by_load, robot.automaton_as_flow],
    "nurses": [rosters.nurses_by_row, rosters.nurses_by_shift, rosters.nurses_as_flow],
    "rostering": [rosters.shift_scheduling],
    "darp": [passengers.dial_a_ride, passengers.dial_a_ride_on_arcs],
    "ptp": [passengers.patient_transport],
}


def _register(name: str, direct: Callable[[Any, Any], Solution | None]) -> None:
    def search(
        budget: Budget, instance: Any, *, solver: str, parameters: dict[str, Any]
    ) -> Iterator[Solution]:
        own, problem = SOLVERS[solver](budget.deadline, budget.seed, parameters), get_problem(name)
        if (solution := direct(own, instance)) is not None:
            if own.proved and (value := problem.check(instance, solution)) is not None:
                budget.findings.bound = value * (
                    1 + _ROUNDING * (1 if problem.sense == "max" else -1)
                )
            yield solution

    register_formulation(name, f"direct-{direct.__name__}", search)


register_problem(own_library.PROBLEM)
register_problem(own_flatzinc.PROBLEM)
for problem_name, functions in MODELS.items():
    for function in functions:
        _register(problem_name, function)
