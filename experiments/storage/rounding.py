"""Numbers that were printed with fewer digits than they have."""

from decimal import Decimal
from typing import Any

NOISE = 1e-9  # relative, for sums of real numbers in another order


def rounding_of(printed: float) -> float:
    """Half of its last decimal place. A whole number is taken as exact."""
    exponent = Decimal(repr(float(printed))).normalize().as_tuple().exponent
    if isinstance(exponent, int) and exponent < 0:
        return 0.5 * 10.0**exponent + NOISE * abs(printed)
    return min(NOISE * abs(printed), 0.25)


def rounds_to(true: float, printed: float) -> bool:
    return abs(true - printed) <= rounding_of(printed)


def roundings(printed: Any) -> Any:
    """Of a pandas column, which may have gaps."""
    return printed.map({own: rounding_of(own) for own in printed.dropna().unique()})
