"""Warnings for Python that runs, but builds another model than was meant."""

from backends.modelling.errors import warn_at_users_line


def warn_of_truth_value() -> None:
    warn_at_users_line(
        "Python asked for the truth value of a variable or expression. That is always True, "
        "whatever value the solver gives it. For `any(xs)` or `a or b` write `Clause(xs)`; for "
        "`all(xs)` or `a and b`, `total(xs) == len(xs)`; for `not a`, `~a` or `a == 0`; for "
        "`3 if a else 1`, `3 * a + 1 * ~a`. To test an optional variable, write `x is not None`"
    )


def warn_of_plain_bool(value: bool) -> None:
    warn_at_users_line(
        f"the model was given a plain {value}, which Python computed before any solver saw it. "
        "For `x in {1, 2}` write `Table([x], [[1], [2]])`. For `==` or `!=` between two "
        "constraints, tie each to a 0/1 variable with `Implies`, and compare those. For a sum "
        "that may be empty, write `total(xs)`"
    )
