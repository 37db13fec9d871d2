"""Conflicting wishes: each person gets a new duty each day, and few should have to share one."""

import itertools

from cparena.backends import Model, total
from cparena.backends.constraints import AllDifferent, SoftAllDifferent
from cparena.experiments.soft_examples.wishes import (
    Encoding,
    Plan,
    Wishes,
    plan_variables,
    refuse_repeats,
)
from cparena.models import Decoding


def model(m: Model, wishes: Wishes, *, encoding: Encoding = "auto") -> Decoding:
    duties, decoding = plan_variables(m, wishes)
    for own in duties:
        m.add(AllDifferent(own))
    clashes = []
    for day in zip(*duties, strict=True):
        clashes.append(pairs := m.int_var(range(len(day) ** 2)))
        m.add(SoftAllDifferent(day, pairs, "dec", encoding=encoding))
    m.minimize(total(clashes))
    return decoding


def cost(plan: Plan) -> int:
    refuse_repeats(plan)
    days = zip(*plan, strict=True)
    return sum(a == b for day in days for a, b in itertools.combinations(day, 2))
