"""The constraints that a file may use, and the kinds of their arguments.

`v` is an integer variable or a number, `b` the same for a Boolean, `i` a number and `s` a constant
set. A capital letter is an array of those.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from cparena.backends.formats.flatzinc.document import DECLARED, Variable

_RELATIONS = ("eq", "ne", "le", "lt", "ge", "gt")
# Each of these also has the forms `_reif` and `_imp`, with one more Boolean.
CONDITIONS = {
    **{f"int_{relation}": "vv" for relation in _RELATIONS},
    **{f"bool_{relation}": "bb" for relation in _RELATIONS},
    **{f"int_lin_{relation}": "IVi" for relation in _RELATIONS},
    **{f"bool_lin_{relation}": "IBv" for relation in _RELATIONS},
    **{f"bool_{connective}": "bb" for connective in ("and", "or", "xor", "not")},
    **{f"array_bool_{connective}": "B" for connective in ("and", "or", "xor")},
    "bool_clause": "BB",
    "set_in": "vs",
}
_OTHERS = {
    **{
        f"int_{name}": "vvv"
        for name in ("plus", "minus", "times", "div", "mod", "min", "max", "pow")
    },
    "int_pow_fixed": "viv",
    "int_abs": "vv",
    "bool2int": "bv",
    "array_int_element": "vIv",
    "array_bool_element": "vBb",
    "array_var_int_element": "vVv",
    "array_var_bool_element": "vBb",
    "array_int_maximum": "vV",
    "array_int_minimum": "vV",
    # Those of our solver library. Indices count from 1.
    "cparena_all_different": "Vs",
    "cparena_table": "VI",
    "cparena_regular": "ViiIis",
    "cparena_circuit": "V",
    "cparena_subcircuit": "V",
    "cparena_inverse": "VV",
    "cparena_cumulative": "VVVv",
    "cparena_disjunctive": "VVi",
    "cparena_diffn": "VVVVi",
    "cparena_bin_packing": "VVI",
    "cparena_cardinality": "VIV",
    "cparena_cardinality_between": "VIII",
    "cparena_lex": "VVi",
    "cparena_nvalue": "vV",
    "cparena_among": "vVs",
    "cparena_precede": "IV",
    "cparena_sliding_sum": "iiiV",
}
SIGNATURES = {
    **CONDITIONS,
    **{f"{name}_{form}": f"{own}b" for name, own in CONDITIONS.items() for form in ("reif", "imp")},
    **_OTHERS,
}
# The arrays that must be equally long, by their places.
_ALIGNED = {
    **{name: (0, 1) for name in SIGNATURES if "_lin_" in name},
    "cparena_inverse": (0, 1), "cparena_cumulative": (0, 1, 2), "cparena_disjunctive": (0, 1),
    "cparena_diffn": (0, 1, 2, 3), "cparena_bin_packing": (1, 2), "cparena_cardinality": (1, 2),
    "cparena_cardinality_between": (1, 2, 3), "cparena_lex": (0, 1),
}  # fmt: skip
_SHAPES: dict[str, Callable[..., bool]] = {
    "cparena_table": lambda xs, rows: bool(xs) and len(rows) % len(xs) == 0,
    "cparena_regular": lambda _, states, letters, moves, start, finals: (
        1 <= start <= states
        and letters > 0
        and len(moves) == states * letters
        and all(0 <= state <= states for state in moves)
    ),
    "cparena_precede": lambda values, _: len(set(values)) == len(values),
    "cparena_sliding_sum": lambda low, high, width, _: width > 0,
}
VALUES_MATTER = _SHAPES.keys()
_TERMS = frozenset([int, Variable])


def _is_truth(value: Any) -> bool:
    return value.is_boolean if type(value) is Variable else type(value) is int and 0 <= value <= 1


_KINDS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "v": (lambda value: type(value) in _TERMS, "an integer"),
    "b": (_is_truth, "a Boolean"),
    "i": (lambda value: type(value) is int, "a number"),
    "s": (lambda value: type(value) in (range, frozenset), "a constant set"),
    "V": (
        lambda own: type(own) is list and _TERMS.issuperset(map(type, own)),
        "an array of integers",
    ),
    "B": (lambda own: type(own) is list and all(map(_is_truth, own)), "an array of Booleans"),
    "I": (
        lambda own: type(own) is list and {int}.issuperset(map(type, own)),
        "an array of numbers",
    ),
}


def kind_of(value: Any) -> object:
    """All that `fault` sees of an argument, but for the constraints whose `VALUES_MATTER`."""
    if type(value) is list:
        return len(value), all(map(_is_truth, value)), frozenset(map(type, value))
    return "0 or 1" if _is_truth(value) else type(value)


def standard_name(name: str, count: int) -> str:
    """`bool_and(a, b, r)` and its like are reified, although their names do not say so."""
    is_reified = name in CONDITIONS and count == len(CONDITIONS[name]) + 1
    return f"{name}_reif" if is_reified and name.endswith(("_and", "_or", "_xor")) else name


def fault(name: str, arguments: Sequence[Any]) -> str | None:
    kinds = "IIVB" if name == DECLARED else SIGNATURES.get(name)
    if kinds is None:
        return (
            f"the constraint {name} is no built-in. Give the .mzn file instead, or compile it "
            "with `minizinc -c --solver cparena`"
        )
    if len(kinds) != len(arguments):
        return f"{name} takes {len(kinds)} arguments, not {len(arguments)}"
    for place, kind in enumerate(kinds):
        if not _KINDS[kind][0](arguments[place]):
            return f"argument {place + 1} of {name} must be {_KINDS[kind][1]}"
    if name in _ALIGNED and len({len(arguments[place]) for place in _ALIGNED[name]}) > 1:
        return f"the arrays of {name} differ in length"
    if name in _SHAPES and not _SHAPES[name](*arguments):
        return f"the arguments of {name} do not fit each other"
    return None
