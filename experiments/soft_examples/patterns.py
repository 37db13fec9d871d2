"""Shift patterns: the cover is a must, and each row should be near to a healthy one.

A healthy row has runs of two or three days, and a rest between two different shifts.
"""

from collections.abc import Sequence
from functools import cache

from cparena.backends import Model, total
from cparena.backends.constraints import Cardinality, Dfa, SoftRegular
from cparena.experiments.soft_examples.wishes import Encoding, Plan, Wishes, plan_variables
from cparena.models import Decoding, Violation

SHIFTS = REST, DAY, NIGHT = range(3)
_CHANGES = [(REST, DAY), (REST, NIGHT), (DAY, REST), (NIGHT, REST)]
# A state is the shift, and for how many days it has run.
HEALTHY = Dfa(
    "start",
    [(shift, days) for shift in SHIFTS for days in (2, 3)],
    [
        *(("start", shift, (shift, 1)) for shift in SHIFTS),
        *(((shift, days), shift, (shift, days + 1)) for shift in SHIFTS for days in (1, 2)),
        *(((old, days), new, (new, 1)) for old, new in _CHANGES for days in (2, 3)),
    ],
)


def model(m: Model, wishes: Wishes, *, encoding: Encoding = "auto") -> Decoding:
    rows, decoding = plan_variables(m, wishes)
    for day in zip(*rows, strict=True):
        m.add(Cardinality(day, dict.fromkeys((DAY, NIGHT), (len(rows) // 4, len(rows)))))
    distances = []
    for row in rows:
        distances.append(changes := m.int_var(range(len(row) + 1)))
        m.add(SoftRegular(row, HEALTHY, changes, "var", encoding=encoding))
    m.minimize(total(distances))
    return decoding


def cost(plan: Plan) -> int:
    for number, day in enumerate(zip(*plan, strict=True), 1):
        if min(day.count(DAY), day.count(NIGHT)) < len(plan) // 4:
            raise Violation(f"a shift of day {number} has less than a quarter of the people")
    return sum(map(_days_to_change, plan))


def _days_to_change(row: Sequence[int]) -> int:
    """By runs, and so without the model's automaton."""

    @cache
    def after(start: int, last: int | None) -> int:
        options = (
            sum(own != shift for own in row[start:end]) + after(end, shift)
            for end in (start + 2, start + 3)
            for shift in SHIFTS
            if end <= len(row) and (last is None or (last == REST) != (shift == REST))
        )
        return 0 if start == len(row) else min(options, default=len(row) + 1)

    return after(0, None)
