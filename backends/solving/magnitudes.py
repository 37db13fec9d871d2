"""Holds a model's numbers against a backend's limits, and against its safe range."""

from __future__ import annotations

from collections.abc import Mapping

from cparena.backends.modelling.decimals import HOW_TO_ROUND
from cparena.backends.modelling.errors import Unsupported
from cparena.backends.modelling.expressions import IntVar
from cparena.backends.solving.backend import Limits, SafeRange


class Magnitudes:
    """Past a limit it raises `Unsupported`. Past the safe range it sets `doubt` to the reason."""

    def __init__(self, limits: Limits, safe: SafeRange | None) -> None:
        self.limits = limits
        self.safe = safe or SafeRange(
            limits.value, limits.coefficient, limits.activity, limits.coefficient, limits.activity
        )
        self.doubt: str | None = None
        self._plain_value = min(self.safe.value, limits.value)
        self._plain_coefficient = min(self.safe.coefficient, limits.coefficient)
        self._plain_activity = min(self.safe.activity, limits.activity)

    def check_variable(self, x: IntVar) -> None:
        if x.high > self._plain_value or -x.low > self._plain_value:
            magnitude = max(-x.low, x.high)
            safe = self.safe.value if x.size > 1 else magnitude  # a constant is in no row
            self._check(magnitude, self.limits.value, safe, f"a value of {x!r}")

    def check_row(self, terms: Mapping[IntVar, int]) -> None:
        largest, activity = _measure(terms)
        if largest <= self._plain_coefficient and activity <= self._plain_activity:
            return
        what = "a coefficient (or a big-M constant)"
        self._check(largest, self.limits.coefficient, self.safe.coefficient, what)
        self._check(activity, self.limits.activity, self.safe.activity, "a linear expression")

    def check_objective(self, terms: Mapping[IntVar, int]) -> None:
        largest, activity = _measure(terms)
        what = "a coefficient of the objective"
        self._check(largest, self.limits.coefficient, self.safe.cost, what)
        self._check(activity, self.limits.activity, self.safe.objective, "the objective")

    def fits(self, objective: Mapping[IntVar, int]) -> bool:
        """Whether this objective would raise no new doubt."""
        largest, activity = _measure(objective)
        most = self.safe if self.doubt is None else None
        if most is not None and (largest > most.cost or activity > most.objective):
            return False
        return largest <= self.limits.coefficient and activity <= self.limits.activity

    def _check(self, magnitude: int, limit: int, safe: int, what: str) -> None:
        if magnitude > limit:
            raise Unsupported(
                f"{what} reaches {magnitude:,}, past this backend's limit {limit:,}. If the model "
                f"has decimals, which are scaled to whole numbers, round them, {HOW_TO_ROUND}"
            )
        if magnitude > safe and self.doubt is None:
            self.doubt = f"{what} reaches {magnitude:,}, past this backend's safe range of {safe:,}"


def _measure(terms: Mapping[IntVar, int]) -> tuple[int, int]:
    """The largest coefficient, and the sum of |coefficient x value|."""
    largest = activity = 0
    for x, weight in terms.items():
        size = weight if weight > 0 else -weight
        activity += size * (x.high if x.high > -x.low else -x.low)
        largest = size if size > largest else largest
    return largest, activity
