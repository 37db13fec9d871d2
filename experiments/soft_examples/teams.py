"""Teams of two: each person operates once a week, and each slot should pair doctors with nurses.

The first half of the people are doctors. Nobody has the same slot of the week twice.
"""

from collections import Counter

from cparena.backends import Model, total
from cparena.backends.constraints import AllDifferent, SoftSame
from cparena.experiments.soft_examples.wishes import (
    Encoding,
    Plan,
    Wishes,
    plan_variables,
    refuse_repeats,
)
from cparena.models import Decoding


def model(m: Model, wishes: Wishes, *, encoding: Encoding = "auto") -> Decoding:
    slots, decoding = plan_variables(m, wishes)
    for own in slots:
        m.add(AllDifferent(own))
    doctors, lacks = len(slots) // 2, []
    for week in zip(*slots, strict=True):
        lacks.append(alone := m.int_var(range(doctors + 1)))
        m.add(SoftSame(week[:doctors], week[doctors:], alone, encoding=encoding))
    m.minimize(total(lacks))
    return decoding


def cost(plan: Plan) -> int:
    refuse_repeats(plan)
    doctors, weeks = len(plan) // 2, zip(*plan, strict=True)
    return sum((Counter(week[:doctors]) - Counter(week[doctors:])).total() for week in weeks)
