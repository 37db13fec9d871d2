"""CP-SAT's parameters as options, and those under which its proofs cannot be believed."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from google.protobuf import json_format, text_format
from ortools.sat import sat_parameters_pb2
from ortools.sat.python import cp_model

from cparena.backends.modelling.errors import OptionError, unknown_name

_FALSIFYING = "with it, a solution that is not the best could be called optimal"
RESERVED = {
    "absolute_gap_limit": _FALSIFYING,
    "relative_gap_limit": _FALSIFYING,
    "catch_sigint_signal": "Ctrl-C always stops a solve",
    "enumerate_all_solutions": "use `solutions`",
    "max_time_in_seconds": "use `time_limit`",
    "num_search_workers": "use `threads`",
    "num_workers": "use `threads`",
    "random_seed": "use `seed`",
}
_FIELDS: Any = sat_parameters_pb2.SatParameters.DESCRIPTOR.fields
_NESTED = "subsolver_params"  # a list of tables of parameters, each with a `name`


def _default(field: Any) -> Any:
    if not isinstance(field.default_value, bool | int | float | str):
        return []
    named = field.enum_type and field.enum_type.values_by_number[field.default_value].name
    return named or field.default_value


DEFAULTS = {field.name: _default(field) for field in _FIELDS if field.name not in RESERVED}
CHOICES = {
    field.name: tuple(field.enum_type.values_by_name)
    for field in _FIELDS
    if field.enum_type and DEFAULTS[field.name] != []
}

# For each, the values that are unsound, and why.
_UNSOUND: dict[str, tuple[Callable[[Any], bool], str]] = {
    "fix_variables_to_their_hinted_value": (bool, "it searches only around the start"),
    "instantiate_all_variables": (lambda on: not on, "it leaves variables out of the search"),
    "use_exact_lp_reason": (lambda on: not on, "it trusts a floating-point relaxation"),
    "max_presolve_iterations": (lambda count: count < 1, "it calls feasible models infeasible"),
    "use_optional_variables": (bool, "its authors report wrong optima"),
    "use_pb_resolution": (bool, "its authors do not vouch for the result"),
    "minimize_reduction_during_pb_resolution": (bool, "it can overflow"),
    "optimize_with_max_hs": (bool, "its bounds come from a floating-point solver"),
    "subsolvers": (lambda names: "max_hs" in names, "max_hs trusts a floating-point solver"),
    "extra_subsolvers": (lambda names: "max_hs" in names, "max_hs trusts a floating-point solver"),
    "disable_constraint_expansion": (bool, "it can ignore constraints"),
}

# These override the user's, who could otherwise lose solutions or get one twice.
ENUMERATING = {
    "enumerate_all_solutions": True,
    "keep_all_feasible_solutions_in_presolve": True,
    "repair_hint": False,
    "num_workers": 1,
    "subsolvers": [],
    "filter_subsolvers": [],
}

# Version 9.15 adds up a row's 0/1 terms in 32 bits (its report 5293). Presolve makes such terms
# out of any integer, and merges rows, so the trigger counts every term and leaves a margin.
# Its substitution loses optima too, where a few values lie billions apart.
OVERFLOW_FROM = 2**26
AVOIDING_OVERFLOW = {"presolve_inclusion_work_limit": 0, "presolve_substitution_level": 0}


def unsound_reason(parameters: Mapping[str, Any]) -> str | None:
    for name, (is_unsound, why) in _UNSOUND.items():
        if name in parameters and is_unsound(parameters[name]):
            return f"with {name} = {parameters[name]}, CP-SAT proves nothing: {why}"
    return next(filter(None, map(unsound_reason, parameters.get(_NESTED, ()))), None)


def check_nested(parameters: Mapping[str, Any]) -> None:
    """What the types do not show, such as a subsolver's name, only CP-SAT can tell."""
    if any(isinstance(value, list) for value in parameters.values()):
        solver = new_solver({**parameters, "num_workers": 1, "log_search_progress": False})
        for name in (name for own in parameters.get(_NESTED, ()) for name in own):
            if name not in DEFAULTS:
                raise OptionError(f"{_NESTED}: {refusal(name)}")
        if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
            raise OptionError(f"CP-SAT does not take the parameters: {solver.solution_info()}")


def refusal(name: str) -> str:
    if name in RESERVED:
        return f"CP-SAT's {name} is not an option: {RESERVED[name]}"
    return unknown_name("option", name, DEFAULTS)


def new_solver(
    settings: Mapping[str, Any], overriding: Mapping[str, Any] = {}
) -> cp_model.CpSolver:
    """`overriding` also holds for each subsolver that has parameters of its own."""
    solver, message = cp_model.CpSolver(), sat_parameters_pb2.SatParameters()
    try:
        for own in json_format.ParseDict(_spelt(settings), message).subsolver_params:
            json_format.ParseDict(dict(overriding), own)
    except (json_format.ParseError, TypeError) as error:
        raise OptionError(f"CP-SAT does not take the parameters: {error}") from None
    json_format.ParseDict(dict(overriding), message)
    solver.parameters.parse_text_format(text_format.MessageToString(message))
    return solver


def _spelt(value: Any) -> Any:
    """JSON has infinity only as a word."""
    if isinstance(value, Mapping):
        return {name: _spelt(own) for name, own in value.items()}
    if isinstance(value, list):
        return list(map(_spelt, value))
    return {math.inf: "Infinity", -math.inf: "-Infinity"}.get(value, value)
