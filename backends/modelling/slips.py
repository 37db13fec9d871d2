"""Warnings for Python that runs, but builds another model than was meant."""

import sys

from cparena.backends.modelling.errors import ModelError, warn_at_users_line


def warn_of_truth_value() -> None:
    if sys._getframe(2).f_globals.get("__name__", "").startswith("numpy."):
        raise ModelError(
            "this function of NumPy needs values, which the variables do not have yet. To count "
            "the true ones, write `cp.total(x != 0 for x in xs)`"
        )
    warn_at_users_line(
        "Python asked for the truth value of a variable or expression. That is always True, "
        "whatever value the solver gives it. For `any(xs)` write `cp.any_of(xs)`, and for "
        "`all(xs)` `cp.all_of(xs)`; for `a or b`, `a and b` and `not a`, `a | b`, `a & b` and "
        "`~a`; for `3 if a else 1`, `cp.if_then_else(a, 3, 1)`. To test an optional variable, "
        "write `x is not None`"
    )


def warn_of_plain_bool(value: bool) -> None:
    warn_at_users_line(
        f"the model was given a plain {value}, which Python computed before any solver saw it. "
        "For `x in {1, 2}` write `cp.is_in(x, {1, 2})`. For a sum that may be empty, write "
        "`cp.total(xs)`"
    )


def warn_of_missing_return(name: str) -> None:
    warn_at_users_line(
        f"`{name}.holds` returned nothing, which counts as False. End each of its paths with "
        "`return True` or `return False`"
    )


def warn_of_missing_brackets() -> None:
    warn_at_users_line(
        "`&`, `|` and `^` bind more tightly than a comparison, so Python reads `x == 1 | b` as "
        "`x == (1 | b)`. Write `(x == 1) | b`"
    )
