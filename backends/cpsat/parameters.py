"""CP-SAT's parameters as options, and those under which its proofs cannot be believed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ortools.sat import sat_parameters_pb2

# Set from the task, or able to turn an unproven solution into "optimal".
_RESERVED = {
    "absolute_gap_limit", "catch_sigint_signal", "enumerate_all_solutions", "max_time_in_seconds",
    "num_search_workers", "num_workers", "random_seed", "relative_gap_limit",
}  # fmt: skip
_FIELDS: Any = sat_parameters_pb2.SatParameters.DESCRIPTOR.fields

DEFAULTS = {
    field.name: field.enum_type.values_by_number[field.default_value].name
    if field.enum_type
    else field.default_value
    for field in _FIELDS
    if isinstance(field.default_value, bool | int | float) and field.name not in _RESERVED
}
CHOICES = {f.name: tuple(f.enum_type.values_by_name) for f in _FIELDS if f.enum_type}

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
    "disable_constraint_expansion": (bool, "it can ignore constraints"),
}

# These override the user's, who could otherwise lose solutions or get one twice.
ENUMERATING = {
    "enumerate_all_solutions": True,
    "keep_all_feasible_solutions_in_presolve": True,
    "repair_hint": False,
    "num_workers": 1,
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
    return None
