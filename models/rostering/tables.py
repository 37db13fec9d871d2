"""An instance as the arrays that the compiled searches read."""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cparena.backends import Unsupported
from cparena.backends.native.kernel.bits import INFINITE
from cparena.models.rostering.instance import Instance

MAX_PLACES = 40_000_000  # staff x days x shifts
_MOST_COST = 2**50  # so that a double holds any sum exactly


class Earlier(NamedTuple):
    """A roster to repair. An employee who is new has no row, and a day that is new no entry."""

    rows: dict[int, list[int]]
    change_cost: int
    fixed_days: int


def _flat(values: ArrayLike) -> array[int]:
    return array("q", np.asarray(values, np.int64).tobytes())


@dataclass
class Tables:
    days: int
    fairness: int
    lengths: list[int]
    contracts: list[tuple[int, ...]]
    bans: array[int]
    wishes: array[int]
    misses: array[int]
    limits: array[int]
    cells: array[int]

    @classmethod
    def of(cls, instance: Instance, earlier: Earlier | None = None) -> Tables:
        days, width, staff = instance.days, instance.off + 1, instance.staff
        _refuse_if_large(instance, earlier.change_cost if earlier else 0)
        lengths = [*(shift.minutes for shift in instance.shifts), 0]
        wishes = np.zeros((len(staff), days, width), np.int64)
        misses = np.zeros(wishes.shape, np.int32)
        for r in instance.requests:
            for table, weight in ((wishes, r.weight), (misses, 1)):
                table[r.employee, r.day] += weight * r.wanted
                table[r.employee, r.day, r.shift] += -weight if r.wanted else weight
        for who, employee in enumerate(staff):
            old = earlier.rows.get(who, []) if earlier else []
            if earlier is not None:
                is_change = np.arange(width) != np.array(old, int)[:, None]
                wishes[who, : len(old)] += earlier.change_cost * is_change
                wishes[who, : min(earlier.fixed_days, len(old))][
                    is_change[: earlier.fixed_days]
                ] = INFINITE
            wishes[who, sorted(employee.days_off), :-1] = INFINITE
            wishes[who, :, [k for k, most in enumerate(employee.most_shifts) if not most]] = (
                INFINITE
            )
        cells = np.zeros((days, width, 3), np.int64)
        for c in instance.cover:
            cells[c.day, c.shift] = -c.needed, c.under, c.over
        cells[:, -1, 0] = len(staff)
        bans = np.zeros((width, width), np.int64)
        for k, shift in enumerate(instance.shifts):
            bans[k, sorted(shift.not_followed_by)] = 1
        reach = days * max(lengths)
        contracts: list[tuple[int, ...]] = [
            (
                min(e.most_minutes, reach), min(e.least_minutes, reach + 1),
                *(min(n, days) for n in (e.longest_work, e.shortest_work, e.shortest_rest)),
                min(e.most_weekends, days),
            )
            for e in staff
        ]  # fmt: skip
        limits = [[*(min(most, days) for most in e.most_shifts), days] for e in staff]
        return cls(
            days, instance.fairness, lengths, contracts, _flat(bans), _flat(wishes),
            array("i", misses.tobytes()), _flat(limits), _flat(cells),
        )  # fmt: skip


def _refuse_if_large(instance: Instance, change_cost: int) -> None:
    people, slots = len(instance.staff), len(instance.staff) * instance.days
    if (places := slots * (instance.off + 1)) > MAX_PLACES:
        raise Unsupported(f"staff, days and shifts multiply to {places:,}, past {MAX_PLACES:,}")
    worst = sum(c.under * c.needed + c.over * people for c in instance.cover) + change_cost * slots
    worst += (
        sum(r.weight for r in instance.requests) + instance.fairness * len(instance.requests) ** 2
    )
    if max(worst, instance.days * max(shift.minutes for shift in instance.shifts)) > _MOST_COST:
        raise Unsupported(f"its costs or its minutes add up to over {_MOST_COST:,}")
