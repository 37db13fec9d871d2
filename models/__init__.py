"""The problems: one package each, with reader, generator, checker, drawing and formulations."""

from models.files import InputError, Source
from models.outcome import Improvement, InterruptedRun, Outcome
from models.problem import HEURISTIC, Budget, Decoding, Formulation, Problem, Solution, Violation
from models.registry import get_problem, problem_names, register_formulation, register_problem
from models.solving import solve_instance

__all__ = [
    "HEURISTIC", "Budget", "Decoding", "Formulation", "Improvement", "InputError", "InterruptedRun",
    "Outcome", "Problem", "Solution", "Source", "Violation", "get_problem",
    "problem_names", "register_formulation", "register_problem", "solve_instance",
]  # fmt: skip
