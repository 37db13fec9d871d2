"""The problems: one package each, with reader, generator, checker, drawing and formulations."""

from _cparena_aliases import stand_aside
from cparena.models.files import InputError, Source
from cparena.models.outcome import Improvement, InterruptedRun, Outcome
from cparena.models.problem import (
    HEURISTIC,
    Budget,
    Decoding,
    Formulation,
    Problem,
    Solution,
    Violation,
)
from cparena.models.registry import (
    get_problem,
    problem_names,
    register_formulation,
    register_problem,
)
from cparena.models.solving import solve_instance

__all__ = [
    "HEURISTIC", "Budget", "Decoding", "Formulation", "Improvement", "InputError", "InterruptedRun",
    "Outcome", "Problem", "Solution", "Source", "Violation", "get_problem",
    "problem_names", "register_formulation", "register_problem", "solve_instance",
]  # fmt: skip

stand_aside(__name__)
