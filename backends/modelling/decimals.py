"""Numbers that are not whole. They are kept as fractions, and scaled before a solver sees them."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

from cparena.backends.modelling.errors import ModelError

Exact: TypeAlias = int | Fraction

MAX_SCALE = 10**12
HOW_TO_ROUND = "as in `round(cost, 3)` or `costs.round(3)`"


def is_decimal(value: object) -> bool:
    """Of a type that can have a fractional part: a float, NumPy's too, a fraction or a decimal."""
    return isinstance(value, Real | Decimal) and not isinstance(value, Integral)


def as_exact(value: Any) -> Exact:
    """A float stands for the shortest decimal that gives it, which is what was typed."""
    try:
        fraction = Fraction(str(value))
    except ValueError:
        raise ModelError(f"a number in a model must be finite, not {value}") from None
    return fraction.numerator if fraction.denominator == 1 else fraction


def common_scale(numbers: Iterable[Exact]) -> int:
    """The least factor that makes them all whole."""
    scale = 1
    for number in numbers:
        if (scale := math.lcm(scale, number.denominator)) > MAX_SCALE:
            raise ModelError(
                f"{as_text(number)} has too many decimal places: solvers take whole numbers, and "
                f"we scale by at most 10**12 to get them. Round it first, {HOW_TO_ROUND}"
            )
    return scale


def as_number(value: Exact) -> Any:
    """What a user gets back."""
    return float(value) if type(value) is Fraction else value


def as_text(value: Exact) -> str:
    if value.denominator == 1:
        return str(value)
    is_short = -1e300 < value < 1e300 and Fraction(text := repr(float(value))) == value
    return text if is_short else f"({value})"
