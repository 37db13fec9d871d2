"""Problems by name: ours, those of entry points, and those that plugin files register."""

import importlib
from importlib import metadata
from typing import Any

from cparena.backends import OptionError, unknown_name
from cparena.models.problem import Formulation, Problem

PROBLEM_ENTRY_POINT = "cparena.problems"
FORMULATION_ENTRY_POINT = "cparena.formulations"  # named problem.model

_RESERVED = ("robot", "nurses", "cars", "bibd", "rostering", "darp", "ptp")
BUILT_IN = (*_RESERVED, "scheduling", "flatzinc")  # a plugin may have one of the later names
_loaded: dict[str, Problem[Any]] = {}


def problem_names() -> list[str]:
    """Ours, and then those of entry points and plugins."""
    outside = metadata.entry_points(group=PROBLEM_ENTRY_POINT).names
    return list(dict.fromkeys([*BUILT_IN, *sorted(outside), *_loaded]))


def get_problem(name: str) -> Problem[Any]:
    """The problem of this name, with the models that entry points add to it."""
    if name not in _loaded:
        entries = metadata.entry_points(group=PROBLEM_ENTRY_POINT, name=name)
        if entries and name not in _RESERVED:
            problem = entries[name].load()
        elif name in BUILT_IN:
            problem = importlib.import_module(f"cparena.models.{name}").PROBLEM
        else:
            raise OptionError(unknown_name("problem", name, problem_names()))
        _loaded[name] = problem
        for entry in metadata.entry_points(group=FORMULATION_ENTRY_POINT):
            owner, _, model = entry.name.partition(".")
            if owner == name:
                register_formulation(name, model, entry.load())
    return _loaded[name]


def register_problem(problem: Problem[Any]) -> None:
    """Add a problem for this process, as a plugin file does."""
    if problem.name in _RESERVED:
        raise OptionError(f"the name {problem.name!r} belongs to a built-in problem")
    _loaded[problem.name] = problem


def register_formulation(problem: str, name: str, formulation: Formulation) -> None:
    """Add a model or a heuristic to a problem, for this process."""
    formulations = get_problem(problem).formulations
    if name in formulations and formulations[name].__module__.startswith("cparena.models."):
        raise OptionError(f"the name {name!r} belongs to a built-in model of {problem}")
    formulations[name] = formulation
